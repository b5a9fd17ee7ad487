"""What can be read from a peak, whichever method or file it came from."""

from __future__ import annotations

import numpy as np

from peakloom import Peak

BASE_WIDTHS = 2.5  # a peak's bounds lie about this many half-height widths apart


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
