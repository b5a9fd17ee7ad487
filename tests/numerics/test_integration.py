import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from peakloom import Profile, Profiles, integrate

TRIANGLE = Profile(10, 2, [0, 10, 0])


def area(profile, start, end):
    return integrate(Profiles.of([profile]), np.array([start]), np.array([end]))[0]


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [(10, 14, 20), (0, 99, 20), (10, 11, 2.5), (11, 13, 15), (20, 30, 0), (13, 11, 0)],
)
def test_areas_of_a_triangle(start, end, expected):
    assert area(TRIANGLE, start, end) == pytest.approx(expected)


@given(st.lists(st.integers(0, 10**6), min_size=1, max_size=20), st.floats(0, 10))
def test_the_two_sides_of_any_cut_add_up_to_the_trapezoid_sum(values, cut):
    profile = Profile(0, 0.5, values)
    whole = np.trapezoid(values, dx=0.5)
    assert area(profile, 0, cut) + area(profile, cut, 10) == pytest.approx(whole)


def test_each_profile_has_its_own_bounds_and_none_gives_nan():
    profiles = Profiles.of([TRIANGLE, None, TRIANGLE])
    areas = integrate(profiles, np.array([10, 0, 12]), np.array([14, 99, 14]))
    np.testing.assert_allclose(areas, [20, np.nan, 10])


def test_no_profiles_give_no_areas():
    assert integrate(Profiles.of([]), np.empty(0), np.empty(0)).shape == (0,)
