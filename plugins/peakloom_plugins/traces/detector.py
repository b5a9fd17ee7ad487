"""The detector's noise, threshold and ceiling, learned from the run itself."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.traces.matrix import Traces

MEDIAN_OF_CHI_SQUARE = 0.455  # with one degree of freedom
LEAST_POINTS_IN_LEVEL = 30
MOST_NOISE_SAMPLES = 60_000
LEAST_POINTS_AT_CEILING = 3
CEILING_TOLERANCE = 0.002  # some detectors round their greatest value a little differently
# A background near the threshold flickers between zero and the threshold, which is noise too.
FLICKER_SHARE = 0.4
LEAST_ZEROS = 0.01  # of the readings: with fewer, the lowest is a background and no threshold
BLOCK_SCANS, WINDOW_BLOCKS = 6, 10  # noise is averaged over about as many scans as a peak has
FLAT = 2.5  # no block of a background is so many times its mean
MOST_EMPTY_BLOCKS = 2  # an ion at the edge of the range is in some scans only
FREQUENT_JUMPS = 0.1  # of the scans: far more than peaks begin and end in
ABRUPT = 20.0  # deviations of the noise at zero
LEAST_WINDOWS = 12
UNDERSTATED = 6.0  # small peaks raise the ratio up to 3 times; the least smoothing, over 10


class Detector(NamedTuple):
    """A reading `I` has the variance `constant + shot * I`.

    A zero means "below `threshold`", and a reading at `ceiling` means "at least".
    """

    constant: float
    shot: float
    threshold: float
    ceiling: float


class NoiseSamples(NamedTuple):
    """What some scans say of the detector. The slow figures are of blocks, not single scans."""

    readings: Array
    level: Array
    variance: Array
    slow_level: Array
    slow_variance: Array
    filled: int
    seen: int
    top: float


def sample_noise(traces: Traces, share: float = 1.0) -> NoiseSamples:
    """`share` is how much of the run these traces are."""
    signal = traces.signal
    readings = signal[signal > 0]
    stride = int(len(readings) / share) // MOST_NOISE_SAMPLES + 1
    level, variance = _flat_windows(signal)
    flat = ~np.isnan(level)
    return NoiseSamples(
        readings[::stride].copy(),
        *_noise_samples(signal, stride, len(readings)),
        level[flat],
        variance[flat],
        len(readings),
        int(np.count_nonzero(traces.seen)),
        float(readings.max(initial=0)),
    )


def learn_detector(parts: Sequence[NoiseSamples], intensity: Array) -> Detector:
    """The ceiling is read from the run's `intensity`, since a trace may add two readings up."""
    filled, seen = sum(part.filled for part in parts), sum(part.seen for part in parts)
    if not filled:
        return Detector(1.0, 0.0, 0.0, np.inf)
    readings, level, variance, *slow = map(
        np.concatenate, zip(*(p[:5] for p in parts), strict=True)
    )
    lowest = float(np.quantile(readings, 0.002))
    levels, variances = _variance_by_level(level, variance, lowest)
    constant, shot = 0.0, lowest / 4  # where no trace is long enough to show its noise
    if len(levels):
        # Levels that occur on sharp peaks only overstate the noise, so trust the low ratios.
        shot = float(np.quantile(variances / levels, 0.25))
        constant = float(np.median((variances - shot * levels)[:3]))
    shot = _unfiltered_shot(slow[0], slow[1], shot)
    threshold = lowest if filled < (1 - LEAST_ZEROS) * seen else 0.0
    # One ion gives `shot` counts, and no reading is surer than to one ion, not even a zero.
    constant = max(constant, (FLICKER_SHARE * threshold) ** 2, shot**2, (1e-3 * lowest) ** 2)
    return Detector(constant, shot, threshold, _find_ceiling(intensity))


def noise_floors(signal: Array, detector: Detector) -> Array:
    """Each trace's own `constant`, where its background shows more noise than the detector's.

    With no threshold, centroids of electronic noise wander from one nominal mass to the next,
    and an ion at the edge of the range comes and goes.
    """
    level, variance = _flat_windows(signal)
    floors = np.full(len(signal), detector.constant)
    flat = ~np.isnan(level)
    steady = np.flatnonzero(flat.sum(axis=1) >= max(flat.shape[1] / 2, 3))
    if len(steady):
        expected = detector.constant + detector.shot * level[steady]
        ratio = np.nanquantile(variance[steady] / expected, 0.25, axis=1)
        own = np.nanmedian(variance[steady] - expected, axis=1) + detector.constant
        floors[steady] = np.where(ratio > 1, own, detector.constant)
    abrupt = ABRUPT * np.sqrt(detector.constant)
    return np.asarray(np.maximum(floors, _flicker_variances(signal, abrupt)))


