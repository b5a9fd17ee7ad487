"""Learning a run: its detector, its scan skew, and its peak width over time."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from peakloom import Acquisition, Context
from peakloom_plugins.compiled import Array
from peakloom_plugins.traces.channels import Channels
from peakloom_plugins.traces.detector import (
    Detector,
    NoiseSamples,
    learn_detector,
    noise_floors,
    sample_noise,
)
from peakloom_plugins.traces.ion_peaks import SMOOTHING_WIDTHS, IonPeaks, find_ion_peaks
from peakloom_plugins.traces.matrix import Traces
from peakloom_plugins.traces.scene import scene_of
from peakloom_plugins.traces.skew import estimate_sweep, sweep_votes
from peakloom_plugins.traces.windows import Window, cut_windows

FWHM_SIGMAS = 2.355
USUAL_WIDTH_SCANS = 8.0  # what methods aim for; used until the run shows its own
WIDEST_SCANS = 60.0  # the first look must not mistake a wide peak for background
FIRST_MARGIN_SCANS = 2 * WIDEST_SCANS
NARROWEST_SCANS = 1.5
CLEAR_SNR = 15.0
NEIGHBOURS = 5  # the local width is the median over this many compounds to either side


class Traits(NamedTuple):
    detector: Detector
    sweep: float  # how many scans later the heaviest ion peaks than the lightest
    mass_tolerance: float | None  # as a share of the mass, where masses are accurate
    width_seconds: float  # the typical full width at half height

    def estimates(self, acquisition: Acquisition, channels: Channels) -> dict[str, float]:
        groups = acquisition.groups
        low, high = min(g.low_mz for g in groups), max(g.high_mz for g in groups)
        named = {
            "peak_width_seconds": self.width_seconds,
            "noise_variance_at_zero": self.detector.constant,
            "noise_variance_per_count": self.detector.shot,
            "threshold_counts": self.detector.threshold,
            "ceiling_counts": self.detector.ceiling,
            "sweep_scans": self.sweep,
            "skew_scans_per_mz": self.sweep / max(high - low, 1),
            "accurate_masses": float(self.mass_tolerance is not None),
            "mass_tolerance_ppm": 1e6 * (self.mass_tolerance or np.nan),
            "mass_offset_mz": channels.offset or np.nan,
            "lowest_mz": low,
            "highest_mz": high,
        }
        return {name: float(value) for name, value in named.items() if np.isfinite(value)}

    @classmethod
    def from_estimates(cls, estimates: Mapping[str, float]) -> Traits | None:
        try:
            detector = Detector(
                float(estimates["noise_variance_at_zero"]),
                float(estimates["noise_variance_per_count"]),
                float(estimates["threshold_counts"]),
                float(estimates.get("ceiling_counts", np.inf)),
            )
            tolerance = 1e-6 * estimates.get("mass_tolerance_ppm", 0) or None
            return cls(
                detector, estimates["sweep_scans"], tolerance, estimates["peak_width_seconds"]
            )
        except KeyError:
            return None


class Learned(NamedTuple):
    """`width_seconds` is the local peak width at `rt_seconds`, and `top` the greatest reading."""

    traits: Traits
    rt_seconds: Array
    width_seconds: Array
    top: float

    def width_scans(self, times: Array, cycle: Array) -> Array:
        if not len(self.rt_seconds):
            return np.full(len(times), USUAL_WIDTH_SCANS)
        seconds = np.interp(times, self.rt_seconds, self.width_seconds)
        widths: Array = np.maximum(seconds / cycle, NARROWEST_SCANS)
        return widths


def learn_traits(acquisition: Acquisition, channels: Channels) -> Traits:
    """For a run whose peaks came from elsewhere."""
    return learn_by_windows(acquisition, channels, lambda w: w.trace(channels), Context()).traits


def learn_by_windows(
    acquisition: Acquisition,
    channels: Channels,
    trace: Callable[[Window], Traces],
    context: Context,
) -> Learned:
    """`trace` gives a window's traces."""
    windows = cut_windows(acquisition, len(channels.mass), FIRST_MARGIN_SCANS)
    return _learn(acquisition, channels, windows, trace, context)


