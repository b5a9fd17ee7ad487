"""Where each peak of a single signal rises from its background, and where it returns."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal

from peakloom_plugins.single_signal.trace import Array, Trace

LEAST_DIP = 0.005  # of the signal's level: noise grows with it, and frays the top of a large peak
TREND_WIDTHS = 10  # the background's slope is the median over so many widths
LEAST_TILT = 0.5  # a peak with no top of its own lies on a slope: its heights in a width
SWELL_WIDTHS = 10
MOST_BEND = 2.0  # the background's slope under a peak, against that on its gentler side
STEEPEST_BELL, STEEP_NOISES = 4.0, 15  # in heights a width; a Gaussian's steepest slope is 1.4
KNEE_FALL, KNEE_DECAY = 0.15, 0.8  # a flank that is so gentle, and hardly levels off any more,
KNEE_WIDTHS = 4  # but goes on for so long, is the background's
FLAT = 0.001  # of a peak's height, in one width: a flank that falls by less has ended
LEAST_GAP = 0.5  # in widths: a shorter level stretch is a valley, and no return to the background
MOST_WIDTHS = 12  # from the top to either end


class Outline(NamedTuple):
    """In points. `rise` is the height over the higher of the valleys beside it."""

    start: int
    apex: int
    end: int
    width: float
    rise: float


class Top(NamedTuple):
    apex: int
    left: int  # where it is half as high
    right: int
    rise: float


def find_tops(trace: Trace, least_noises: float) -> list[Top]:
    """Maxima of the signal, and those that appear once the slope of a solvent's tail is gone."""
    tops = _maxima(trace, trace.smooth, least_noises)
    slope = np.gradient(trace.smooth)
    trend = ndimage.median_filter(slope, 2 * int(TREND_WIDTHS * trace.width / 2) + 1)
    taken = np.zeros(len(slope), bool)
    for top in tops:
        reach = max(top.right - top.left, int(trace.width)) // 2
        taken[max(top.left - reach, 0) : top.right + reach + 1] = True
    levelled = trace.smooth - ndimage.gaussian_filter1d(_integral(trend), trace.width / 4)
    for top in _maxima(trace, levelled, 2 * least_noises):
        width = top.right - top.left
        is_tilted = abs(trend[top.apex]) * width > LEAST_TILT * top.rise
        is_narrow = trace.width / 2 <= width <= TREND_WIDTHS * trace.width / 3
        if is_tilted and is_narrow and not taken[top.left : top.right + 1].any():
            tops.append(top)
    tops.sort()
    return [top for n, top in enumerate(tops) if not _is_swell(top, tops[max(n - 3, 0) : n + 4])]


def _is_swell(top: Top, around: list[Top]) -> bool:
    """The background's own rise and fall is far wider than a taller peak nearby."""
    taller = [other.right - other.left for other in around if other.rise > top.rise]
    return bool(taller and top.right - top.left > SWELL_WIDTHS * np.median(taller))


def _integral(slope: Array) -> Array:
    return np.asarray(np.cumsum(slope) - slope / 2)


def _maxima(trace: Trace, curve: Array, least_noises: float) -> list[Top]:
    level = trace.smooth - np.quantile(trace.smooth, 0.1)
    least = np.maximum(least_noises * trace.noise, LEAST_DIP * level)
    apexes, facts = signal.find_peaks(curve, prominence=least)
    # The tallest of a group is measured to the group's feet, which is not its own width.
    valleys = _valleys(curve, apexes.tolist())
    rises = curve[apexes] - np.maximum(curve[valleys[:-1]], curve[valleys[1:]])
    rises = np.maximum(rises, trace.noise[apexes])  # twin tops may be parted by rounding alone
    _, _, left, right = signal.peak_widths(curve, apexes, 0.5, (rises, valleys[:-1], valleys[1:]))
    tops = (
        Top(int(apex), int(low), int(np.ceil(high)), float(rise))
        for apex, low, high, rise in zip(apexes, left, right, facts["prominences"], strict=True)
    )
    return [_off_its_swell(trace, curve, top) for top in tops]


