import os
from types import SimpleNamespace

import pytest

from peakloom.extensions.binding import Method
from peakloom.kernels.notices import announce_compiling
from peakloom.workflow.pipeline import rehearsal
from peakloom.workflow.pipeline.rehearsal import Rehearsal, unrehearsed_defaults


def test_the_defaults_are_rehearsed_until_that_has_gone_well_and_after_any_change(tmp_path):
    parts = unrehearsed_defaults()
    assert [m.plugin.kind for m in parts[:-1]] == ["processor", "quantifier", "aligner"]
    (used := tmp_path / "module.py").touch()
    for results, left in (([], 4), ([{str(used): used.stat().st_mtime_ns}], 0)):
        Rehearsal.remember(SimpleNamespace(results=results, _parts=1))
        assert len(unrehearsed_defaults()) == left
    os.utime(used, (0, 0))
    assert len(unrehearsed_defaults()) == 4


@pytest.mark.parametrize(("spare_cores", "compiles"), [(1, True), (0, True), (1, False)])
def test_spare_cores_take_the_later_built_in_steps_once_a_run_compiles(
    monkeypatch, spare_cores, compiles
):
    events = []

    def helpers(count, function, parts):
        events.append(list(parts))
        return SimpleNamespace(stop=lambda: events.append("stopped"))

    monkeypatch.setattr(rehearsal, "Helpers", helpers)
    _, quantifier, aligner, search = unrehearsed_defaults()
    plan = SimpleNamespace(
        methods=SimpleNamespace(plugins=lambda: [aligner, Method(object(), None), quantifier]),
        choices=SimpleNamespace(search=search),
        names=SimpleNamespace(libraries=["library.msp"]),
    )
    with rehearsal.later_steps_rehearsed(plan, spare_cores):
        for _ in range(2 * compiles):
            announce_compiling()
    expected = [[quantifier, search, aligner], "stopped"]
    assert events == (expected if spare_cores and compiles else [])
