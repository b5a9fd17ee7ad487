import pytest
from support.known_study import Known

import peakloom as pl
from peakloom.workflow.curation.editing import edit
from peakloom.workflow.edits.cell_commands import MarkAbsent, Reintegrate


@pytest.mark.parametrize("empty", [False, True])
def test_an_integration_of_format_1_keeps_its_value_when_processed_again(study, monkeypatch, empty):
    known = Known(study, monkeypatch)
    known.compounds = [(40, {73: 1, 91: 0.5}, (1000, 800, 600))]
    known.process()
    for command in [MarkAbsent(1, "a")] * empty + [Reintegrate(1, {"a": (35, 41)})]:
        edit(known.path, command)
    value = known.table.cells.area[0, 0]
    known.ion, known.compounds[0] = 1, (40, {73: 1, 91: 0.5}, (500, 800, 600))
    known.process("c")
    assert (known.table.features[0].quant_mz, known.table.cells.area[0, 0]) == (73, value)
    with pl.Project(known.path) as project:
        assert project.result(1).table.cells.area[0, 0] == value
