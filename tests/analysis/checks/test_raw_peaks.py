import numpy as np
import pytest

from peakloom import Run
from peakloom.analysis.checks.coverage import Reported, unexplained
from peakloom.analysis.checks.raw_peaks import large_peaks

TIMES = np.arange(0, 100, 0.25)
BELL = 1e5 * np.exp(-0.5 * (TIMES - 30) ** 2)
AREA = 1e5 * np.sqrt(2 * np.pi)


def run_of(signal):
    """The signal is on m/z 57, beside a stronger, steady m/z 28."""
    noise = np.random.default_rng(0).normal(2e5, 20, len(TIMES))
    return Run(
        rt_seconds=TIMES,
        offsets=2 * np.arange(len(TIMES) + 1),
        mz=np.tile([28.0, 57.0], len(TIMES)),
        intensity=np.column_stack([noise, signal + 10]).ravel(),
    )


def test_a_peak_is_measured_above_its_background():
    (peak,) = large_peaks(run_of(BELL), [])
    assert (peak.rt_seconds, peak.base_mz) == (30, 57)
    assert (peak.area, peak.width_scans) == pytest.approx((AREA, 2.355 * 4), rel=0.01)


def test_a_group_with_more_background_is_no_peak():
    run = run_of(1e5 * ((TIMES >= 40) & (TIMES < 60)))
    assert len(large_peaks(run, [])) == 1 and large_peaks(run, [40, 60]) == []


@pytest.mark.parametrize(("share", "times"), [(1, []), (0.1, [30]), (np.inf, [])])
def test_a_cell_must_hold_a_fair_share_and_a_spike_needs_none(share, times):
    peaks = large_peaks(run_of(BELL + 1e5 * (TIMES == 70)), [])
    cells = Reported(*np.array([[30.0], [27], [33], [share * AREA]]))
    assert len(peaks) == 2 and [peak.rt_seconds for peak in unexplained(peaks, cells)] == times
