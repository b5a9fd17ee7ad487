"""Each step on numbers small enough to work out by hand."""

import numpy as np
import pytest
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import pdist, squareform

from peakloom import Run
from peakloom_plugins.processors.metcofei.cutoffs import select_points
from peakloom_plugins.processors.metcofei.grouping import average_linkage, shape_angle
from peakloom_plugins.processors.metcofei.ion_peaks import IonPeaks, find_ion_peaks
from peakloom_plugins.processors.metcofei.quality import significance, tpasr, zigzag
from peakloom_plugins.processors.metcofei.settings import Settings
from peakloom_plugins.processors.metcofei.tracing import MassTraces, trace_masses
from peakloom_plugins.processors.metcofei.wavelet import (
    find_branches,
    find_markers,
    scales_for,
    transform,
)


def run_of(*scans):
    return Run(
        rt_seconds=np.arange(len(scans)),
        offsets=np.cumsum([0, *map(len, scans)]),
        mz=np.array([mz for scan in scans for mz in scan]),
        intensity=np.array([value for scan in scans for value in scan.values()]),
    )


def traces_of(*scans, floor=0.0, **settings):
    settings = Settings(**{"min_trace_length": 1} | settings)
    traces = trace_masses(select_points(run_of(*scans), settings), settings, floor)
    return [part.tolist() for part in np.split(traces.intensity, traces.offsets[1:])[:-1]]


def gaussian(centre, sigma, height=1e4):
    return height * np.exp(-0.5 * ((np.arange(120) - centre) / sigma) ** 2)


def peaks_of(signal):
    trace = MassTraces(np.array([0, len(signal)]), np.array([0]), signal * 0 + 73, signal)
    return find_ion_peaks(trace, Settings())


@pytest.mark.parametrize(
    ("settings", "kept"),
    [
        ({}, [53, 50, 52]),
        ({"cutoff_mode": "top", "cutoff_top": 2}, [53, 50]),
        ({"cutoff_mode": "share", "cutoff_share": 0.2}, [53, 50, 52, 51]),
    ],
)
def test_the_three_cutoffs(settings, kept):
    run = run_of({50: 500, 51: 70, 52: 71, 53: 900, 54: 10})
    assert select_points(run, Settings(**settings)).mz.tolist() == kept


def test_start_and_end_scan_count_from_one_and_are_included():
    assert traces_of(*({50: 100 * n} for n in range(1, 6)), start_scan=2, end_scan=3) == [
        [200, 300]
    ]


def test_a_trace_follows_its_mass_within_the_tolerance():
    assert traces_of({1000: 100}, {1000.07: 200}) == [[100, 200]]
    assert traces_of({1000: 100}, {1000.09: 200}) == [[100], [200]]


def test_the_floor_keeps_a_quadrupoles_ion_whole():
    scans = {74.9: 100}, {75.0: 200}, {74.9: 300}
    assert len(traces_of(*scans)) == 2
    assert traces_of(*scans, floor=0.3) == [[100, 200, 300]]


def test_no_trace_starts_close_to_another():
    assert traces_of({100: 900, 100.05: 100, 100.07: 200}) == [[900], [200]]


def test_three_misses_are_bridged_and_four_are_not():
    assert traces_of({50: 100}, {}, {}, {}, {50: 500}) == [[100, 200, 300, 400, 500]]
    assert traces_of({50: 100}, {}, {}, {}, {}, {50: 500}) == [[100], [500]]


def test_a_short_trace_is_dropped():
    assert traces_of(*[{50: 100, 60: 200}] * 5, {50: 100}, min_trace_length=6) == [[100] * 6]


def test_the_quality_measures_follow_the_manuals_formulas():
    values = np.array([10.0, 30, 100, 50, 20])
    assert significance(values, 2) == pytest.approx(60 / 27.5)
    assert tpasr(values, 2) == pytest.approx((250 - 210) / 250)
    assert zigzag(values, 2) == pytest.approx((50**2 + 120**2 + 20**2) / (5 * (100 - 15) ** 2))
    assert (tpasr(np.ones(8), 3), zigzag(np.ones(8), 3)) == (1, np.inf)


def test_a_gaussians_coefficients_are_those_of_the_integral():
    scales, sigma = scales_for(50, 6), 3.0
    expected = np.sqrt(2 * np.pi) * sigma * scales**2.5 / (sigma**2 + scales**2) ** 1.5
    found = transform(gaussian(60, sigma, 1.0) + 5, scales)[:, 60]
    assert found == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(("span", "gap", "count"), [(2, 1, 1), (1, 1, 2), (2, 0, 2)])
def test_a_branch_steps_within_its_span_and_over_its_gap(span, gap, count):
    coefficients = np.zeros((4, 12))
    coefficients[[3, 2, 0], [4, 6, 6]] = 1
    assert len(find_branches(coefficients, np.ones(4), 0.0, span, gap)) == count


def test_markers_further_apart_than_the_threshold_split_a_branch():
    branch, coefficients = np.array([10, 10, 13, 16, 19, 19]), np.zeros((6, 30))
    coefficients[np.arange(6), branch] = [1, 5, 3, 4, 9, 2]
    assert find_markers(coefficients, branch, 6, 8.0) == [(1, 10), (4, 19)]
    assert find_markers(coefficients, branch, 6, 9.0) == [(1, 10)]
    assert find_markers(coefficients, branch, 7, 8.0) == []


def test_a_gaussian_is_bounded_at_root_six_sigmas_and_is_nearly_a_triangle():
    peaks = peaks_of(gaussian(60, 3) + 1)
    assert (peaks.left.tolist(), peaks.apex.tolist(), peaks.right.tolist()) == ([52], [60], [68])
    assert peaks.tpasr[0] == pytest.approx(1 - np.sqrt(2 * np.pi) * 3 / 8.5, abs=0.01)


def test_a_small_peak_beside_a_large_one_is_found_and_clear_of_the_noise():
    peaks = peaks_of(gaussian(40, 3, 1e6) + gaussian(58, 3, 2e4) + 1)
    assert peaks.apex.tolist() == [40, 58]
    assert peaks.right[0] <= peaks.left[1]
    assert peaks.signal_to_noise.min() > 2


def test_the_angle_between_two_shapes():
    places = map(np.array, ([0, 3], [5, 5], [6, 6], [7, 7]))
    peaks = IonPeaks(*places, *np.zeros((6, 2)))
    angle = shape_angle(peaks, np.array([1.0, 2, 2, 2, 2, 1]), 0, 1)
    assert angle == pytest.approx(np.degrees(np.arccos(8 / 9)))


@pytest.mark.parametrize("seed", range(10))
def test_clusters_are_those_of_scipy(seed):
    distances = pdist(np.random.default_rng(seed).random((40, 2)))
    ours = average_linkage(squareform(distances), 0.3)
    theirs = fcluster(linkage(distances, "average"), 0.3, "distance")
    assert ((ours[:, None] == ours) == (theirs[:, None] == theirs)).all()