def _learn(
    acquisition: Acquisition,
    channels: Channels,
    windows: Sequence[Window],
    trace: Callable[[Window], Traces],
    context: Context,
) -> Learned:
    samples = list(context.map(partial(_noise_in, trace, 1 / len(windows)), windows))
    detector = learn_detector(samples, acquisition.run.intensity)
    looks = context.map(partial(_first_look, trace, detector), windows)
    rt, seconds, several, *votes = map(np.concatenate, zip(*looks, strict=True))
    if several.any():  # a spike is alone
        rt, seconds = rt[several], seconds[several]
    typical = np.median(seconds if len(rt) else USUAL_WIDTH_SCANS * acquisition.cycle_seconds)
    traits = Traits(detector, estimate_sweep(*votes), channels.tolerance, float(typical))
    local = _running_median(seconds) if len(rt) else seconds
    return Learned(traits, rt, local, max(part.top for part in samples))


def _noise_in(trace: Callable[[Window], Traces], share: float, window: Window) -> NoiseSamples:
    return sample_noise(trace(window), share)


def _first_look(
    trace: Callable[[Window], Traces], detector: Detector, window: Window
) -> tuple[Array, ...]:
    """The times and widths of the clear compounds, and their votes on the sweep."""
    traces = trace(window)
    scans, floors = len(traces.rt_seconds), noise_floors(traces.signal, detector)
    scene = scene_of(traces, np.full(scans, WIDEST_SCANS / 2), detector, floors)
    peaks = find_ion_peaks(scene._replace(width_scans=np.full(scans, USUAL_WIDTH_SCANS)))
    clear = (
        (peaks.snr > CLEAR_SNR) & (peaks.clearance > 0.7) & (peaks.height < detector.ceiling / 2)
    )
    peaks = peaks.take(clear & window.owns(traces.seconds_at(peaks.apex)))
    apex, width, several = _compound_widths(peaks)
    # The column sets the width in seconds, whatever the rate of scanning at the time.
    seconds = width * traces.cycle_at(apex)
    return traces.seconds_at(apex), seconds, several, *sweep_votes(peaks, traces)


def _compound_widths(peaks: IonPeaks) -> tuple[Array, Array, Array]:
    """One width for each run of ions that peak together, so that rich spectra count no more.

    Gives the apexes, the widths, and which have several ions.
    """
    blur = FWHM_SIGMAS * SMOOTHING_WIDTHS * USUAL_WIDTH_SCANS
    width = np.sqrt(np.maximum((peaks.left + peaks.right) ** 2 - blur**2, NARROWEST_SCANS**2))
    groups = np.split(
        np.arange(len(width)), np.flatnonzero(np.diff(peaks.apex) > width[1:] / 4) + 1
    )
    strongest = [g[np.argsort(-peaks.snr[g])[:5]] for g in groups if len(g)]
    widths = [np.sort(width[g])[(len(g) - 1) // 2] for g in strongest]
    apexes = [peaks.apex[g[0]] for g in strongest]
    return np.array(apexes), np.array(widths), np.array([len(g) > 1 for g in strongest], bool)


def local_widths(apex: Array, seconds: Array, traces: Traces) -> Array:
    """A running median of widths that are in order of time, in scans and for every scan."""
    local = np.interp(np.arange(len(traces.cycle)), apex, _running_median(seconds))
    widths: Array = np.maximum(local / traces.cycle, NARROWEST_SCANS)
    return widths


def _running_median(values: Array) -> Array:
    padded = np.pad(values, NEIGHBOURS, mode="symmetric")
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * NEIGHBOURS + 1)
    return np.asarray(np.median(windows, axis=1))
