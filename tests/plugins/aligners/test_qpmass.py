import math
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from peakloom import Context, Peak, PeakList, PeakloomError, Sample, Spectrum, Study
from peakloom_plugins.aligners.qpmass import QpmassAligner, clustering
from peakloom_plugins.aligners.qpmass.matching import Scoring, best_matches, row_scores, scratch_for
from peakloom_plugins.aligners.qpmass.series import Series


def peak(seconds, ions=73, **fields):
    ions = ions if isinstance(ions, dict) else {ions: 1}
    return Peak(rt_seconds=seconds, spectrum=Spectrum(list(ions), list(ions.values())), **fields)


def align(lists, groups=None, context=None, **settings):
    groups = groups or [None] * len(lists)
    samples = [Sample(name=f"s{n}", group=group) for n, group in enumerate(groups)]
    study = Study(samples=samples, peak_lists=list(map(PeakList, lists)))
    return QpmassAligner().align(study, QpmassAligner.settings(**settings), context or Context())


def rows(*lists, **settings):
    return align(lists, **settings).members.tolist()


def series_of(*peaks):
    spectra = [(np.array(list(ions)), np.array(list(ions.values()))) for _, ions in peaks]
    return Series.of([seconds for seconds, _ in peaks], spectra)


def score(series, first, second):
    scoring, scratch = Scoring(0.08, 2.0, 6.0), scratch_for(series)
    return row_scores(series, np.array(first), np.array([second]), scoring, scratch)[0]


def test_equations_1_and_2():
    series = series_of((100, {50: 3, 60: 4}), (102, {50: 4, 60: 3}))
    assert score(series, [0], [1]) == pytest.approx(24 / 25 * math.exp(-(2**2) / (2 * 2**2)))


def test_equation_3_averages_the_pairs_that_score():
    unrelated, distant = (100, {99: 1}), (107, {50: 1})
    series = series_of((100, {50: 1}), (100, {50: 3, 60: 4}), (102, {50: 1}), unrelated, distant)
    assert score(series, [0, -1], [1, 2, 3, 4, -1]) == pytest.approx((0.6 + math.exp(-0.5)) / 2)


PEAKS = st.lists(st.tuples(st.integers(0, 25), st.integers(0, 3)), max_size=9).map(sorted)


@given(PEAKS, PEAKS, st.sampled_from([0.08, 0.3, 0.45]))
def test_the_path_costs_what_the_full_recurrence_gives(first, second, gap):
    series = series_of(*((t, {50: 1 + kind, 60 + kind: 2}) for t, kind in first + second))
    a, b = np.split(np.arange(len(series.rt))[:, None], [len(first)])

    @cache
    def cost(i, j):
        if not (i and j):
            return gap * (i + j)
        matched = cost(i - 1, j - 1) + 1 - score(series, a[i - 1], b[j - 1])
        return min(matched, cost(i - 1, j) + gap, cost(i, j - 1) + gap)

    i, j, w = best_matches(series, a, b, Scoring(gap, 2.0, 6.0), scratch_for(series))
    assert (np.diff(i) > 0).all() and (np.diff(j) > 0).all()
    found = (1 - w).sum() + gap * (len(a) + len(b) - 2 * len(w))
    assert found == pytest.approx(cost(len(a), len(b)))


def test_figure_2a_eight_peaks_against_seven():
    eight = [peak(100 + 3 * n, 60 + n) for n in range(8)]
    seven = [peak(102 + 3 * n, 60 + n) for n in range(8) if n != 3]
    assert rows(eight, seven) == [[0, 0], [1, 1], [2, 2], [3, -1], [4, 3], [5, 4], [6, 5], [7, 6]]


def test_peaks_that_swap_places_cannot_both_match():
    assert rows([peak(100, 60), peak(101, 70)], [peak(100.9, 70), peak(102, 60)]) == [
        [0, -1],
        [1, 0],
        [-1, 1],
    ]


def test_figure_2b_subsets_are_joined_through_their_references():
    one = [peak(100, 60), peak(120, 61), peak(160, 63)]
    two = [peak(102, 60), peak(140, 62), peak(162, 63)]
    alignment = align([one, two, one, two, one[:2], two], subsets=2)
    assert alignment.estimates["subsets"] == 2
    assert alignment.members.tolist() == [
        [0, 0, 0, 0, 0, 0],
        [1, -1, 1, -1, 1, -1],
        [-1, 1, -1, 1, -1, 1],
        [2, 2, 2, 2, -1, 2],
    ]