def _off_its_swell(trace: Trace, curve: Array, top: Top) -> Top:
    """A peak on top of a swell is far steeper on both sides than the width of the two implies."""
    up, down = np.diff(curve[top.left : top.apex + 1]), -np.diff(curve[top.apex : top.right + 1])
    if not (len(up) and len(down)):
        return top
    steepness = min(up.max(), down.max())
    is_real = steepness * trace.width > STEEP_NOISES * trace.noise[top.apex]
    if not (is_real and steepness * (top.right - top.left) > STEEPEST_BELL * top.rise):
        return top
    return top._replace(left=top.left + int(up.argmax()), right=top.apex + int(down.argmax()) + 1)


def _valleys(curve: Array, apexes: list[int]) -> Array:
    """The lowest point before each apex, and after the last."""
    pairs = pairwise([0, *apexes, len(curve) - 1])
    return np.array([a + curve[a : b + 1].argmin() for a, b in pairs], np.intp)


def outlines_of(trace: Trace, tops: list[Top]) -> list[Outline]:
    """Neighbours whose flanks meet share the valley between them."""
    if not tops:
        return []
    slope, outlines = np.gradient(trace.smooth), []
    widths = [max(top.right - top.left, trace.width) for top in tops]
    tilts = [_tilt(slope, top.apex, width) for top, width in zip(tops, widths, strict=True)]
    valleys = [
        _valley(trace, earlier, later, tilts[n + (later.rise < earlier.rise)])
        for n, (earlier, later) in enumerate(pairwise(tops))
    ]
    parts = [0, *valleys, len(slope) - 1]
    for top, width, tilt, (low, high) in zip(tops, widths, tilts, pairwise(parts), strict=True):
        start = _foot(trace, top, max(top.left, low), low, width, tilt)
        end = _foot(trace, top, min(top.right, high), high, width, tilt)
        outlines.append(
            Outline(min(start, top.apex), top.apex, max(end, top.apex), width, top.rise)
        )
    for n, (earlier, later) in enumerate(pairwise(outlines)):
        if later.start - earlier.end < LEAST_GAP * min(earlier.width, later.width):
            outlines[n] = outlines[n]._replace(end=parts[n + 1])
            outlines[n + 1] = later._replace(start=parts[n + 1])
    return outlines


def _valley(trace: Trace, earlier: Top, later: Top, tilt: float) -> int:
    """The lowest point between two tops, against the slope on which the smaller one stands."""
    low, high = min(earlier.right, later.apex), max(later.left, earlier.apex)
    points = np.arange(min(low, high), max(low, high) + 1)
    return int(points[np.argmin(trace.smooth[points] - tilt * points)])


def _tilt(slope: Array, apex: int, width: float) -> float:
    """The slope that the background has on both sides. A peak's own tail is on one only."""
    near, far = int(1.5 * width), int(TREND_WIDTHS * width / 2) + 2
    sides = slope[max(apex - far, 0) : max(apex - near, 0)], slope[apex + near : apex + far]
    before, after = (float(np.median(side)) if len(side) else 0.0 for side in sides)
    if before * after <= 0:
        return 0.0
    return min((before + after) / 2, MOST_BEND * before, MOST_BEND * after, key=abs)


def _foot(trace: Trace, top: Top, half: int, limit: int, width: float, tilt: float) -> int:
    """Walk down from half height, towards `limit`, until the next width brings no real fall."""
    way, span = 1 if limit > top.apex else -1, max(round(width), 1)
    points = np.arange(half, limit + way, way)[: MOST_WIDTHS * span]
    if len(points) < 2:
        return limit
    flank = trace.smooth[points] - tilt * (points - top.apex)
    flank = ndimage.uniform_filter1d(flank, span // 4 * 2 + 1, mode="nearest")
    ahead = ndimage.minimum_filter1d(flank, span + 1, mode="nearest", origin=-((span + 1) // 2))
    height = trace.smooth[top.apex] - flank
    fall = flank - ahead
    flat = np.flatnonzero(fall <= np.maximum(FLAT * height, trace.noise[top.apex] / 2))
    foot = flat[0] if len(flat) else len(points)
    now, next_ = fall[:-span], fall[span:]
    knees = np.flatnonzero((now <= KNEE_FALL * height[:-span]) & (next_ >= KNEE_DECAY * now))
    if len(knees) and knees[0] + KNEE_WIDTHS * span < foot:
        return int(points[knees[0]])
    # What is left of the fall belongs to the peak too.
    return int(points[min(foot + span // 2, len(points) - 1)])
