"""A single signal at even steps, with the width of its peaks and the size of its noise."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from peakloom import Run
from peakloom_plugins.peak_shapes import even_profile

Array = NDArray[Any]

LEAST_POINTS = 16
TELLING_PEAKS, TELLING_SHARE = 30, 1e-3  # the tallest, down to this share of the very tallest
TELLING_NOISES = 12  # and clear of the noise, where any are
POINTS_IN_WIDTH = 12  # faster readings are averaged, which keeps every area
SMOOTHING = 0.15  # the standard deviation of the filter, in widths: it widens a peak by 6%
NOISE_WIDTHS = 4  # the length of the stretches whose scatter is the noise
QUIET_SHARE = 0.1  # of the stretches have no peak, even in a crowded run
QUIET_TO_USUAL = 1.6  # a straight line through so short a stretch takes up some of its noise
NOISE_STRETCHES, MOST_NOISE_RISE = 51, 2.0  # noise grows with the column's bleed
SPIKE_NOISES, LEAST_SPIKED_WIDTH = 10, 5
DIP_NOISES = 2


@dataclass(frozen=True)
class Trace:
    """`width` is that of the narrower peaks at half height, in points. `noise` is of `smooth`."""

    first_seconds: float
    step_seconds: float
    values: Array
    smooth: Array
    noise: Array
    width: float

    def seconds(self, point: float) -> float:
        return self.first_seconds + self.step_seconds * point


def trace_of(run: Run) -> Trace | None:
    """None if the run is too short or too flat to have a peak."""
    times, first = np.unique(run.rt_seconds, return_index=True)
    if len(times) < LEAST_POINTS or not np.ptp(run.intensity):
        return None
    # A profile is in single precision, which could not hold a faint peak on a high offset.
    values = run.intensity[first].astype(float)
    grid = even_profile(times, values)
    if len(grid.intensity) != len(values) or not np.array_equal(grid.intensity, np.float32(values)):
        values = np.interp(grid.rt_seconds, times, values)
    width = _usual_width(values)
    if width >= LEAST_SPIKED_WIDTH:
        values = _without_spikes(values)
    least_step = np.abs(np.diff(values))[np.diff(values) != 0].min(initial=np.ptp(values))
    joined = int(np.clip(width // POINTS_IN_WIDTH, 1, len(values) // LEAST_POINTS))
    values = values[: len(values) // joined * joined].reshape(-1, joined).mean(axis=1)
    width /= joined
    values = _without_dips(values, width)
    smooth = ndimage.gaussian_filter1d(values, SMOOTHING * width, mode="nearest")
    # A quiet signal may rest on one reading, and a simulated one may have no noise at all.
    least_noise = max(min(least_step / 3, 1e-3 * np.ptp(values)), 1e-8 * np.ptp(values), 1e-300)
    return Trace(
        first_seconds=grid.first_seconds + grid.step_seconds * (joined - 1) / 2,
        step_seconds=grid.step_seconds * joined,
        values=values,
        smooth=smooth,
        noise=np.maximum(_noise(smooth, width), least_noise),
        width=width,
    )


def _scatter(values: Array) -> float:
    """The standard deviation of the readings, as far as each is independent of the last."""
    return float(1.4826 * np.median(np.abs(np.diff(values, 2))) / np.sqrt(6))


def _usual_width(values: Array) -> float:
    """Noise that cuts into a peak makes it seem narrow, so the estimate smooths by its result."""
    calm, width = ndimage.median_filter(values, 3), 3.0
    for _ in range(3):
        smooth = ndimage.gaussian_filter1d(calm, SMOOTHING * width, mode="nearest")
        apexes, facts = signal.find_peaks(smooth, prominence=TELLING_SHARE**2 * np.ptp(smooth))
        if not len(apexes):
            break
        order = np.argsort(-facts["prominences"], kind="stable")[:TELLING_PEAKS]
        tallness = facts["prominences"][order]
        # The very tallest may be the solvent, which says nothing of the rest.
        least = max(
            TELLING_SHARE * tallness[:2].min(), TELLING_NOISES * _noise(smooth, width).min()
        )
        telling = order[tallness >= min(least, tallness[0])]
        widths = signal.peak_widths(smooth, apexes[telling])[0]
        width = float(np.clip(np.quantile(widths, 0.25), 2, max(len(values) / 20, 2)))
    return width


def _without_spikes(values: Array) -> Array:
    """A spike is one or two readings, far beyond any step between those around them."""
    calm = ndimage.median_filter(values, 5, mode="nearest")
    around = ndimage.maximum_filter1d(calm, 7) - ndimage.minimum_filter1d(calm, 7)
    is_spike = np.abs(values - calm) > around + SPIKE_NOISES * _scatter(values)
    return np.where(is_spike, calm, values)


def _without_dips(values: Array, width: float) -> Array:
    """A valve that switches dents the background, and what lies between two dents is no peak."""
    span = 2 * int(width / 2) + 1
    calm = ndimage.median_filter(values, span, mode="mirror")
    around = ndimage.maximum_filter1d(calm, span + 2) - ndimage.minimum_filter1d(calm, span + 2)
    is_dip = calm - values > 2 * around + DIP_NOISES * _scatter(values)
    return np.where(is_dip, calm, values)


def _noise(smooth: Array, width: float) -> Array:
    """Detectors filter their readings, so the noise is measured over a few peaks' widths."""
    length = int(min(max(NOISE_WIDTHS * width, LEAST_POINTS), len(smooth)))
    stretches = np.lib.stride_tricks.sliding_window_view(smooth, length)[:: length // 2]
    scatter = QUIET_TO_USUAL * signal.detrend(stretches, axis=1).std(axis=1)
    usual = np.quantile(scatter, QUIET_SHARE)
    near = ndimage.percentile_filter(scatter, 100 * QUIET_SHARE, 2 * NOISE_STRETCHES, mode="mirror")
    centres = length // 2 * np.arange(1, len(scatter) + 1)
    local = np.clip(near, usual, MOST_NOISE_RISE * usual)
    noise: Array = np.interp(np.arange(len(smooth)), centres, local)
    return noise
