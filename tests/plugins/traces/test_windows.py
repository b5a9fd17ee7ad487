import numpy as np
import pytest
from support.simulated import compounds, find_peaks, simulated_run

from peakloom import Acquisition, Run
from peakloom.execution.collecting_context import CollectingContext
from peakloom_example.runs import Elution, Instrument
from peakloom_plugins.processors.auto import AutoProcessor
from peakloom_plugins.traces import windows

LONG = Instrument(first_seconds=100, last_seconds=1300)
APEXES = np.arange(110.0, 1290, 10)


@pytest.fixture(scope="module")
def run():
    """Its windows meet at apexes, and the detector is off for a while."""
    elutions = [Elution(*each, 2e5) for each in zip(compounds(len(APEXES)), APEXES, strict=True)]
    whole = simulated_run(elutions, instrument=LONG)
    kept, counts = np.abs(whole.rt_seconds - 1295) > 2, np.diff(whole.offsets)
    points = np.repeat(kept, counts)
    return Run(
        rt_seconds=whole.rt_seconds[kept],
        offsets=np.append(0, np.cumsum(counts[kept])),
        mz=whole.mz[points],
        intensity=whole.intensity[points],
    )


@pytest.mark.parametrize("threads", [1, 3])
def test_windows_find_each_peak_once_and_as_the_whole_run_does(run, threads, monkeypatch):
    whole = find_peaks(run)
    monkeypatch.setattr(windows, "WINDOW_POINTS", 200_000)
    assert len(windows.cut_windows(Acquisition.of(run), 300, 400)) > 3
    cut = AutoProcessor().find_peaks(run, AutoProcessor.settings(), CollectingContext(threads))
    assert cut.rt_seconds == pytest.approx(APEXES, abs=0.1)
    assert cut.values("area") == pytest.approx(whole.values("area"), rel=0.01)
    assert dict(cut.estimates) == pytest.approx(dict(whole.estimates), rel=0.1, abs=0.02)


def test_the_span_to_process_may_leave_whole_windows_out(run, monkeypatch):
    monkeypatch.setattr(windows, "WINDOW_POINTS", 200_000)
    peaks = find_peaks(run, start_seconds=905, end_seconds=955)
    assert peaks.rt_seconds == pytest.approx([910, 920, 930, 940, 950], abs=0.1)


def test_isobaric_ions_stay_apart_in_every_window_among_stray_readings(monkeypatch):
    rng, times = np.random.default_rng(0), np.arange(0, 800, 0.25)
    apexes, scans = np.arange(50.0, 800, 100), []
    for time in times:
        n = int(time // 100)
        bell = np.exp(-0.5 * ((time - apexes[n]) / 0.8) ** 2)
        mz = (np.array([85.029, 85.101, 120.057]) + 7 * n) * (1 + 2e-6 * rng.normal(size=3))
        signal = rng.poisson(np.array([2e4, 1e4, 5e3]) * bell) * 5.0
        strays = rng.uniform(50, 200, 20), rng.uniform(100, 150, 20)
        steady = 207.033 * (1 + 2e-6 * rng.normal()), rng.normal(3000, 100)
        seen = signal >= 100
        scans.append(np.column_stack([np.array([mz[seen], signal[seen]]), strays, steady]))
    mz, intensity = np.concatenate(scans, axis=1)
    offsets = np.cumsum([0, *(scan.shape[1] for scan in scans)])
    monkeypatch.setattr(windows, "WINDOW_POINTS", 100_000)
    peaks = find_peaks(Run(rt_seconds=times, offsets=offsets, mz=mz, intensity=intensity))
    assert peaks.rt_seconds == pytest.approx(apexes, abs=0.1)
    for n, peak in enumerate(peaks):
        strongest = np.argsort(-peak.spectrum.intensity)[:3]
        wanted = np.array([85.029, 85.101, 120.057]) + 7 * n
        assert peak.spectrum.mz[strongest] == pytest.approx(wanted, abs=1e-3)
