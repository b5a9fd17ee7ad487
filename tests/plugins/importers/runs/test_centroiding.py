import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import peakloom
from peakloom_plugins.importers.runs.centroiding import centroid
from peakloom_plugins.importers.runs.profile_spacing import looks_like_profile


def profile(mz, sigma, ions):
    return sum(height * np.exp(-0.5 * ((mz - mass) / sigma) ** 2) for mass, height in ions.items())


@given(st.lists(st.tuples(st.sampled_from([0, 0.01, 0.1, 5]), st.integers(-5, 1000)), min_size=1))
def test_the_total_is_kept_whatever_the_shape(points):
    steps, counts = np.array(points, float).T
    mz = 50 + np.cumsum(steps)
    centres, sums = centroid(mz, counts)
    assert sums.sum() == pytest.approx(counts.sum())
    assert ((centres >= mz[0] - 1e-9) & (centres <= mz[-1] + 1e-9)).all()


def test_close_accurate_masses_stay_apart_with_or_without_their_zeros():
    ions = {73.0284: 1e5, 73.0468: 1e6, 73.0648: 3e3}
    mz = np.arange(73, 73.1, 0.0004)
    counts = profile(mz, 0.0008, ions).round()
    for kept in (counts >= 0, counts > 100):
        assert centroid(mz[kept], counts[kept])[0] == pytest.approx(list(ions), rel=5e-7)


def test_noise_does_not_split_a_peak_and_an_isotope_is_not_swallowed():
    mz = np.arange(72, 75, 0.05)
    counts = profile(mz, 0.22, {73: 1e4, 74: 800}) * np.random.default_rng(1).normal(1, 0.05, 60)
    centres, sums = centroid(mz[::-1], counts[::-1])
    assert centres == pytest.approx([73, 74], abs=0.03)
    assert sums[1] / sums[0] == pytest.approx(0.08, rel=0.1)


def test_lists_of_ions_are_not_taken_for_profiles():
    assert not looks_like_profile(np.arange(50.0, 500))
    assert not looks_like_profile(np.sort(np.random.default_rng(1).uniform(50, 500, 20_000)))
    assert looks_like_profile(np.arange(50, 60, 0.1))


def test_real_centroids_agree_with_the_vendors_base_peaks(shared):
    path = shared / "data/runs/gc_orbi_profile_21scans.mzML"
    stated = re.findall(r'"base peak m/z" value="([\d.]+)"', path.read_text())
    run = peakloom.inspect(path).reading.run
    assert len(stated) == len(run)
    for scan, mass in enumerate(map(float, stated)):
        assert np.abs(run.scan(scan).mz / mass - 1).min() < 1e-6
