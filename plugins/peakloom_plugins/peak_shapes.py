"""What can be read from a peak, whichever method or file it came from."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from peakloom import Peak, Profile

BASE_WIDTHS = 2.5  # a peak's bounds lie about this many half-height widths apart
EVEN_ENOUGH = 0.1  # of a step


def width_seconds(peak: Peak) -> float:
    """The full width at half height; NaN if the peak gives no hint of it."""
    if known := peak.quality.get("width_seconds"):
        return known
    if peak.profile and len(values := peak.profile.intensity) and values.max() > 0:
        return float(np.count_nonzero(values >= values.max() / 2) * peak.profile.step_seconds)
    if peak.start_seconds is not None and peak.end_seconds is not None:
        return (peak.end_seconds - peak.start_seconds) / BASE_WIDTHS or np.nan
    return np.nan


def size_of(peak: Peak) -> float:
    """The best measure of a peak's size that it has; 1 if it has none."""
    if size := peak.area or peak.height:
        return max(size, 1e-30)
    return (float(peak.spectrum.intensity.sum()) if peak.spectrum else 0.0) or 1.0


def even_profile(times: NDArray[Any], intensity: NDArray[Any]) -> Profile:
    """From readings at two or more rising times, which are resampled if their steps are uneven."""
    first, span, steps = float(times[0]), float(times[-1] - times[0]), len(times) - 1
    even = first + span / steps * np.arange(steps + 1)
    if np.abs(times - even).max() > EVEN_ENOUGH * span / steps:
        finest = max(float(np.quantile(np.diff(times), 0.1)), span / steps / 8)
        steps = int(np.ceil(span / finest))
        intensity = np.interp(first + span / steps * np.arange(steps + 1), times, intensity)
    return Profile(first, span / steps, intensity)
