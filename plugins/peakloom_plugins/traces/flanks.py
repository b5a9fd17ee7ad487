"""What is asked of a profile's flanks: they fall, and under a neighbour they keep their course."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, kernel

COVER_ERROR = 0.3  # of a neighbour's signal, alike in all ions if it is an isomer
COURSE_ERROR = 0.25  # of the level, over a half width
LEAST_COURSE_ERROR = 0.002  # of the apex
SLOWEST_HALVING = 5.0  # half widths


@kernel
def continue_flanks(profile: Array, covered: Array, apex: float, left: float, right: float) -> None:
    """Walk down each flank, and believe it less the more it is `covered` by its neighbours.

    Where a like spectrum covers it, any share of the signal would fit. A Kalman filter then
    carries the flank on, steepening as a bell does; a tail steepens less, and not for long.
    """
    top = min(max(int(apex + 0.5), 0), len(profile) - 1)
    for step, half_width, stop in ((-1, left, -1), (1, right, len(profile))):
        lag, doubt = max(int(half_width / 2), 1), 0.0
        bend = 2 * np.log(2) / half_width**2
        steepening = bend * (min(left / right, 1.0) ** 2 if step > 0 else 1.0)
        for t in range(top + step, stop, step):
            last, away = max(profile[t - step], 0.0), abs(t - apex) / half_width
            if away < 0.7:
                continue
            back = min(lag, abs(t - top) - 1)
            slope = -bend * (abs(t - apex) - 0.5)
            if back and last > 0 and profile[t - step * (back + 1)] > 0:
                slope = np.log(last / profile[t - step * (back + 1)]) / back
                slope -= steepening * (back + 1) / 2 * (step < 0 or away < 2)
            decay = np.exp(min(slope, -np.log(2) / (SLOWEST_HALVING * half_width)))
            doubt = doubt * decay**2 + (COURSE_ERROR * last * decay) ** 2 / half_width
            doubt += LEAST_COURSE_ERROR**2 / half_width
            gain = doubt / (doubt + (COVER_ERROR * covered[t]) ** 2)
            profile[t] = last * decay + gain * (profile[t] - last * decay)
            doubt *= 1 - gain


@kernel
def make_unimodal(profile: Array, variance: Array, apex: float, left: float, right: float) -> None:
    """Make each flank fall. Past a clear valley lies another peak, so there the flank decays."""
    top = min(max(int(apex + 0.5), 0), len(profile) - 1)
    for step, half_width, stop in ((-1, left, -1), (1, right, len(profile))):
        lowest, valley = top, -1
        for t in range(top, stop, step):
            margin = 4 * np.sqrt(variance[t] + variance[lowest]) + 0.15 * abs(profile[lowest])
            if profile[t] < profile[lowest] or abs(t - apex) < 0.3 * half_width:
                lowest = t
            elif profile[t] > profile[lowest] + margin:
                valley = lowest
                break
        if valley >= 0:
            # At a valley about half of the signal is the neighbour's: leave the trace before that.
            start = valley
            while abs(start - apex) > half_width + 1 and profile[start] < 2 * profile[valley]:
                start -= step
            decay = 0.5 ** (1.5 / half_width)
            if start != top and 0 < profile[start] < profile[start - step]:
                decay = min(profile[start] / profile[start - step], 0.5 ** (0.7 / half_width))
            for t in range(start + step, stop, step):
                profile[t] = min(profile[t], profile[t - step] * decay)
        _pool_rises(profile, top + step * int(0.3 * half_width + 1), stop, step)


@kernel
def _pool_rises(profile: Array, start: int, stop: int, step: int) -> None:
    """The nearest sequence that never rises (pool adjacent violators), cut off at zero."""
    means, sizes, blocks = np.empty(len(profile)), np.empty(len(profile), np.int64), 0
    for t in range(start, stop, step):
        mean, size = profile[t], 1
        while blocks and means[blocks - 1] < mean:
            blocks -= 1
            mean = (mean * size + means[blocks] * sizes[blocks]) / (size + sizes[blocks])
            size += sizes[blocks]
        means[blocks], sizes[blocks] = mean, size
        blocks += 1
    t = start
    for block in range(blocks):
        for _ in range(sizes[block]):
            profile[t] = max(means[block], 0.0)
            t += step
