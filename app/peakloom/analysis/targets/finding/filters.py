"""Running filters over one short trace, where a library's call would cost more than its work."""

from __future__ import annotations

import numpy as np

from peakloom.kernels.compiler import kernel
from peakloom.model.arrays import Floats, Integers


@kernel()
def running_mean(values: Floats, reach: int) -> Floats:
    """Over `reach` points to either side. The end points stand for what lies beyond them."""
    means, last = np.empty(len(values)), len(values) - 1
    for n in range(len(values)):
        total = 0.0
        for m in range(n - reach, n + reach + 1):
            total += values[min(max(m, 0), last)]
        means[n] = total / (2 * reach + 1)
    return means


@kernel()
def extent(values: Floats, first: int, end: int) -> tuple[float, float]:
    """The least and the most from `first` up to `end`, which may lie outside."""
    least, most = np.inf, -np.inf
    for n in range(max(first, 0), min(end, len(values))):
        least, most = min(least, values[n]), max(most, values[n])
    return least, most


@kernel()
def mean_at(values: Floats, scans: Integers) -> float:
    total = 0.0
    for n in scans:
        total += values[n]
    return total / len(scans)


@kernel()
def above_envelope(values: Floats, scans: float, open_start: bool, open_end: bool) -> Floats:
    """Over the morphological opening, which follows slopes and passes level under narrower peaks.

    At an open end, what rises towards the edge counts as a peak rather than as a slope.
    """
    reach, count = max(int(scans / 2), 2), len(values)
    least = extent(values, 0, count)[0]
    padded = np.empty(count + 4 * reach)
    for n in range(2 * reach):
        padded[n] = least if open_start else values[0]
        padded[-1 - n] = least if open_end else values[-1]
    for n in range(count):
        padded[n + 2 * reach] = values[n]
    above = _negated_minima(_negated_minima(padded, 2 * reach + 1), 2 * reach + 1)
    for n in range(count):
        above[n] = values[n] - above[n]
    return above


@kernel()
def _negated_minima(values: Floats, span: int) -> Floats:
    """Of each whole stretch of `span` points, from running minima within blocks of that length."""
    count = len(values)
    forwards, backwards = np.empty(count), np.empty(count)
    for first in range(0, count, span):
        last, ahead, behind = min(first + span, count) - 1, np.inf, np.inf
        for n in range(last - first + 1):
            ahead, behind = min(ahead, values[first + n]), min(behind, values[last - n])
            forwards[first + n], backwards[last - n] = ahead, behind
    minima = np.empty(count - span + 1)
    for n in range(len(minima)):
        minima[n] = -min(backwards[n], forwards[n + span - 1])
    return minima
