import numpy as np
import pytest

from peakloom import Calibration, Ladder, Marker, Peak, PeakList, Spectrum
from peakloom.numerics.homologues import ALKANES, FAMES, find_homologues
from peakloom.numerics.retention import is_outside, retention_index, retention_time
from peakloom.numerics.retention_relation import learn_relation
from peakloom_example.compounds import alkane, invent_compound

LADDER = Ladder([Marker(rt_seconds=t, ri=ri) for t, ri in [(110, 800), (210, 900), (810, 1100)]])


def test_linear_indices_run_on_past_the_ends():
    calibration, times = Calibration(ladder=LADDER, source=""), np.array([60, 160, 510, 1110.0])
    assert retention_index(calibration, times) == pytest.approx([750, 850, 1000, 1200])
    assert is_outside(calibration, times).tolist() == [True, False, False, True]


def test_kovats_indices_are_linear_in_the_logarithm_of_adjusted_time():
    calibration = Calibration(ladder=LADDER, source="", scale="kovats", dead_time_seconds=10)
    assert retention_index(calibration, [410, 10 + 100 * 2**0.5]) == pytest.approx([1000, 850])
    assert retention_time(calibration, [1000]) == pytest.approx([410])


def peak_of(ions, seconds, area=1e6):
    return Peak(rt_seconds=seconds, area=area, spectrum=Spectrum(list(ions), list(ions.values())))


def alkane_peaks(carbons, heaviest_mz=1000):
    return [
        peak_of({mz: x for mz, x in alkane(n).ions.items() if mz <= heaviest_mz}, 900 * np.log(n))
        for n in carbons
    ]


@pytest.mark.parametrize("carbons", [range(8, 21), range(10, 32, 2), [10, 11, 12, 14, 16, 20]])
def test_alkanes_are_numbered_among_other_peaks(carbons):
    other = invent_compound(np.random.default_rng(0), "other").ions
    strays = [peak_of(other, 2300, 5e6), peak_of(alkane(12).ions, 2180, 2e4)]
    found = find_homologues(PeakList([*strays, *alkane_peaks(carbons)]), ALKANES)
    assert (found.carbons, found.certain) == (tuple(carbons), True)


def test_alkanes_past_the_mass_range_are_numbered_from_their_spacing():
    found = find_homologues(PeakList(alkane_peaks(range(10, 22), heaviest_mz=200)), ALKANES)
    assert found.carbons == tuple(range(10, 22))
    assert found.confirmed == (True,) * 5 + (False,) * 7


def test_without_molecular_ions_the_numbers_are_not_certain():
    peaks = PeakList(alkane_peaks(range(12, 20), heaviest_mz=140))
    assert not find_homologues(peaks, ALKANES).certain
    assert find_homologues(peaks, FAMES) is None


def test_the_relation_survives_a_third_of_wrong_matches():
    rng = np.random.default_rng(0)
    library = rng.uniform(1000, 3000, 90)
    study = 1.02 * library - 35 + rng.normal(0, 3, 90)
    study[::3] += rng.uniform(-500, 500, 30)
    relation = learn_relation(library, study)
    assert relation.expected(np.array([1500.0, 2500.0])) == pytest.approx([1495, 2515], abs=4)
    assert 2 < relation.scatter < 7
    assert learn_relation(library[:5], study[:5]) is None
