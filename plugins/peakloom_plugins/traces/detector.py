"""The detector's noise, threshold and ceiling, learned from the run itself."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array, kernel

MEDIAN_OF_CHI_SQUARE = 0.455  # with one degree of freedom
LEAST_POINTS_IN_LEVEL = 30
MOST_NOISE_SAMPLES = 60_000
LEAST_POINTS_AT_CEILING = 3
CEILING_TOLERANCE = 0.002  # some detectors round their greatest value a little differently
# A background near the threshold flickers between zero and the threshold, which is noise too.
FLICKER_SHARE = 0.4


class Detector(NamedTuple):
    """A reading `I` has the variance `constant + shot * I`.

    A zero means "below `threshold`", and a reading at `ceiling` means "at least".
    """

    constant: float
    shot: float
    threshold: float
    ceiling: float


def learn_detector(signal: Array) -> Detector:
    readings = signal[signal > 0]
    if not len(readings):
        return Detector(1.0, 0.0, 0.0, np.inf)
    threshold = float(np.quantile(readings[:: len(readings) // MOST_NOISE_SAMPLES + 1], 0.002))
    levels, variances = _variance_by_level(signal, len(readings), threshold)
    constant, shot = 0.0, threshold / 4  # where no trace is long enough to show its noise
    if len(levels):
        # Levels that occur on sharp peaks only overstate the noise, so trust the low ratios.
        shot = float(np.quantile(variances / levels, 0.25))
        constant = float(np.median((variances - shot * levels)[:3]))
    # One ion gives `shot` counts, and no reading is surer than to one ion, not even a zero.
    constant = max(constant, (FLICKER_SHARE * threshold) ** 2, shot**2)
    return Detector(constant, shot, threshold, _find_ceiling(readings))


def _variance_by_level(signal: Array, points: int, threshold: float) -> tuple[Array, Array]:
    level, variance = _noise_samples(signal, points // MOST_NOISE_SAMPLES + 1, points)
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
