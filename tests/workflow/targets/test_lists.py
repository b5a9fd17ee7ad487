"""A list is checked before any work, kept in the project, and changed without the raw files."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from pytest import approx
from support.targeted import NoPeaks, peak, target
from typer.testing import CliRunner

import peakloom as pl
from peakloom.cli.commands import app
from peakloom.store import Store
from peakloom.workflow.curation.editing import redo, undo
from peakloom.workflow.targets.measuring import Measuring

HEADER = "name,rt_seconds,quant_mz,internal_standard,formula,tracer_atoms\nfine,170,80,,,\n"


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("x,200,60,nobody,,", "'nobody' is not a target in the list"),
        ("x,200,60,,C3Qx2,", "'C3Qx2' is no formula"),
        ("x,200,60,,C11H25O3Si2,", "has m/z 261, which does not fit quant_mz 60"),
        ("x,200,60,,C6H12O6,6", "does not fit"),
        ("x,200,60,,C2H4O2,3", "too few for 3"),
        ("FINE,200,60,,,", "already on line 2"),
        ("x,,60,,,", "needs a retention time or an index"),
    ],
)
def test_a_bad_row_is_named_before_any_work(targeted, row, cause):
    targeted.add("a")
    with pytest.raises(pl.InputError, match=f"targets.csv, line 3.*{cause}"):
        targeted.run(f"{HEADER}{row}\n")
    assert not targeted.project.exists()


@pytest.mark.parametrize(("levels", "curve"), [([5], "auto"), ([1, 5], "quadratic")])
def test_too_few_levels_are_named_before_any_work(targeted, levels, curve):
    targeted.add_standards(levels)
    with pytest.raises(pl.InputError, match=f"line 2.*needs {len(levels) + 1} levels"):
        targeted.run(HEADER, settings={"targets.curve": curve})
    assert not targeted.project.exists()


def test_formulas_of_whole_molecules_are_passed_over_with_a_notice(targeted, recorder):
    targeted.add("a", peak(200, 4e4))
    targeted.run(f"{HEADER}acid,200,60,,C8H16O2,\n", monitor=recorder)
    assert any("whole molecules" in line and "line 3" in line for line in recorder.warnings)
    assert targeted.shown()[1].whole.isotopologues is None


def test_the_list_is_remembered_and_measured_once(targeted, monkeypatch):
    targeted.add("a", peak(200, 4e4))
    assert targeted.run("name,rt_seconds,quant_mz\nx,200,60\n").measured
    with monkeypatch.context() as patched:
        patched.setattr(Measuring, "compute", None)
        assert not targeted.run().measured
        targeted.measure(target("renamed", unit="mM"))
    targeted.add("b", peak(200, 2e4))
    assert targeted.run().measured
    assert targeted.shown()[0].area == approx({"a": 4e4, "b": 2e4}, rel=0.02)


def test_another_list_needs_neither_the_raw_files_nor_peak_finding(targeted, monkeypatch):
    targeted.add("a", peak(200, 4e4), peak(170, 3e4, {80: 1}))
    targeted.measure(target())
    shutil.rmtree(targeted.runs)
    monkeypatch.setattr(NoPeaks, "find_peaks", None)
    (listed := targeted.folder / "other.csv").write_text(HEADER)
    report = pl.run(project=targeted.project, targets=listed)
    assert (report.processed, report.tabulated, report.measured) == ((), False, True)
    assert targeted.shown()[0].area["a"] == approx(3e4, rel=0.02)


def test_changes_of_the_list_are_undone_even_when_their_measurements_are_gone(targeted):
    targeted.add("a", peak(200, 4e4))
    for seconds in range(198, 203):
        targeted.measure(target(str(seconds), seconds))
    with Store(targeted.project) as store, store.connection.reading() as database:
        assert database.execute_sql("SELECT count(*) FROM measurement").fetchone() == (3,)
    for _ in range(4):
        undo(targeted.project)
    (x,) = targeted.shown()
    assert x.whole.target.name == "198" and x.area["a"] == approx(4e4, rel=0.02)


def test_excluding_a_standard_changes_all_that_depends_on_it(targeted):
    targeted.add_standards([1, 2, 5, 10], response=lambda level: 1e4 * level * (1 + (level == 5)))
    targeted.add("a", peak(200, 4e4))
    (before,) = targeted.measure(target(), curve="linear", weighting="none")
    assert "poor-curve" in before.flags["a"]
    pl.exclude_standard(targeted.project, "x", "std5")
    (x,) = targeted.shown()
    assert x.concentration["a"] == approx(4, rel=0.02) and not x.flags["a"]
    assert "excluded" in x.flags["std5"] and x.accuracy["std5"] == approx(2, rel=0.02)
    undo(targeted.project)
    assert targeted.shown()[0].concentration["a"] == before.concentration["a"]
    redo(targeted.project)
    assert targeted.shown()[0].concentration == x.concentration
    with pytest.raises(pl.UsageError, match="no standard"):
        pl.exclude_standard(targeted.project, "x", "a")


def test_an_integration_by_hand_follows_its_bounds_and_then_stays(targeted):
    targeted.add("a", peak(200, 4e4), peak(170, 2e4, {80: 1}))
    targets = target(internal_standard="is"), target("is", 170, 80)
    x, standard = targeted.measure(*targets)
    cells = standard.whole.cells
    span = cells.start_seconds[0], cells.end_seconds[0]
    pl.integrate_target(targeted.project, "is", "a", span)
    assert targeted.shown()[1].area == approx(standard.area, rel=1e-9)
    pl.integrate_target(targeted.project, "is", "a", (span[0], 170))
    halved, standard = targeted.shown()
    assert standard.state["a"] == "manual"
    assert halved.whole.response == approx(2 * x.whole.response, rel=0.02)
    targeted.add("b", peak(171, 9e4, {80: 1}))
    targeted.run()
    assert targeted.measure(target("renamed", 170, 80))[0].area["a"] == standard.area["a"]
    pl.integrate_target(targeted.project, "renamed", "a", absent=True)
    assert targeted.shown()[0].state["a"] == "absent"
    pl.integrate_target(targeted.project, "renamed", "a")
    assert targeted.shown()[0].state["a"] == "detected"
    with pytest.raises(pl.UsageError, match="must rise, and lie within"):
        pl.integrate_target(targeted.project, "renamed", "a", (10, 20))


def test_an_integration_is_not_laid_over_another_file(targeted):
    targeted.add("a", peak(200, 4e4))
    targeted.measure(target())
    pl.integrate_target(targeted.project, "x", "a", (195, 200))
    targeted.add("a", peak(200, 9e4))
    targeted.run(replace=True)
    assert targeted.shown()[0].area["a"] == approx(9e4, rel=0.02)
    assert "its file has changed" in targeted.findings[0]


def test_an_index_is_placed_by_the_ladder(targeted):
    targeted.add("a", peak(200, 4e4), peak(170, 9e4))
    (ladder := targeted.folder / "ladder.csv").write_text("Carbon,RT (s)\n10,150\n11,250\n")
    targeted.run("name,RI,quant_mz\nx,1050,60\n", ladder=ladder)
    assert targeted.shown()[0].rt["a"] == approx(200, abs=0.1)


def test_the_command_line_does_the_same(targeted):
    def call(*words, status=0):
        command = ["targets", words[0], str(targeted.project), *map(str, words[1:])]
        outcome = CliRunner().invoke(
            app, command + ["--jobs", "1"] * (words[0] in "set add remove")
        )
        assert outcome.exit_code == status, outcome.output
        return targeted.shown()

    targeted.add_standards([1, 2, 5])
    targeted.run()
    (library := targeted.folder / "library.msp").write_text(
        "Name: x\nRetentionTime: 3.33 min\nNum Peaks: 3\n60 999\n70 500\n73 999\n\n"
        "Name: timeless\nNum Peaks: 1\n80 999\n"
    )
    (x,) = call("add", "--library", library)
    assert x.whole.target == target(seconds=199.8, qualifiers=((70, None), (73, None)))
    call("add", "--library", library, "--entry", "timeless", status=2)
    assert call("set", "--set", "targets.weighting=1/x")[0].whole.curves[0].weighting == "1/x"
    assert "excluded" in call("exclude", "x", "std2")[0].flags["std2"]
    assert call("integrate", "x", "std2", "--seconds", 195, 200)[0].area["std2"] == approx(
        1e4, rel=0.03
    )
    assert call("remove", "x") == []


def test_a_project_of_format_1_takes_targets_from_its_rows(tmp_path):
    project = shutil.copy(Path(__file__).parents[2] / "compatibility/format1.peakloom", tmp_path)
    with pl.Project(project) as opened:
        table = opened.result().table
    row = int(
        np.nansum(table.cells.area * (table.cells.state == pl.State.DETECTED), axis=1).argmax()
    )
    pl.set_targets(project, [pl.target_for(table.features[row])])
    with pl.Project(project) as opened:
        result = opened.result()
        runs = list(result.study.runs)
    (one,) = result.targets
    mz = one.target.quant_mz
    detected = np.flatnonzero(one.cells.state == pl.State.DETECTED)
    assert len(detected) >= 2
    for n in detected:
        near = np.abs(runs[n].rt_seconds - table.cells.rt_seconds[row, n]) < 10
        trace = runs[n].ion_current(mz - 0.4, mz + 0.6)[near]
        plain = np.trapezoid(trace - trace.min(), runs[n].rt_seconds[near])
        assert one.cells.area[n] == approx(plain, rel=0.02) and not one.flags[n]
    np.testing.assert_array_equal(result.table.cells.area, table.cells.area)


def test_samples_without_raw_signal_are_missing(targeted):
    (listed := targeted.folder / "peaks.csv").write_text("RT (s),Area\n200,5000\n")
    pl.run(listed, project=targeted.project)
    (x,) = targeted.measure(target(qualifiers=((70, None),)))
    assert (x.state, x.reason) == ({"peaks": "missing"}, {"peaks": "the sample has no raw signal"})
