"""Step 4 of the paper: baseline correction, smoothing and denoising of each ion's trace."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from peakloom import Acquisition, Run, nominal_mass
from peakloom_plugins.compiled import Array
from peakloom_plugins.quantifiers.qpmass import Settings
from peakloom_plugins.traces.matrix import bin_traces

LEAST_SCANS = 5  # also the shortest window in which a parabola smooths anything
BASELINE_WIDTHS = 30  # well above a cluster of peaks, and well below the rise of the bleed
NOISE_WIDTHS = 3  # noise is averaged over this many peak widths
# For white noise, the mean size of a second difference is this many standard deviations.
BEND_IN_DEVIATIONS = np.sqrt(6 * 2 / np.pi)


class Chromatograms(NamedTuple):
    """`signal[trace, scan]`, and the standard deviation of its background as `noise`."""

    rt_seconds: Array
    mass: Array
    signal: Array
    noise: Array

    @property
    def scan_seconds(self) -> float:
        return float(np.median(np.diff(self.rt_seconds)))

    def traces_of(self, mass: Array) -> Array:
        """The trace of each nominal mass, or -1."""
        trace = np.minimum(np.searchsorted(self.mass, mass), len(self.mass) - 1)
        return np.where(self.mass[trace] == mass, trace, -1)

    def scans_at(self, seconds: Array) -> Array:
        """The nearest scan to each time; -1 for NaN and for a time outside the run."""
        scan = np.interp(seconds, self.rt_seconds, np.arange(len(self.rt_seconds)), -1, -1)
        return np.nan_to_num(scan, nan=-1).round().astype(np.int64)


def raw_chromatograms(run: Run | None) -> Chromatograms | None:
    """None where there is too little of a run to hold a peak."""
    run = None if run is None else Acquisition.of(run).run
    if run is None or len(run) < LEAST_SCANS or not len(run.mz):
        return None
    mass, signal = bin_traces(run)
    raw = Chromatograms(run.rt_seconds, nominal_mass(mass), signal, np.empty((0, 0)))
    return raw if raw.scan_seconds > 0 else None


def clean(raw: Chromatograms, width_seconds: float, settings: Settings) -> Chromatograms:
    """`width_seconds` is the study's usual peak width, which scales the default windows."""

    def scans(seconds: float | None, default_widths: float) -> int:
        seconds = default_widths * width_seconds if seconds is None else seconds
        return int(min(seconds / raw.scan_seconds, len(raw.rt_seconds))) | 1

    smoothing = scans(settings.smoothing_seconds, 1)
    baseline = scans(settings.baseline_seconds, BASELINE_WIDTHS)
    width, stretch = scans(None, 1), scans(None, NOISE_WIDTHS)
    kernel = smoothing_weights(smoothing)
    signal, noise = np.empty_like(raw.signal), np.empty_like(raw.signal)
    for n, trace in enumerate(raw.signal):
        signal[n] = ndimage.correlate1d(trace, kernel, mode="nearest")
        if settings.baseline_seconds != 0:
            signal[n] -= _lower_envelope(trace, width, baseline)
        bends = np.abs(ndimage.correlate1d(trace, [1, -2, 1])) / BEND_IN_DEVIATIONS
        noise[n] = _lower_envelope(bends, stretch, scans(None, BASELINE_WIDTHS))
        signal[n, signal[n] < settings.noise_threshold * noise[n]] = 0
    return raw._replace(signal=signal, noise=noise)


def smoothing_weights(window: int) -> Array:
    """Savitzky and Golay's for a parabola. They keep a peak's area, and nearly its height."""
    half = window // 2
    weights = 3 * half * (half + 1) - 1 - 5 * np.arange(-half, half + 1) ** 2
    normalised: Array = weights / weights.sum()
    return normalised


def _lower_envelope(trace: Array, averaged: int, window: int) -> Array:
    """The trace without humps narrower than `window`. Averaging keeps noise from sinking it."""
    opened: Array = ndimage.grey_opening(ndimage.uniform_filter1d(trace, averaged), window)
    return np.maximum(opened, 0)