@kernel
def _flicker_variances(signal: Array, abrupt: float) -> Array:
    """For each trace that keeps jumping between zero and a clear reading, the typical square."""
    variances = np.zeros(len(signal))
    for ion in range(len(signal)):
        x, later, logarithms, count = signal[ion], signal[ion, 1:], 0.0, 0
        for t in range(len(later)):
            count += ((x[t] == 0) | (later[t] == 0)) & (x[t] + later[t] > abrupt)
        if count > FREQUENT_JUMPS * len(x):
            for t in range(len(later)):
                if min(x[t], later[t]) == 0 and x[t] + later[t] > abrupt:
                    logarithms += np.log(x[t] + later[t])
            variances[ion] = np.exp(2 * logarithms / count)
    return variances


def _unfiltered_shot(level: Array, variance: Array, shot: float) -> float:
    """Some instruments smooth their traces. That hides noise from one scan to the next only."""
    ratio, octave = variance / level, np.log2(level).round()
    bands = [band for n in np.unique(octave) if len(band := ratio[octave == n]) >= LEAST_WINDOWS]
    slow = min((float(np.median(band)) for band in bands), default=0.0)
    return slow if slow > UNDERSTATED * shot else shot


@kernel
def _flat_windows(signal: Array) -> tuple[Array, Array]:
    """`[ion, window]`: a background's level, and the variance that its block means imply.

    Both are NaN where the window holds a peak, or the trace is not above the threshold.
    """
    shape = len(signal), signal.shape[1] // (BLOCK_SCANS * WINDOW_BLOCKS)
    level, variance, means = np.full(shape, np.nan), np.full(shape, np.nan), np.empty(WINDOW_BLOCKS)
    for ion in range(shape[0]):
        for window in range(shape[1]):
            x = signal[ion, window * BLOCK_SCANS * WINDOW_BLOCKS :]
            empty, highest, total, squares = 0, 0.0, 0.0, 0.0
            for b in range(WINDOW_BLOCKS):
                means[b] = 0.0
                for t in range(BLOCK_SCANS):
                    means[b] += x[b * BLOCK_SCANS + t] / BLOCK_SCANS
                empty, highest = empty + (means[b] == 0), max(highest, means[b])
                total += means[b]
                if empty > MOST_EMPTY_BLOCKS:
                    break
                if b >= 2:
                    squares += (means[b] - 2 * means[b - 1] + means[b - 2]) ** 2 / 6
            if empty <= MOST_EMPTY_BLOCKS and highest < FLAT * total / WINDOW_BLOCKS:
                level[ion, window] = total / WINDOW_BLOCKS
                variance[ion, window] = BLOCK_SCANS * squares / (WINDOW_BLOCKS - 2)
    return level, variance


def _variance_by_level(level: Array, variance: Array, threshold: float) -> tuple[Array, Array]:
    octave = np.log2(np.maximum(level / threshold, 1)).astype(int)
    # In the first octave the threshold cuts off the low readings.
    usable = np.flatnonzero(np.bincount(octave) >= LEAST_POINTS_IN_LEVEL).tolist()
    usable = [n for n in usable if n > 0] or usable
    levels = np.array([np.median(level[octave == n]) for n in usable])
    variances = np.array([np.median(variance[octave == n]) for n in usable])
    return levels, variances / MEDIAN_OF_CHI_SQUARE


@kernel
def _noise_samples(signal: Array, stride: int, points: int) -> tuple[Array, Array]:
    """Levels and squared fourth differences, which cancel any cubic course of the signal."""
    level, variance = np.empty(points // stride + 1), np.empty(points // stride + 1)
    seen = count = 0
    for ion in range(signal.shape[0]):
        x, unbroken = signal[ion], 0
        for t in range(len(x)):
            unbroken = unbroken + 1 if x[t] > 0 else 0
            if unbroken >= 5:
                if seen % stride == 0:
                    difference = x[t] - 4.0 * x[t - 1] + 6.0 * x[t - 2] - 4.0 * x[t - 3] + x[t - 4]
                    level[count] = (x[t - 1] + x[t - 2] + x[t - 3]) / 3
                    variance[count] = difference**2 / 70  # the sum of the squared weights
                    count += 1
                seen += 1
    return level[:count], variance[:count]


def _find_ceiling(readings: Array) -> float:
    """The greatest reading is a ceiling if readings pile up at it, as no peak's top would."""
    top = float(readings.max())
    ceiling = top * (1 - CEILING_TOLERANCE)
    at_top = int(np.count_nonzero(readings >= ceiling))
    just_below = int(np.count_nonzero(readings >= top * (1 - 10 * CEILING_TOLERANCE))) - at_top
    return ceiling if at_top >= max(LEAST_POINTS_AT_CEILING, just_below) else np.inf
