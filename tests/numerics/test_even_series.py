import numpy as np
import pytest

import peakloom
from peakloom import InputError
from peakloom.numerics.even_series import even_series

RAMP = 100 + np.cumsum([0, *np.linspace(70, 45, 14)])
HELD = 100 + np.cumsum([0, 15, 30, 52, 70, 78, 76, 73, 70, 66, 63, 68, 80, 99, 125])


def found_among(markers, others=()):
    peaks = np.array([*others, *((seconds, 100) for seconds in markers)])
    chain, steps = even_series(*peaks.T)
    return peaks[chain, 0].tolist(), steps


@pytest.mark.parametrize(
    "markers", [RAMP, HELD, 60 + 5 * 1.9 ** np.arange(7)], ids=["ramp", "held", "isothermal"]
)
def test_the_solvent_and_impurities_are_no_markers(markers):
    others = [(markers[0] - 55, 1e5), (markers[0] - 50, 2), (markers[5] + 21, 60), (2000, 3)]
    assert found_among(markers, others) == (markers.tolist(), list(range(len(markers))))


@pytest.mark.parametrize(
    "kept",
    [[0, 1, 2, 3, 4, 5, 7, 8, 9, 10, 11], [0, 1, 2, 3, 4, 5, 6, 8, 10, 12, 14], [0, 1, 3, 4, 5, 6]],
    ids=["one lost", "then every second", "an early one lost"],
)
def test_skipped_markers_are_counted(kept):
    assert found_among(RAMP[kept]) == (RAMP[kept].tolist(), kept)


def test_a_lost_second_marker_shifts_nothing():
    kept = [0, *range(2, 12)]
    found = even_series(RAMP[kept], np.ones(len(kept)))
    assert found is None or np.diff(found[1]).tolist() == np.diff(np.take(kept, found[0])).tolist()


def test_a_real_ladder_needs_its_first_carbon(shared):
    path = shared / "data/vendors/fid/shimadzu-ladder.txt"
    with pytest.raises(InputError, match=r"at 5\.61, 6\.17.*ri\.first_carbon"):
        peakloom.find_ladder(path)
    markers = peakloom.find_ladder(path, settings={"ri.first_carbon": 9}).ladder.markers
    assert [marker.ri for marker in markers] == list(range(900, 3901, 100))
    # Between these two lies a contaminant that is twice their size.
    assert [m.rt_seconds / 60 for m in markers[15:17]] == pytest.approx([16.014, 17.225], abs=0.01)