def test_a_reference_has_the_mean_time_and_spectrum():
    reference = series_of((100, {50: 1}), (103, {60: 900})).averaged(np.array([[0, -1, 1]]))
    assert reference.rt.tolist() == [101.5] and reference.mass.tolist() == [50, 60]
    assert reference.weight == pytest.approx([0.5**0.5] * 2)


def test_subsets_follow_the_furthest_neighbour_and_have_equal_sizes():
    places = np.array([0, 2, 5, 9])  # by nearest neighbours, 5 would join 0 and 2
    distance = np.abs(places - places[:, None]).astype(float)
    assert sorted(part.tolist() for part in clustering.split(distance, 2)) == [[0, 1], [2, 3]]
    assert [len(part) for part in clustering.split(distance, 9)] == [1] * 4


def test_the_threshold_applies_within_each_subset():
    common, rare = peak(100, 60), peak(200, 70)
    lists = [[common, rare]] * 4 + [[common]] * 5 + [[common, rare]]
    assert len(rows(*lists, peak_threshold=0.8)) == 1
    grouped = {"groups": "aaaaabbbbb", "subset_by": "group"}
    assert rows(*lists, peak_threshold=0.8, **grouped)[1] == [1] * 4 + [-1] * 6
    assert rows(*lists, peak_threshold=0.8, subsets=2)[1] == [1] * 4 + [-1] * 5 + [1]
    assert align(lists, peak_threshold=0.81, **grouped).estimates["peaks_below_threshold"] == 5


@pytest.mark.parametrize(
    ("other", "matched_by_default", "settings"),
    [
        (peak(100, {73: 3, 91: 4}), False, {"gap": 0.21}),  # a cosine of 0.6
        (peak(106.5), False, {"cutoff_seconds": 7}),
        (peak(106), True, {"rt_tolerance_seconds": 10}),  # exp(-0.18) is just below 0.84
        (peak(100, {73: 1, 43: 9}), True, {"mz_min": 43}),
        (peak(100, {73: 1, 701: 9}), True, {"mz_max": 701}),
        (peak(100, {73: 4, 91: 3}), False, {"mz_threshold": 0.8}),
    ],
)
def test_each_setting_acts(other, matched_by_default, settings):
    assert (rows([peak(100)], [other]) == [[0, 0]]) == matched_by_default
    assert (rows([peak(100)], [other], **settings) == [[0, 0]]) != matched_by_default


def test_lists_may_be_unsorted_empty_or_hold_ignored_peaks():
    first = [peak(200, 70), peak(100, 60), peak(100.5, 60, ignored=True)]
    assert rows(first, [], [peak(100.5, 60), peak(200, 70)]) == [[1, -1, 0], [0, -1, 1]]
    assert rows(first) == [[1], [0]]
    assert rows([], []) == []


def test_peaks_with_no_ion_in_range_are_reported():
    context, warnings = Context(), []
    context.warn = warnings.append
    assert len(rows([peak(100, 31)], [peak(100, 31), Peak(rt_seconds=9)], context=context)) == 3
    assert "3 peaks have no ion from qpmass.mz_min=50" in warnings[0]


def test_wrong_settings_are_named():
    with pytest.raises(PeakloomError, match="subset_by=group needs groups"):
        rows([peak(100)], subset_by="group")
    with pytest.raises(ValueError, match="mz_min, 800, is above mz_max"):
        QpmassAligner.settings(mz_min=800)
    with pytest.raises(ValueError, match="omit subsets"):
        QpmassAligner.settings(subset_by="group", subsets=3)


def test_many_samples_make_whole_rows_whatever_the_size_of_a_task(monkeypatch):
    shifts = np.random.default_rng(0).uniform(-2, 2, 45)
    lists = [[peak(100 + 9 * n + shift, 60 + n) for n in range(10)] for shift in shifts]
    alignment = align(lists)
    assert alignment.estimates["subsets"] == 3
    assert alignment.members.tolist() == [[n] * 45 for n in range(10)]
    corrected = [warp.correct(130 + s) for warp, s in zip(alignment.warps, shifts, strict=True)]
    assert corrected == pytest.approx([130 + shifts.mean()] * 45)

    samples = [series_of((100 + shift, {60: 1})) for shift in shifts[:7]]
    expected = 1 - np.exp(-((shifts[:7] - shifts[:7, None]) ** 2) / 8)
    for block in (3, 32):
        monkeypatch.setattr(clustering, "BLOCK", block)
        found = clustering.distances(samples, Scoring(0.5, 2.0, 6.0), Context())
        np.testing.assert_allclose(found, expected, atol=1e-6)
