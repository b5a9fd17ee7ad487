import numpy as np
import pytest
from support.raw_writers import agilent_signal
from support.single_signals import fid_run

import peakloom
from peakloom import (
    NO_PEAK,
    Alignment,
    Context,
    Peak,
    PeakList,
    PeakloomError,
    Sample,
    Spectrum,
    State,
    Study,
)
from peakloom.workflow.retention.ladder_runs import ladder_runs
from peakloom_plugins.aligners.qpmass import QpmassAligner
from peakloom_plugins.quantifiers.auto import AutoQuantifier, Settings
from peakloom_plugins.single_signal.peaks import find_peaks

USUAL = {110: 500, 170: 80, 215: 3000, 300: 40, 345: 900, 460: 200, 520: 60}
MARKERS = [(60 + 60 * n, 1000) for n in range(9)]


def study_of(*runs, least=10):
    samples = [Sample(name=f"s{n}") for n in range(len(runs))]
    return Study(samples=samples, peak_lists=[find_peaks(run, least) for run in runs], runs=runs)


def table_of(study, members, **settings):
    alignment = Alignment(samples=study.names, members=members)
    return AutoQuantifier().quantify(study, alignment, Settings(**settings), Context())


def test_a_gap_is_backfilled_absent_or_missing():
    whole = fid_run([(100, 50), (200, 50), (300, 50), (500, 50)])
    other = fid_run([(100, 3), (302, 5000)], length=400, seed=1)
    study, members = study_of(whole, other, least=300), [[n, NO_PEAK] for n in range(4)]
    cells = table_of(study, members).cells
    hidden = not_recorded = State.MISSING
    assert cells.state[:, 1].tolist() == [State.BACKFILLED, State.ABSENT, hidden, not_recorded]
    assert cells.area[0] == pytest.approx([50, 3], rel=0.1)
    assert cells.area[0, 1] == pytest.approx(find_peaks(other, 10)[0].area)
    assert table_of(study, members, detection_limit=200).cells.state[0, 1] == State.ABSENT


def test_one_compound_in_two_rows_is_joined():
    study = study_of(fid_run([(100, 50)]), fid_run([(101, 70)], seed=1))
    cells = table_of(study, [[0, NO_PEAK], [NO_PEAK, 0]]).cells
    assert cells.area == pytest.approx(np.array([[50, 70]]), rel=0.02)


def test_spectra_are_neither_mixed_in_nor_made_up():
    single = study_of(fid_run([(100, 50)]))
    with pytest.raises(PeakloomError, match="qpmass needs mass spectra, and s0 is a single"):
        QpmassAligner().align(single, QpmassAligner.settings(), Context())
    spectral = PeakList([Peak(rt_seconds=100, spectrum=Spectrum([57], [9]))])
    mixed = Study(
        samples=[*single.samples, Sample(name="ms")], peak_lists=[*single.peak_lists, spectral]
    )
    with pytest.raises(PeakloomError, match="cannot be compared"):
        table_of(mixed, [[0, 0]])


def test_a_folder_of_runs_gives_a_table_with_indices(tmp_path):
    shifts = {"a": -3, "b": 0, "c": 3}
    contents = {name: [(t + s, a) for t, a in USUAL.items()] for name, s in shifts.items()}
    del contents["c"][3]
    for seed, (name, peaks) in enumerate({**contents, "mix": MARKERS}.items()):
        run = fid_run(peaks, seed=seed)
        (folder := tmp_path / "runs" / f"{name}.D").mkdir(parents=True)
        content = agilent_signal(run.rt_seconds, np.rint(run.intensity * 1000), factor=0.001)
        (folder / "FID1A.ch").write_bytes(content)
    peakloom.run(tmp_path / "runs", project=(project := tmp_path / "fid.peakloom"))
    assert [run.sample for run in ladder_runs(project)] == ["mix"]

    (sheet := tmp_path / "sheet.csv").write_text("sample,type\nmix,ladder\n")
    report = peakloom.run(project=project, samples=sheet, settings={"ri.first_carbon": 8})
    with peakloom.Project(project) as opened:
        table = opened.result().table
    assert not report.checks
    assert [f.ri for f in table.features] == pytest.approx([700 + t / 0.6 for t in USUAL], abs=3)
    assert table.cells.area[:, 0] == pytest.approx(list(USUAL.values()), rel=0.02)
    assert table.cells.state[3].tolist() == [State.DETECTED, State.DETECTED, State.ABSENT]
    assert {(f.spectrum, f.quant_mz, f.name) for f in table.features} == {(None, None, None)}
