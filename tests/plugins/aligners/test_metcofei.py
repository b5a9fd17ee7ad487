import numpy as np
import pytest
from support.simulated import study_of

from peakloom import Context, Peak, PeakList, Spectrum
from peakloom_plugins.aligners.metcofei import MetcofeiAligner, Settings


def peak(seconds, mz=50.0, second=400, **fields):
    return Peak(rt_seconds=seconds, spectrum=Spectrum([mz, mz + 10], [999, second]), **fields)


def align(*samples, **settings):
    study = study_of([PeakList(peaks) for peaks in samples])
    return MetcofeiAligner().align(study, Settings(**settings), Context())


def rows(*samples, **settings):
    return align(*samples, **settings).members.tolist()


def test_a_match_needs_both_time_and_spectrum():
    assert rows([peak(100)], [peak(110)]) == [[0, 0]]
    assert len(rows([peak(100)], [peak(110.1)])) == 2
    assert len(rows([peak(100)], [peak(110)], window1_seconds=9)) == 2
    assert len(rows([peak(100)], [peak(100, mz=55)])) == 2


def test_the_score_threshold():
    # (2 x 0.9276 + 0.5) / 3, less 0.0005: 784.5
    pair = [peak(100)], [peak(100, second=100)]
    assert [len(rows(*pair, align_score=score)) for score in (784, 785)] == [1, 2]


def test_the_fragment_tolerance_applies_unless_a_sample_has_whole_masses():
    pair = [peak(100, mz=50.1)], [peak(100, mz=50.2)]
    assert [len(rows(*pair, align_tolerance_mz=mz)) for mz in (0.08, 0.1)] == [2, 1]
    assert rows([peak(100, mz=50)], [peak(100, mz=50.2)]) == [[0, 0]]


def test_a_large_peak_does_not_take_its_isomers_match():
    assert rows([peak(100, area=9.0), peak(106, area=2.0)], [peak(106)]) == [[0, -1], [1, 0]]


def drifted():
    """The second sample is 8 s late, so its first isomer elutes at the time of the second."""
    landmarks = [(100 + 40 * n, 60 + n) for n in range(20)]
    return [
        [peak(t + shift, mz) for t, mz in [*landmarks, (510, 200), (518, 200)]] for shift in (0, 8)
    ]


def test_the_second_phase_corrects_what_drift_misled():
    assert [21, 20] in rows(*drifted())
    alignment = align(*drifted(), phases=2)
    assert sorted(alignment.members.tolist()) == [[n, n] for n in range(22)]
    assert alignment.warps[0].correct(500) == pytest.approx(504, abs=0.1)
    assert alignment.warps[1].correct(508) == pytest.approx(504, abs=0.1)


def test_the_second_window_parts_a_stray_match():
    first, second = drifted()
    samples = [*first, peak(300, 250)], [*second, peak(304, 250)]
    assert [22, 22] in rows(*samples, phases=2)
    assert [22, 22] not in rows(*samples, phases=2, window2_seconds=2)


def test_no_phase_aligns_nothing():
    assert rows([peak(100)], [peak(101)], phases=0) == [[0, -1], [-1, 0]]


def test_ignored_peaks_are_left_out_and_those_without_spectra_stand_alone():
    first = [peak(100, ignored=True), Peak(rt_seconds=200), peak(300)]
    assert rows(first, [], [peak(301)]) == [[1, -1, -1], [2, -1, 0]]
    assert rows([], []) == []


def test_the_order_of_samples_does_not_matter():
    rng = np.random.default_rng(0)
    samples = [
        [peak(rng.uniform(0, 99), 50 + rng.integers(3), area=rng.random()) for _ in range(30)]
        for _ in range(4)
    ]
    backwards = [row[::-1] for row in rows(*samples[::-1], phases=2)]
    assert sorted(rows(*samples, phases=2)) == sorted(backwards)


def test_the_second_window_must_be_the_narrower():
    with pytest.raises(ValueError, match="window2_seconds"):
        Settings(phases=2, window2_seconds=10)
