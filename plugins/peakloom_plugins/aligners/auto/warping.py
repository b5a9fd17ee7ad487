"""Retention correction: a smooth, rising map from one sample's times onto the consensus."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.aligners.auto.evidence import BEST_ODDS, find_alike
from peakloom_plugins.aligners.auto.pool import Items
from peakloom_plugins.aligners.auto.tolerances import Tolerances
from peakloom_plugins.compiled import Array, kernel

MOST_LANDMARKS = 120  # a sample's largest peaks are enough to follow its drift
MOST_PAIRS = 1000
LOOK_BACK = 150  # pairs that are tried as the one before, in a chain
DRIFT_SLOPE = 0.02  # how much two compounds' shifts may differ for each second between them
SMOOTHING_LANDMARKS = 10
LEAST_SLOPE = 0.2  # corrected time never advances more slowly than this


def find_landmarks(
    peaks: Items, rows: Items, trust: Array, max_shift: float, jitter: float, tolerances: Tolerances
) -> tuple[Array, Array]:
    """Peaks and rows that match, in the chain whose shift changes most smoothly along the run."""
    large = np.sort(np.argsort(-peaks.size, kind="stable")[:MOST_LANDMARKS])
    first, row, likeness = find_alike(
        peaks.take(large), rows, np.full(len(large), max_shift), tolerances
    )
    peak = large[first]
    size_gap = peaks.size[peak] - rows.size[row]
    worth = (likeness / BEST_ODDS) ** 2 * trust[row] / (1 + (size_gap / 1.5) ** 2)
    worth *= np.sqrt(worth / np.bincount(peak, worth)[peak])  # an ambiguous match counts for less
    least = np.partition(worth, -MOST_PAIRS)[-MOST_PAIRS] if len(worth) > MOST_PAIRS else 0
    best = np.flatnonzero(worth >= least)
    peak, row, worth = peak[best], row[best], worth[best]
    if not len(peak):
        return peak, row
    shift = rows.rt[row] - peaks.rt[peak]
    worth = worth / np.quantile(worth, 0.9)
    chain = _best_chain(peaks.rt[peak], shift, worth, jitter, max(max_shift, 1e-9))
    return peak[chain], row[chain]


@kernel
def _best_chain(time: Array, shift: Array, worth: Array, jitter: float, max_shift: float) -> Array:
    """Dynamic programming over pairs in order of time: their worth, less each change of shift."""
    total, before = np.empty(len(time)), np.full(len(time), -1)
    last = 0
    for j in range(len(time)):
        best = -2 * abs(shift[j]) / max_shift  # other things equal, the smaller shift is likelier
        for i in range(max(j - LOOK_BACK, 0), j):
            gap, change = time[j] - time[i], shift[j] - shift[i]
            if gap > 0 and gap + change > 0:
                value = total[i] - 0.5 * abs(change) / (jitter + DRIFT_SLOPE * gap)
                if value > best:
                    best, before[j] = value, i
        total[j] = best + worth[j]
        last = j if total[j] > total[last] else last
    chosen = np.zeros(len(time), np.bool_)
    while last >= 0:
        chosen[last], last = True, before[last]
    return chosen


def smooth_shift(
    time: Array, shift: Array, knots: Array, jitter: float, weight: Array | float = 1.0
) -> Array:
    """The shift at each knot, by local lines that discount stray landmarks (Cleveland 1979)."""
    if not len(time):
        return np.zeros(len(knots))
    count = min(max(SMOOTHING_LANDMARKS, int(np.sqrt(len(time)))), len(time))
    inside = np.clip(knots, time[0], time[-1])
    trust, fitted = np.ones(len(time)), np.full(len(knots), np.median(shift))
    for _ in range(3):
        fitted = _local_lines(time, shift, trust * weight, inside, count)
        residual = shift - np.interp(time, knots, fitted)
        trust = 1 / (1 + (residual / max(3 * np.median(np.abs(residual)), jitter / 20)) ** 2) ** 2
    return fitted


def keep_rising(knots: Array, shift: Array) -> Array:
    """The shift, changed where corrected time would stand still or run backwards."""
    spare = shift + (1 - LEAST_SLOPE) * knots
    rising: Array = (np.maximum.accumulate(spare) + np.minimum.accumulate(spare[::-1])[::-1]) / 2
    return rising - (1 - LEAST_SLOPE) * knots


@kernel
def _local_lines(time: Array, shift: Array, trust: Array, knots: Array, count: int) -> Array:
    fitted, start = np.empty(len(knots)), 0
    for k in range(len(knots)):
        while start + count < len(time) and time[start + count] - knots[k] < knots[k] - time[start]:
            start += 1
        # Across a gap, the landmarks on its far side count too.
        low, high = max(start - 1, 0), min(start + count + 1, len(time))
        radius = 1.2 * max(knots[k] - time[low], time[high - 1] - knots[k]) + 1e-9
        w = wx = wy = wxx = wxy = 0.0
        for n in range(low, high):
            x = (time[n] - knots[k]) / radius
            weight = trust[n] * (1 - abs(x) ** 3) ** 3
            w, wx, wy = w + weight, wx + weight * x, wy + weight * shift[n]
            wxx, wxy = wxx + weight * x * x, wxy + weight * x * shift[n]
        wxx += 0.003 * w  # a slope from landmarks that huddle together is not to be trusted
        fitted[k] = (wxx * wy - wx * wxy) / (w * wxx - wx * wx)
    return fitted
