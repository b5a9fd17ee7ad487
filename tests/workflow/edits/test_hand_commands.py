"""Integration by hand, on runs whose true areas are known."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support.known_study import AREA, BACKGROUND, TIMES, Known
from support.toy_plugins import ToyProcessor, ToyQuantifier

import peakloom as pl
from peakloom import State
from peakloom.workflow.curation.editing import edit
from peakloom.workflow.edits.cell_commands import MarkAbsent
from peakloom.workflow.edits.hand_commands import CutPeak, Integrate, Remeasure
from peakloom.workflow.edits.ion_traces import IonTrace, read_trace
from peakloom.workflow.edits.picture import Shade
from peakloom.workflow.edits.picturing import Picturing


@pytest.fixture
def known(study, monkeypatch):
    return Known(study, monkeypatch)


@pytest.fixture
def isomers(known):
    known.compounds = [
        (40, {73: 1, 91: 0.5}, (1000, 800, 600)),
        (46, {73: 1, 91: 0.4}, (700, 900, 500)),
    ]
    known.process()
    return known


def test_the_picture_adds_up_to_the_trace_and_its_area_is_the_cells(isomers):
    picture = isomers.picture(0)
    assert picture.levels == pytest.approx((BACKGROUND, BACKGROUND), abs=1)
    assert picture.others.max() == pytest.approx(700, rel=1e-3)
    assert np.nanmax(abs(picture.above - picture.others - picture.own)) < 1
    assert picture.raw.seconds[0] < 32 and picture.raw.seconds[-1] > 48
    assert picture.changed().area == picture.area == isomers.table.cells.area[0, 0]


def test_an_area_follows_bounds_and_baseline_as_the_picture_did_and_no_other_cell_moves(isomers):
    before = isomers.table.cells.area
    edit(isomers.path, Integrate(1, {"a": (32, 48)}))
    assert (isomers.table.cells.area == before).all()
    edit(isomers.path, Integrate(1, {"a": (32.01, 48.01)}))
    assert isomers.table.cells.area == pytest.approx(before, rel=1e-4)
    for bounds, levels, area in (
        ((40, 48), None, 500 * AREA),
        ((20, 48), None, 1000 * AREA),
        ((20, 48), (190, 170), 1000 * AREA + 20 * 28),
        ((20, 48), (5000, 5000), 0),
        ((20, 48), (200, 200), 1000 * AREA),
    ):
        seen = isomers.picture(0, reach=(0, 100)).changed(bounds, levels)
        edit(isomers.path, Integrate(1, {"a": bounds}, {"a": levels} if levels else {}))
        after = isomers.table.cells.area
        assert after[0, 0] == pytest.approx(seen.area, rel=1e-5) == pytest.approx(area, rel=3e-3)
        assert (after.ravel()[1:] == before.ravel()[1:]).all()
        assert isomers.picture(0).levels == pytest.approx(seen.levels)


@pytest.mark.parametrize(("gap", "order"), [(6, 1), (6, -1), (3, 1)])  # the last has no valley
def test_isomers_trimmed_between_them_lose_nothing_and_the_first_keeps_its_value(known, gap, order):
    known.compounds = [(40, {73: 1}, (1000, 800)), (40 + gap, {73: 1}, (700, 900))]
    known.process()
    valley = 40.2 + gap / 2
    whole = known.table.cells.area[:, 0].sum()
    first, second = [Integrate(1, {"a": (32, valley)}), Integrate(2, {"a": (valley, 48 + gap)})][
        ::order
    ]
    edit(known.path, first)
    value = known.table.cells.area[first.feature - 1, 0]
    edit(known.path, second)
    assert known.table.cells.area[first.feature - 1, 0] == value
    assert known.table.cells.area[:, 0].sum() == pytest.approx(whole, rel=2e-3)


def test_an_absent_cell_is_measured_like_its_row_without_neighbours_or_strays(known):
    known.compounds = [(40, {73: 1}, (100, 900)), (44, {91: 1, 73: 0.5}, (2000, 2000))]
    known.strays = [(31, {73: 1}, (300, 300))]
    known.process()
    areas = []
    for shade in (None, Shade.TRACE, Shade.WHOLE):
        edit(known.path, MarkAbsent(1, "a"))
        edit(known.path, Integrate(1, {"a": (32, 48)}, shade=shade))
        areas.append(known.heights[0, 0])
    assert areas == pytest.approx([100, 100 + 0.31 * 300, 100 + 0.31 * 300 + 977], rel=0.06)


def test_the_baseline_follows_a_solvents_tail(known):
    known.compounds = [(40, {73: 1}, (0, 300))]
    known.disturb = lambda run: replace(
        run, intensity=run.intensity + (9000 - 70 * TIMES).repeat(4)
    )
    known.process()
    for sample in "ab":
        edit(known.path, MarkAbsent(1, sample))
        edit(known.path, Integrate(1, {sample: (30, 50)}))
    assert known.heights[0] == pytest.approx([0, 300], abs=3)


def test_a_persons_value_outlasts_processing_on_another_ion_with_another_fit(isomers):
    edit(isomers.path, Integrate(1, {"a": (35, 41)}))
    value = isomers.table.cells.area[0, 0]
    isomers.ion, isomers.compounds[0] = 1, (40, {73: 1, 91: 0.5}, (500, 800, 600))
    isomers.process("c")
    assert [feature.quant_mz for feature in isomers.table.features] == [73, 91]
    assert isomers.table.cells.area[0, 0] == value
    assert isomers.heights[0, 1:] == pytest.approx([800, 600], rel=1e-3)
    assert isomers.problems() == [None]


def test_a_value_does_not_follow_onto_another_run_and_says_so(isomers):
    edit(isomers.path, Integrate(1, {"a": (35, 40), "b": (35, 40)}))
    value = isomers.table.cells.area[0, 1]
    isomers.compounds[0] = (40, {73: 1, 91: 0.5}, (3000, 800))
    for name, column in (("a", "0"), ("b", "1")):  # the second is the same run in another file
        isomers.study.add_run(name, [], {"column": column, "converted": "again"})
    isomers.study.run(replace=True)
    assert isomers.table.cells.area[0].tolist() == [pytest.approx(3000 * AREA, rel=1e-3), value]
    assert isomers.problems() == ["It was made on another run of a."]


@pytest.mark.parametrize("fitted", [True, False])
def test_another_ion_escapes_an_interference_in_old_samples_and_new(known, fitted):
    known.compounds, known.fitted = [(40, {73: 1, 91: 0.5}, (1000, 1000, 1000))], fitted
    known.strays = [(40, {91: 1}, (0, -200, -300))]  # the table is too high by so much on m/z 73
    known.process()
    edit(known.path, Remeasure(1, 91))
    known.process("c")
    assert known.table.features[0].quant_mz == 91
    assert known.heights[0] == pytest.approx([500, 300, 200], rel=0.01)
    assert (known.table.cells.state == State.BACKFILLED).all()


def test_a_split_at_a_time_parts_every_sample_and_those_that_come(known):
    known.compounds = [(40, {73: 1, 91: 0.5}, (1000, 800, 600))]
    known.strays = [(44, {147: 1}, (50, 40, 30))]
    known.process()
    before = known.table.cells.area[0]
    with pytest.raises(pl.UsageError, match="not within the peak"):
        edit(known.path, CutPeak(1, 70))
    edit(known.path, CutPeak(1, 42))
    parted = known.table.cells.area
    assert parted.sum(axis=0) == pytest.approx(before)
    assert parted[1] / before == pytest.approx([0.159, 0.067], abs=0.003)  # b is warped by 1 s
    assert known.table.features[1].spectrum.mz.tolist() == [73, 91, 147]
    known.compounds[0] = (40, {73: 1, 91: 0.5}, (10, 10, 600))
    known.process("c")
    assert (known.table.cells.area[:, :2] == parted).all()
    assert known.heights[:, 2] == pytest.approx([586, 14], abs=2)


@pytest.mark.parametrize("with_profile", [True, False])
def test_a_table_without_profiles_keeps_its_areas_until_a_bound_moves(
    known, monkeypatch, with_profile
):
    def table(_, study, *__):
        whole = known._table(study)
        return replace(
            whole, profiles=None, cells=replace(whole.cells, peak=[[0, 0]], area=[[70, 70]])
        )

    peak = pl.Peak(rt_seconds=40, profile=pl.Profile(32, 8, [0, 5, 0]) if with_profile else None)
    monkeypatch.setattr(ToyProcessor, "find_peaks", lambda *_: pl.PeakList([peak]))
    monkeypatch.setattr(ToyQuantifier, "quantify", table)
    known.compounds = [(40, {73: 1}, (1000, 800))]
    known.process()
    edit(known.path, Integrate(1, {"a": (32, 48), "b": (32, 40)}))
    half = 35 if with_profile else 400 * AREA
    assert known.table.cells.area[0] == pytest.approx([70, half], rel=0.01)


def interleave(run):
    """After each scan, one of two selected ions that reads fifty times as high."""
    masses, counts = run.mz.reshape(-1, 4), run.intensity.reshape(-1, 4)
    wobble = np.arange(len(run))[:, None] % 7 + 200.0  # full scans' lists differ
    return pl.Run(
        rt_seconds=np.arange(2 * len(run)) / 4,
        offsets=np.append(0, np.tile([6, 2], len(run)).cumsum()),
        mz=np.hstack(
            [
                masses,
                wobble,
                300 + np.random.default_rng(0).integers(0, 99, wobble.shape),
                masses[:, 1:3],
            ]
        ).ravel(),
        intensity=np.hstack([counts, wobble, wobble, 50 * counts[:, 1:3]]).ravel(),
    )


def test_selected_ion_scans_between_full_ones_are_left_out(known):
    known.compounds, known.disturb = [(40, {73: 1}, (1000, 800))], interleave
    known.process()
    edit(known.path, Integrate(1, {"a": (30, 50)}, shade=Shade.TRACE))
    assert known.heights[0, 0] == pytest.approx(1000, rel=0.01)


@pytest.mark.parametrize(
    ("ion", "read_as", "estimates"),
    [
        (73.05, [73.05, 73.09], {"mass_tolerance_ppm": 25}),  # and not the ion beside it
        (73.0, [72.55, 73.55], {"mass_offset_mz": -0.5}),  # on a mass axis that is off
    ],
)
def test_masses_are_those_that_the_processor_found(known, monkeypatch, ion, read_as, estimates):
    known.compounds, known.strays = [(40, {73: 1}, (1000, 800))], [(41, {91: 1}, (5000, 5000))]
    known.disturb = lambda run: replace(run, mz=np.tile([50, *read_as, 147], len(run)))
    monkeypatch.setattr(ToyProcessor, "find_peaks", lambda *_: pl.PeakList([], estimates=estimates))
    known.process()
    with pl.Project(known.path) as project:
        trace = read_trace(project.result().study, 0, ion, 30, 50)
    assert trace.counts.max() == pytest.approx(BACKGROUND + 1000)


@pytest.mark.parametrize("points", [4, 100, 400])
def test_a_trace_is_the_same_across_stored_blocks(known, monkeypatch, points):
    monkeypatch.setattr("peakloom.store.signal_codec.POINTS_IN_BLOCK", points)
    known.compounds = [(40, {73: 1}, (1000, 800))]
    known.process()
    with pl.Project(known.path) as project:
        study = project.result().study
        whole = IonTrace(TIMES, study.runs[0].ion_current(72.5, 73.5), (0, 0))
        for span in ((30, 50), (-40, 3), (49.9, 50.1), (110, 300), (-5, 500)):
            trace, wanted = read_trace(study, 0, 73, *span), whole.between(*span)
            assert np.array_equal(trace.seconds, wanted.seconds)
            assert np.array_equal(trace.counts, wanted.counts)
        assert read_trace(study, 0, 73, 200, 300) is None


def switch_ions(run):
    return replace(run, mz=np.where((run.mz == 91) & (TIMES.repeat(4) > 41), 92, run.mz))


def skip_scans(run):
    return replace(run, rt_seconds=TIMES + 4 * (TIMES > 41))


@pytest.mark.parametrize("disturb", [switch_ions, skip_scans])
def test_what_was_not_recorded_is_not_taken_for_zero(known, disturb):
    known.compounds, known.disturb = [(40, {91: 1}, (1000, 800))], disturb
    known.process()
    assert np.isnan(known.picture(0).raw.at(np.array([39, 43]))).tolist() == [False, True]
    for command, message in (
        (Integrate(1, {"a": (30, 50)}, shade=Shade.TRACE), "a: No raw signal of this ion"),
        (Remeasure(1, 91), "m/z 91 was not recorded"),
    ):
        with pytest.raises(pl.UsageError, match=message):
            edit(known.path, command)


def test_the_default_methods_areas_are_those_of_the_traces(tmp_path):
    stored = Path(__file__).parents[2] / "compatibility" / "format1.peakloom"
    with pl.Project(shutil.copy(stored, tmp_path)) as project:
        result = project.result(2)
        picturing, cells = Picturing(result), result.table.cells
        clear = np.argwhere(cells.quality["signal_to_noise"] > 50).tolist()
        pictures = [picturing.of(*cell) for cell in clear]
    ratios = [picture.changed(shade=Shade.TRACE).area / picture.area for picture in pictures]
    assert len(ratios) > 5 and np.median(ratios) == pytest.approx(1, abs=0.03)
