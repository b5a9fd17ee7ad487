from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from support.simulated import (
    SHORT,
    align,
    compounds,
    cosine,
    find_peaks,
    quantify,
    simulated_run,
    study_of,
    table_of,
)

from peakloom import NO_PEAK, PeakList, State, integrate, nominal_mass
from peakloom_example.runs import Elution
from peakloom_plugins.quantifiers.auto import passes, readings
from peakloom_plugins.quantifiers.auto.measuring import Job, Traced

COMPOUNDS = compounds(6)
TIMES = [130, 170, 171, 210, 240, 270]  # the second and third overlap
SHIFTS = [0, 1.5, -2, 0.7]
AREAS = np.array([3e5, 1e6, 1e5, 2e4, 5e5, 8e4])[:, None] * [1, 0.5, 2, 1.3]
AREAS[2, 3] = 0


@pytest.fixture(scope="module")
def study():
    runs = [
        simulated_run(
            [
                Elution(compound, time + shift, area, tail_seconds=0.4)
                for compound, time, area in zip(COMPOUNDS, TIMES, AREAS[:, sample], strict=True)
            ],
            sample,
        )
        for sample, shift in enumerate(SHIFTS)
    ]
    return study_of([find_peaks(run) for run in runs], runs)


@pytest.fixture(scope="module")
def table(study):
    return quantify(study)


def without_peak(study, sample, seconds):
    lists = list(study.peak_lists)
    kept = [peak for peak in lists[sample] if abs(peak.rt_seconds - seconds) > 0.4]
    assert len(kept) == len(lists[sample]) - 1
    lists[sample] = replace(lists[sample], peaks=kept)
    return replace(study, peak_lists=lists)


def test_areas_are_those_of_the_quantifier_ion(table):
    for feature, compound, true, areas in zip(
        table.features, COMPOUNDS, AREAS, table.cells.area, strict=True
    ):
        assert cosine(feature.spectrum, compound) > 0.98
        share = compound.ions[int(nominal_mass(feature.quant_mz))]
        assert np.nan_to_num(areas) == pytest.approx(true * share, rel=0.04)


def test_a_compound_that_is_not_there_is_absent_even_beside_a_large_one(table):
    assert np.argwhere(table.cells.state != State.DETECTED).tolist() == [[2, 3]]
    assert table.cells.state[2, 3] == State.ABSENT
    assert np.isnan(table.cells.area[2, 3])


def test_a_backfilled_cell_is_measured_as_a_detected_one(study, table):
    cells = quantify(without_peak(study, 1, TIMES[2] + SHIFTS[1])).cells
    assert (cells.state[2, 1], cells.peak[2, 1]) == (State.BACKFILLED, NO_PEAK)
    assert cells.area[2, 1] == pytest.approx(table.cells.area[2, 1], rel=0.01)
    assert cells.rt_seconds[2, 1] == pytest.approx(TIMES[2] + SHIFTS[1], abs=0.15)


def test_integrating_again_between_the_same_bounds_changes_nothing(table):
    cells = table.cells
    for row, profiles in enumerate(table.profiles):
        areas = integrate(profiles, cells.start_seconds[row], cells.end_seconds[row])
        np.testing.assert_allclose(areas, cells.area[row], rtol=1e-12)


def test_twin_rows_are_merged(study, table):
    alignment = align(study)
    twin = np.where([True, True, False, False], alignment.members[0], NO_PEAK)
    members = np.vstack([alignment.members, twin])
    members[0, :2] = NO_PEAK
    merged = quantify(study, replace(alignment, members=members))
    np.testing.assert_array_equal(merged.cells.peak, table.cells.peak)


def test_a_time_that_a_run_did_not_record_is_missing(study):
    early = [Elution(COMPOUNDS[n], TIMES[n], 1e5) for n in (0, 1, 3)]
    run = simulated_run(early, instrument=replace(SHORT, last_seconds=225))
    states = table_of([*study.runs, run]).cells.state[:, -1]
    assert [State(s).name for s in states[2:]] == ["ABSENT", "DETECTED", "MISSING", "MISSING"]


def test_one_run_alone_gives_a_table(study):
    assert len(table_of(study.runs[:1]).features) == len(COMPOUNDS)


def test_a_blank_has_every_compound_absent(study):
    assert (table_of([*study.runs, simulated_run([])]).cells.state[:, -1] == State.ABSENT).all()
    assert table_of([simulated_run([])]).features == ()


def test_peak_lists_alone_keep_their_own_areas(study):
    cells = quantify(study_of(study.peak_lists)).cells
    assert cells.area[:, 0].tolist() == [peak.area for peak in study.peak_lists[0]]
    assert cells.state[2, 3] == State.MISSING


