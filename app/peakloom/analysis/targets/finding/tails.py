"""Taking a steep background away from under a chosen peak, which a straight line would cut short.

It is fitted as a sum of decays on both sides. What is left is integrated as any trace is.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from peakloom.analysis.targets.areas import Bounds
from peakloom.analysis.targets.finding.filters import extent, running_mean
from peakloom.analysis.targets.finding.noise import smoothing_span
from peakloom.analysis.targets.finding.peaks import Summit, Survey, survey
from peakloom.analysis.targets.finding.riders import CARRIER_RATIO
from peakloom.kernels.compiler import kernel
from peakloom.model.arrays import Floats

LEAST_TILT = 0.007  # of the height, in one width
TILT_COST = 3.0  # a straight baseline takes about so many times the tilt from the area
TILT_DEVIATIONS = 5.0
LEAST_FALL = 0.04  # of the height, from one side to the other
BEFORE, AFTER = 4.0, 7.0  # widths that are fitted; a peak's own tail is the longer side
FRONT, BACK = 1.5, 3.0  # widths: further from any top, the background is bare
HIGHEST_FLANK = 0.3  # of a carrier's height: further up, its flank is no decay
ROUGHNESS = 1e-3  # of its height: a real tail is no exact sum of decays
DECAYS, ROUNDS = 24, 12


class Levelled(NamedTuple):
    """`found` is of what is left around the peak, and `background[ion, scan]` was taken from it."""

    found: Survey
    summit: Summit
    background: Floats
    misfit: float  # how far it lies from the bare trace beside the peak


def tilt_of(found: Survey, summit: Summit, bounds: Bounds, summed: int) -> float:
    """By what share of the peak's height the background falls in one width, if it clearly does.

    On a slope, a level baseline ends on the peak's foot. The trace then goes on falling beyond it.
    """
    left, right = bounds.ends(summed)
    times, width = found.excerpt.rt_seconds, summit.width
    fall, lasts = abs(left - right), bounds.end - bounds.start
    before = _mean_between(times, found.smooth, bounds.start - width, bounds.start)
    after = _mean_between(times, found.smooth, bounds.end, bounds.end + width)
    least = TILT_DEVIATIONS * found.noise
    undercut = max(min(left, right) - min(before, after), 0)
    slope = fall / lasts if fall > least else 0.0
    undercut = max(undercut, _carried(found, summit, bounds, (left, right)) / 2)
    return max(slope * width, undercut if undercut > least / 2 else 0.0) / summit.height


def _carried(found: Survey, summit: Summit, bounds: Bounds, levels: tuple[float, float]) -> float:
    """How high a perpendicular stands on something far larger, whose flank goes on beneath."""
    times, most = found.excerpt.rt_seconds, 0.0
    for valley, seconds, level in zip((summit.first, summit.last), bounds, levels, strict=False):
        if times[valley] == seconds:
            beside = [
                x.height
                for x in found.summits
                if x.scan != summit.scan and valley in (x.first, x.last)
            ]
            if min(beside, default=np.inf) > CARRIER_RATIO * summit.height:
                most = max(most, found.smooth[valley] - level)
    return most


@kernel()
def _mean_between(times: Floats, values: Floats, start: float, end: float) -> float:
    total, count = 0.0, 0
    for n in range(len(times)):
        if start < times[n] < end:
            total, count = total + values[n], count + 1
    return total / count if count else np.inf


def is_on_slope(found: Survey, summit: Summit, bounds: Bounds) -> bool:
    """Whether its two sides differ further out too, as they do not between mere neighbours."""
    edges = bounds.start - BEFORE * summit.width, bounds.end + BEFORE * summit.width
    first, end = found.excerpt.rt_seconds.searchsorted(edges).tolist()
    before, after = extent(found.smooth, first, summit.scan), extent(found.smooth, summit.scan, end)
    return abs(before[0] - after[0]) > max(
        LEAST_FALL * summit.height, TILT_DEVIATIONS * found.noise
    )


def levelled(found: Survey, summit: Summit, summed: int, width: float) -> Levelled | None:
    """None if there is no bare background on both sides, or no peak is left."""
    scans = max(width, summit.width) / found.step_seconds
    span = _stretch(found, summit, scans)
    if min(summit.scan - span.start, span.stop - summit.scan) < (FRONT + 0.5) * scans:
        return None
    times, intensity = found.excerpt.rt_seconds[span], found.excerpt.intensity[:, span]
    background = _fitted(times, intensity, summed, found.smooth[span], found.noise, scans)
    if background is None:
        return None
    left = replace(found.excerpt, rt_seconds=times, intensity=intensity - background)
    rest = survey(left, summed, width)
    own = min(rest.summits, key=lambda other: abs(other.apex - summit.apex), default=None)
    if own is None or abs(own.apex - summit.apex) > max(width, summit.width) / 2:
        return None
    return Levelled(rest, own, background, _misfit(rest, own))


def _stretch(found: Survey, summit: Summit, scans: float) -> slice:
    """It takes in the neighbours that share the background, and stops on the flank of a carrier."""
    smooth, apex = found.smooth, summit.scan
    low, high, first, end = apex - BEFORE * scans, apex + AFTER * scans, 0, len(smooth)
    for other in found.summits:
        if other.height > CARRIER_RATIO * summit.height and not other.rides:
            level = smooth[other.scan] - (1 - HIGHEST_FLANK) * other.height
            if other.scan < apex:
                first = other.scan + int((smooth[other.scan : apex + 1] <= level).argmax())
            else:
                flank = smooth[apex : other.scan + 1][::-1]
                end = min(end, other.scan - int((flank <= level).argmax()))
        elif -BEFORE - BACK < (other.scan - apex) / scans < AFTER + FRONT:
            low, high = min(low, other.scan - BEFORE * scans), max(high, other.scan + AFTER * scans)
    return slice(max(int(low), first), min(int(high) + 1, end))


def _fitted(
    times: Floats, intensity: Floats, summed: int, smooth: Floats, noise: float, scans: float
) -> Floats | None:
    """From a string drawn tight beneath the trace. Scans count for less as they stand above it.

    Each ion gets its own share of the curve.
    """
    from scipy.ndimage import maximum_filter1d  # these are slow to load, and seldom needed
    from scipy.optimize import isotonic_regression, nnls

    steps, trace = np.diff(times), np.nansum(intensity[:summed], axis=0, dtype=float)
    slopes = isotonic_regression(np.diff(smooth) / steps, weights=steps).x
    curve = smooth[0] + np.append(0, np.cumsum(slopes * steps))
    along = np.abs(times - times[0 if smooth[0] > smooth[-1] else -1]) / np.ptp(times)
    decays = np.exp(-along[:, None] / np.geomspace(scans / len(times) / 3, 3, DECAYS))
    terms = np.column_stack([decays, np.ones(len(times)), along, -along, -np.ones(len(times))])
    floor, unit = curve.min(), np.ptp(smooth)
    scatter = noise + ROUGHNESS * (curve - floor)
    for _ in range(ROUNDS):
        excess = running_mean(trace - curve, smoothing_span(scans) // 2)
        above = maximum_filter1d(np.maximum(excess, 0), int(scans) | 1)
        weights = noise / (scatter + above**2 / (4 * scatter))
        try:
            sizes, _ = nnls(
                terms * weights[:, None], (trace - floor) / unit * weights, maxiter=50 * DECAYS
            )
        except RuntimeError:
            return None
        before, curve = curve, floor + unit * (terms @ sizes)
        if (np.abs(curve - before) < scatter / 2).all():
            break
    shapes = np.array([np.ones(len(times)), along, (curve - floor) / unit])
    return np.asarray((intensity * weights) @ np.linalg.pinv(shapes * weights, 1e-9) @ shapes)


def _misfit(rest: Survey, own: Summit) -> float:
    times = rest.excerpt.rt_seconds
    is_bare = np.ones(len(times), bool)
    for other in rest.summits:
        if other.height > own.height / CARRIER_RATIO:
            off = (times - other.apex) / other.width
            is_bare &= (off < -FRONT) | (off > BACK)
    bare, count = np.flatnonzero(is_bare), int(own.width / rest.step_seconds) + 1
    sides = bare[bare < own.scan][-count:], bare[bare > own.scan][:count]
    if min(map(len, sides)) < count / 2:
        return np.inf
    return max(float(np.mean([np.abs(rest.smooth[side]).mean() for side in sides])) - rest.noise, 0)
