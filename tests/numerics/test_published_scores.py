import subprocess
import sys

import numpy as np
import pytest

import peakloom

WEIGHTS, LEAST = (0.0, 1.0, 1.0), (0.0, 0.5, 0.0, 0.2)


def arrays(*columns):
    return tuple(np.array(column, float) for column in columns)


def test_the_match_factor_passes_over_ions_below_the_lowest_mass():
    unknown, reference = arrays([41, 50, 60], [500, 999, 400]), arrays([50, 60], [999, 400])
    shared = 50 * 999 + 60 * 400
    whole = (2 * shared / (shared + 41 * 500) + 1) / 3 - 0.0005
    assert peakloom.match_factor(unknown, reference, 0.0, 0.0, False) == pytest.approx(whole)
    assert peakloom.match_factor(unknown, reference, 50.0, 0.0, False) == pytest.approx(0.9995)


def test_the_correlation_score_takes_intensities_at_any_scale():
    one = arrays([50, 51, 52], [1, 2, 3], [1, 2, 3])
    other = arrays([50, 51, 52], [100, 300, 200], [1, 3, 2])
    score = peakloom.correlation_score(one, other, WEIGHTS, LEAST)
    assert score == pytest.approx((13 / 14 + 0.5) / 2)
    assert np.isnan(peakloom.correlation_score(one, other, WEIGHTS, (0.6, *LEAST[1:])))
    assert np.isnan(peakloom.correlation_score(one, arrays([], [], []), WEIGHTS, LEAST))


def test_numba_is_loaded_only_when_a_score_is_asked_for():
    script = "import sys, peakloom; print('numba' in sys.modules, hasattr(peakloom, 'nothing'))"
    assert subprocess.check_output([sys.executable, "-c", script]).split() == [b"False", b"False"]
