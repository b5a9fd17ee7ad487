"""The continuous wavelet transform of a trace, its branches of maxima, and their markers."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, kernel

# Steps of one scan would leave a peak beside a larger one too few scales to make a branch.
SCALES_PER_OCTAVE = 4
SUPPORT = 4  # in scales: beyond it the Mexican hat is below 1% of its height
SCALES_PER_SPAN = 4  # a maximum wanders further at a coarser scale, so the search widens
ROUNDING = 1e-9  # of the trace's height: a smaller coefficient is the arithmetic's own noise
NO_MAXIMUM = -1


def scales_for(max_width: int, least_count: int) -> Array:
    """From 1 to half the greatest width: a peak's coefficients are largest a little below that."""
    count = max(int(np.ceil(SCALES_PER_OCTAVE * np.log2(max_width / 2))) + 1, least_count)
    return np.asarray(2 ** (np.arange(count) / SCALES_PER_OCTAVE))


@kernel
def transform(signal: Array, scales: Array) -> Array:
    """Mexican-hat coefficients `[level, scan]`. The trace goes on level past its ends."""
    count, margin = len(signal), int(SUPPORT * scales[-1])
    padded = np.concatenate((np.full(margin, signal[0]), signal, np.full(margin, signal[-1])))
    coefficients = np.zeros((len(scales), count))
    for level, scale in enumerate(scales):
        reach = int(SUPPORT * scale)
        square = (np.arange(-reach, reach + 1) / scale) ** 2
        hat = (1 - square) * np.exp(-square / 2) / np.sqrt(scale)
        hat -= hat.mean()  # so that a level baseline gives exactly nothing
        row = coefficients[level]
        for tap in range(len(hat)):
            shifted, weight = padded[margin - reach + tap :], hat[tap]
            for scan in range(count):
                row[scan] += weight * shifted[scan]
    return coefficients


@kernel
def find_branches(
    coefficients: Array, scales: Array, floor: float, min_span: int, max_gap: int
) -> list[Array]:
    """Link local maxima from the coarsest scale down. A branch is its scan at each scale."""
    levels, count = coefficients.shape
    branches = [np.empty(0, np.int64) for _ in range(0)]
    tips = [(0, 0) for _ in range(0)]  # each branch's last level and scan
    for level in range(levels - 1, -1, -1):
        row, free = coefficients[level], np.zeros(count, np.bool_)
        for scan in range(1, count - 1):
            free[scan] = row[scan] > max(row[scan - 1], floor) and row[scan] >= row[scan + 1]
        span = max(min_span, int(scales[level] / SCALES_PER_SPAN))
        for branch in range(len(branches)):
            last_level, tip = tips[branch]
            if last_level - level > max_gap + 1:
                continue
            best = NO_MAXIMUM
            for scan in range(max(tip - span, 0), min(tip + span + 1, count)):
                if free[scan] and (best == NO_MAXIMUM or abs(scan - tip) < abs(best - tip)):
                    best = scan
            if best != NO_MAXIMUM:
                branches[branch][level], tips[branch], free[best] = best, (level, best), False
        for start in np.flatnonzero(free):
            branches.append(np.full(levels, NO_MAXIMUM))
            branches[-1][level] = start
            tips.append((level, int(start)))
    return branches


@kernel
def find_markers(
    coefficients: Array, branch: Array, min_length: int, distance: float
) -> list[tuple[int, int]]:
    """The level and scan of each point of a branch that tops its neighbouring scales.

    Of markers within `distance` scans of each other, the finest stands for the peak: a coarser
    one takes in the neighbours too. Scale 1 is the noise, and marks a peak only if it is the top.
    """
    markers = [(0, 0) for _ in range(0)]
    levels = np.flatnonzero(branch != NO_MAXIMUM)
    if len(levels) < min_length:
        return markers
    values = np.array([coefficients[level, branch[level]] for level in levels])
    for n, level in enumerate(levels):
        above_finer = values[n] > values[n - 1] if n else values[n] == values.max()
        if above_finer and (n == len(levels) - 1 or values[n] >= values[n + 1]):
            apart = True
            for _, scan in markers:
                apart &= abs(branch[level] - scan) > distance
            if apart:
                markers.append((int(level), int(branch[level])))
    return markers
