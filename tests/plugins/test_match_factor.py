from math import sqrt

import numpy as np
import pytest

from peakloom.numerics import similarity
from peakloom_plugins.match_factor import match_factors, prepare


def score(unknown, reference, nominal=True, **options):
    spectra = prepare([(list(s), list(s.values())) for s in (unknown, reference)], nominal=nominal)
    return float(match_factors(spectra, 0, spectra, 1, **options))


def test_a_spectrum_matches_itself_at_any_scale():
    assert score({50: 1, 60: 2, 70: 4}, {50: 1e5, 60: 2e5, 70: 4e5}) == pytest.approx(999.5)


def test_cosine_and_ratios_are_weighted_by_their_counts():
    cosine = (50 * 999 + 60 * 200) ** 2 / ((50 * 999 + 60 * 400) * (50 * 999 + 60 * 100))
    expected = 1000 * (2 * cosine + sqrt(100 / 400)) / 3 - 0.5
    assert score({50: 999, 60: 400}, {50: 999, 60: 100}) == pytest.approx(expected)


def test_an_unshared_ion_breaks_the_ratios_and_counts_only_forward():
    unknown, reference = {50: 999, 55: 500, 60: 400}, {50: 999, 60: 400}
    shared = 50 * 999 + 60 * 400
    assert score(unknown, reference) == pytest.approx(1000 * shared / (shared + 55 * 500) - 0.5)
    assert score(unknown, reference, reverse=True) == pytest.approx(999.5)
    assert score(reference, unknown, reverse=True) == score(reference, unknown)


def test_faint_ions_and_those_below_the_others_range_are_passed_over():
    assert score({41: 800, 50: 999, 55: 1, 60: 400}, {50: 999, 60: 400}) == pytest.approx(999.5)


def test_measured_masses_match_within_the_tolerance_and_the_nearest_first():
    assert score({73.1: 999}, {73: 999}, False, tolerance=0.1) == pytest.approx(999.5)
    assert score({73.1: 999}, {73: 999}, False, tolerance=0.08) == 0
    two = {72.95: 10, 73.0: 999}
    assert score(two, {73: 999}, False, tolerance=0.1, reverse=True) == pytest.approx(999.5)


@pytest.mark.parametrize("empty", [{}, {50: 0}, {50: -5}])
def test_an_empty_spectrum_matches_nothing(empty):
    assert score(empty, {50: 1}) == score({50: 1}, empty) == 0


@pytest.mark.parametrize("reverse", [False, True])
def test_it_agrees_with_the_score_of_the_library_search(reverse):
    rng = np.random.default_rng(0)
    kind = similarity.SCORES["nist-reverse" if reverse else "nist"]
    for _ in range(50):
        a, b = np.floor(rng.random((2, 80)) ** 6 * 999) * (np.arange(80) > 40)
        a[60] = b[61] = 999
        i, j = np.flatnonzero(a), np.flatnonzero(b)
        j = j[j >= i[0]]
        entries = np.array([0, len(j)]), j, b[j], j[:1], np.array([0])
        expected = (
            1000 * similarity.score_entries(kind, a, i, *entries, similarity.Correlating())[0]
        )
        pair = dict(zip(i, a[i], strict=True)), dict(zip(j, b[j], strict=True))
        assert score(*pair, reverse=reverse) == pytest.approx(expected)
