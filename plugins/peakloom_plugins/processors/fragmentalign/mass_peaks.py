"""Steps 3 and 4: the peaks of each smoothed mass chromatogram."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array, kernel

# Rounding must not break a flat top, which a mean filter makes of any narrow peak, into several.
FLAT = 1e-12


class MassPeaks(NamedTuple):
    """`start`, `top` and `end` are scans. `width` is the seconds spent above half the height."""

    trace: Array
    start: Array
    top: Array
    end: Array
    height: Array
    area: Array
    width: Array


def find_mass_peaks(signal: Array, seconds: Array, points: int) -> MassPeaks:
    """`signal[trace, scan]` has at least one trace."""
    found = [_peaks_of(_mean_filter(trace, points // 2), seconds) for trace in signal]
    trace = np.repeat(np.arange(len(found)), [len(peaks) for peaks in found])
    columns = np.concatenate(found).T
    return MassPeaks(trace, *columns[:3].astype(np.int64), *columns[3:])


@kernel
def _mean_filter(values: Array, reach: int) -> Array:
    """At either end of the run, the mean of the scans that there are."""
    smooth = np.empty(len(values))
    for scan in range(len(values)):
        first, last = max(scan - reach, 0), min(scan + reach + 1, len(values))
        total = 0.0
        for near in range(first, last):
            total += values[near]
        smooth[scan] = total / (last - first)
    return smooth


@kernel
def _peaks_of(smooth: Array, seconds: Array) -> Array:
    """A peak is a rise and then a fall. Its top is the middle of what is level between them."""
    peaks = np.empty((len(smooth) // 2, 6))
    count, start, risen, fallen, top = 0, -1, -1, -1, -1
    for scan in range(1, len(smooth) + 1):
        step = smooth[scan] - smooth[scan - 1] if scan < len(smooth) else np.inf
        if abs(step) <= FLAT * smooth[scan - 1]:
            continue
        if step > 0:
            if top >= 0:
                _measure(smooth, seconds, start, top, fallen, peaks[count])
                count, start, top = count + 1, -1, -1
            if start < 0:
                start = scan - 1
            risen = scan
        elif start >= 0:
            if top < 0:
                top = (risen + scan - 1) // 2
            fallen = scan
    return peaks[:count].copy()


@kernel
def _measure(smooth: Array, seconds: Array, start: int, top: int, end: int, out: Array) -> None:
    area = width = 0.0
    for scan in range(start, end):
        level, step = (smooth[scan] + smooth[scan + 1]) / 2, seconds[scan + 1] - seconds[scan]
        area += level * step
        if level >= smooth[top] / 2:
            width += step
    out[0], out[1], out[2] = start, top, end
    out[3], out[4], out[5] = smooth[top], area, width
