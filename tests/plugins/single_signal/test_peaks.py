import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.single_signals import fid_run, solvent

import peakloom
from peakloom import Acquisition, Context, PeakloomError, Profiles, integrate
from peakloom_plugins.processors.auto import AutoProcessor, Settings
from peakloom_plugins.processors.fragmentalign import FragmentAlignProcessor
from peakloom_plugins.single_signal import signal_run

SIZES = [(100, 20), (200, 300), (300, 1e4), (400, 1e6)]


def peaks_of(run, **settings):
    return AutoProcessor().find_peaks(run, Settings(**settings), Context())


def assert_found(truth, peaks, error):
    assert peaks.rt_seconds == pytest.approx([peak[0] for peak in truth], abs=2.5)
    assert peaks.values("area") == pytest.approx([peak[1] for peak in truth], rel=error)


@pytest.mark.parametrize(
    "signal",
    [
        {},
        {"hertz": 1},
        {"hertz": 200},
        {"filtered": 0.5},
        {"noise": 0},
        {"background": lambda t: 0.3 * t},
        {"background": lambda t: 50 / (1 + np.exp((450 - t) / 40)) - 1e9},
    ],
    ids=["plain", "slow", "fast", "filtered", "noiseless", "drifting", "bleeding"],
)
def test_areas_over_five_orders_of_magnitude(signal):
    assert_found(SIZES, peaks_of(fid_run(SIZES, **signal)), 0.03)


@pytest.mark.parametrize(
    "truth",
    [
        [(t, 100, t / 60) for t in (40, 80, 150, 300, 500)],
        [(t, area, 3, 2) for t, area in SIZES],
        [(100, 100), (104.5, 100), (200, 100), (206, 10)],
        [(50 + 7 * n, 100) for n in range(70)],
    ],
    ids=["isothermal", "tailing", "fused", "crowded"],
)
def test_peaks_of_any_shape_and_company(truth):
    assert_found(truth, peaks_of(fid_run(truth)), 0.04)


def test_peaks_are_skimmed_off_a_solvents_tail():
    truth = [(100, 1000), (120, 100), (150, 100), (200, 30), (300, 30)]
    assert_found(truth, peaks_of(fid_run(truth, background=solvent), start_seconds=80), 0.1)


@pytest.mark.parametrize("filtered", [0, 0.1, 0.5])
def test_noise_and_spikes_are_no_peaks(filtered):
    assert not len(peaks_of(fid_run([], length=3000, filtered=filtered)))
    spiked = fid_run(SIZES, filtered=filtered, background=lambda t: 500.0 * (t % 77 == 0))
    assert_found(SIZES, peaks_of(spiked), 0.03)


def test_what_lies_between_two_dents_is_no_peak():
    def dents(times):
        return -5 * sum(np.exp(-(((times - when) / 0.4) ** 2)) for when in (20, 40, 108))

    assert_found(SIZES, peaks_of(fid_run(SIZES, background=dents)), 0.05)


def test_a_cut_off_top_is_one_peak_and_the_unit_does_not_matter():
    run = fid_run(SIZES)
    cut = np.minimum(run.intensity, 1e4)
    peaks, tiny = (peaks_of(signal_run(run.rt_seconds, cut * unit, {})) for unit in (1, 1e-12))
    assert len(peaks) == 4 and tiny.values("area") * 1e12 == pytest.approx(peaks.values("area"))


def test_the_settings_act_and_no_peak_has_a_mass():
    run = fid_run(SIZES)
    assert_found(SIZES[1:3], peaks_of(run, start_seconds=150, end_seconds=350), 0.03)
    assert_found(SIZES[2:], peaks_of(run, min_signal_to_noise=5e4), 0.03)
    assert {(peak.spectrum, peak.quant_mz) for peak in peaks_of(run)} == {(None, None)}
    with pytest.raises(PeakloomError, match="needs mass spectra"):
        (other := FragmentAlignProcessor()).find_peaks(run, other.settings(), Context())


def test_a_signal_that_rests_at_zero_has_no_gaps():
    run = signal_run(np.arange(90) / 5, np.repeat([1, 90, 0, 90, 0, -3], 15), {})
    acquisition = Acquisition.of(run)
    assert (len(acquisition.run), acquisition.gaps, len(acquisition.groups)) == (90, (), 1)


@given(
    levels=st.lists(st.integers(-5, 5).map(lambda n: n**7), min_size=2, max_size=60),
    repeats=st.sampled_from([1, 3, 9]),
)
def test_any_signal_gives_peaks_whose_areas_are_their_profiles(levels, repeats):
    values = np.repeat(levels, repeats)
    peaks = peaks_of(signal_run(np.arange(len(values)) ** 1.02, values, {}))
    start, end, areas = map(peaks.values, ("start_seconds", "end_seconds", "area"))
    assert ((start <= peaks.rt_seconds) & (peaks.rt_seconds <= end) & (areas > 0)).all()
    assert integrate(Profiles.of([p.profile for p in peaks]), start, end) == pytest.approx(areas)


@pytest.mark.parametrize(
    ("name", "vendors"),
    [
        ("001F0101.D", {169.4: 45713.7, 243.4: 955.6, 552.5: 17.71}),
        ("HP-CH.CDF", {291.2: 118.8, 336.4: 259.6, 418.4: 290.8, 467.6: 394.4, 758.1: 249.3}),
        ("SHMDZU1.CDF", {121.9: 34785, 273.8: 109348, 436.5: 236382}),
        ("shimadzu-ladder.txt", {463.1: 148996, 891.2: 33065, 2288.2: 440693}),
    ],
)
def test_real_areas_are_the_vendors(shared, name, vendors):
    peaks = peaks_of(peakloom.inspect(shared / "data/vendors/fid" / name).reading.run)
    nearest = [np.abs(peaks.rt_seconds - seconds).argmin() for seconds in vendors]
    assert peaks.rt_seconds[nearest] == pytest.approx(list(vendors), abs=0.5)
    assert peaks.values("area")[nearest] == pytest.approx(list(vendors.values()), rel=0.05)
