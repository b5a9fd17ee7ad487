import numpy as np
import pytest

from peakloom import Context, Run
from peakloom_plugins.processors.fragmentalign import FragmentAlignProcessor, Settings


def peaks_of(traces, step=1.0, **settings):
    signal = np.array(list(traces.values()), float).T
    run = Run(
        rt_seconds=step * np.arange(len(signal)),
        offsets=len(traces) * np.arange(len(signal) + 1),
        mz=np.tile(list(traces), len(signal)),
        intensity=signal.ravel(),
    )
    settings = Settings(**{"smoothing_points": 1} | settings)
    return FragmentAlignProcessor().find_peaks(run, settings, Context())


def spike(scan, height, scans=21):
    return height * (np.arange(scans) == scan)


def ions(peaks):
    return [dict(zip(p.spectrum.mz, p.spectrum.intensity.round(6), strict=True)) for p in peaks]


def test_tops_a_scan_apart_are_one_peak_at_their_mean_time():
    peaks = peaks_of({50: spike(5, 100), 51: spike(6, 10), 52: spike(5, 4), 60: spike(8, 50)}, 0.5)
    assert ions(peaks) == [{50: 50, 51: 5, 52: 2}, {60: 25}]
    assert peaks.rt_seconds == pytest.approx([(2.5 + 3 + 2.5) / 3, 4])
    assert [peak.area for peak in peaks] == [57, 25]


def test_neighbours_do_not_chain():
    peaks = peaks_of({50: spike(5, 100), 51: spike(6, 10), 52: spike(7, 20)})
    assert ions(peaks) == [{50: 100, 51: 10}, {52: 20}]


def test_a_peak_has_each_mass_once():
    peaks = peaks_of({50: spike(5, 100), 51: spike(4, 10) + spike(6, 10)})
    assert ions(peaks) == [{50: 100, 51: 10}, {51: 10}]


def test_the_threshold_comes_before_binning():
    traces = {50: spike(5, 1000), 60.9: spike(5, 6), 61.2: spike(5, 6), 70: spike(5, 10)}
    assert ions(peaks_of(traces, threshold_ratio=0)) == [{50: 1000, 61: 12, 70: 10}]
    assert ions(peaks_of(traces, threshold_ratio=0.01)) == [{50: 1000, 70: 10}]


def test_nine_points_spread_a_scan_over_four_on_either_side():
    (peak,) = peaks_of({50: spike(10, 90)}, smoothing_points=9)
    assert (peak.rt_seconds, peak.height, peak.area) == pytest.approx((10, 10, 90))
    assert (peak.start_seconds, peak.end_seconds) == (5, 15)


def test_smoothing_joins_a_split_top():
    traces = {50: [0, 0, 0, 3, 9, 6, 9, 3, 0, 0, 0]}
    assert [(p.rt_seconds, p.area) for p in peaks_of(traces)] == [(4, 15), (6, 15)]
    assert [(p.rt_seconds, p.area) for p in peaks_of(traces, smoothing_points=3)] == [(5, 30)]


@pytest.mark.parametrize("trace", [[0, 0, 0], [7.1] * 30, [1, 2, 3], [3, 2, 1], [5], []])
def test_no_rise_and_fall_is_no_peak(trace):
    assert not len(peaks_of({50: trace}, smoothing_points=3))


def test_an_even_filter_is_refused():
    with pytest.raises(ValueError, match="smoothing_points must be odd"):
        Settings(smoothing_points=4)