def test_peaks_from_another_method_need_no_profiles_or_estimates(study, table):
    bare = [
        PeakList([replace(p, profile=None, quality={}, start_seconds=None) for p in peaks])
        for peaks in study.peak_lists
    ]
    areas = quantify(study_of(bare, study.runs)).cells.area
    np.testing.assert_allclose(areas, table.cells.area, rtol=0.06)


def test_how_many_ions_are_traced_at_a_time_does_not_matter(study, table, monkeypatch):
    monkeypatch.setattr(readings, "BAND_POINTS", 1)
    np.testing.assert_array_equal(quantify(study).cells.area, table.cells.area)


def test_runs_too_large_to_keep_are_traced_again(study, table, monkeypatch):
    monkeypatch.setattr(passes, "KEPT_BYTES", 0)
    np.testing.assert_allclose(quantify(study).cells.area, table.cells.area, rtol=0.01)


@pytest.mark.parametrize(
    ("mass", "tolerance", "serves"),
    [
        ([73, 147.1], None, True),
        ([73, 148], None, False),
        ([73, 147.0001], 1e-5, True),
        ([73, 147.002], 1e-5, False),
        ([73, 74, 147], 1e-5, False),
    ],
)
def test_a_traced_run_serves_only_rows_of_the_same_masses(mass, tolerance, serves):
    job = Job(SimpleNamespace(mass=np.array(mass)), None, tolerance, 5.0)
    assert Traced(np.array([73.0, 147.0]), None, None, None).serves(job) is serves


def test_each_setting_acts(study):
    gapped = without_peak(study, 1, TIMES[3] + SHIFTS[1])
    assert quantify(gapped, detection_limit=1e4).cells.state[3, 1] == State.ABSENT

    faint = simulated_run([Elution(compounds(1, seed=5)[0], 150, 700)])
    assert len(table_of([*study.runs, faint]).features) == len(COMPOUNDS)
    assert len(table_of([*study.runs, faint], keep_weak_rows=True).features) == len(COMPOUNDS) + 1


def accurate_run(amounts, seed):
    """Two compounds, half a second apart, whose ions differ by 0.04 in m/z and no more."""
    runs = [
        simulated_run(
            [Elution(COMPOUNDS[0], 200 + 0.5 * n, area)], seed + n, replace(SHORT, bleed=0)
        )
        for n, area in enumerate(amounts)
    ]
    scan = np.concatenate([np.repeat(np.arange(len(run)), np.diff(run.offsets)) for run in runs])
    mz = np.concatenate([nominal_mass(run.mz) + 0.0123 + 0.04 * n for n, run in enumerate(runs)])
    mz *= np.random.default_rng(seed).normal(1, 2e-6, len(mz))
    order = np.argsort(scan, kind="stable")
    intensity = np.concatenate([run.intensity for run in runs])[order]
    return replace(
        runs[0], offsets=runs[0].offsets + runs[1].offsets, mz=mz[order], intensity=intensity
    )


def test_accurate_masses_are_kept_and_tell_compounds_apart():
    amounts = np.array([[2e6, 1e6], [1e6, 3e6], [4e6, 2e6]])
    table = table_of([accurate_run(row, 10 * n) for n, row in enumerate(amounts)])
    base = COMPOUNDS[0].base_mz
    assert [f.quant_mz for f in table.features] == pytest.approx(
        [base + 0.0123, base + 0.0523], rel=3e-6
    )
    assert table.cells.area == pytest.approx(amounts.T, rel=0.03)


def test_a_peak_that_overloading_widens_and_moves_stays_one_row():
    others = [Elution(COMPOUNDS[n], TIMES[n], 2e5) for n in (0, 1, 4, 5)]
    loads = [(205, 1e5, 0.8), (205, 2e5, 0.8), (205, 1.5e5, 0.8), (209, 3e7, 2.0)]
    runs = [
        simulated_run([*others, Elution(COMPOUNDS[3], *load)], n) for n, load in enumerate(loads)
    ]
    table = table_of(runs)
    assert len(table.features) == 5
    assert table.cells.area[2] == pytest.approx([load[1] for load in loads], rel=0.04)


def test_a_compound_that_a_list_holds_twice_gets_one_row_with_the_larger_peak(study):
    lists = [
        PeakList([*peaks, replace(peaks[0], rt_seconds=peaks[0].rt_seconds + 0.1, area=1.0)])
        for peaks in study.peak_lists
    ]
    table = quantify(study_of(lists))
    assert len(table.features) == len(COMPOUNDS)
    assert table.cells.area[0].tolist() == [peaks[0].area for peaks in lists]
