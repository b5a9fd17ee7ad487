"""The bounds and baseline of a chosen peak."""

from __future__ import annotations

import numpy as np

from peakloom.analysis.targets.areas import Bounds
from peakloom.analysis.targets.finding.filters import above_envelope, mean_at
from peakloom.analysis.targets.finding.peaks import BASELINE_WIDTHS, Summit, Survey
from peakloom.kernels.compiler import kernel
from peakloom.model.arrays import Floats, Integers

END_SHARE = 0.001  # of its height: where a peak ends, if noise does not end it sooner
QUIET_DEVIATIONS = 4.0  # above the lower envelope, which itself lies about 2 below the mean
LEVEL_DEVIATIONS = 10.0  # more than quiet scans differ by through noise and a fading foot
RIDER_RATIO, RIDER_VALLEY = 10.0, 0.25  # a neighbour so much higher, with a valley so high
SHELF_WIDTHS, SHELF_FALL = 2.0, 0.8  # within so many widths, any true tail falls further
LEAST_SHELF = 0.05  # of the height
EDGE_WIDTHS = 3.0


def bounds_of(found: Survey, summit: Summit, width_seconds: float) -> tuple[Bounds, bool]:
    """From baseline to baseline, with a perpendicular at the valley to a neighbour.

    A peak on the flank of a far larger one, or on a shelf, is skimmed off; that is said too.
    """
    times, smooth = found.excerpt.rt_seconds, found.smooth
    scans = max(width_seconds, summit.width) / found.step_seconds
    if tangent := _off_flank(found, summit):
        (before, after), is_skimmed = tangent, True
    else:
        before, after, is_skimmed = _anchors(smooth, found.noise, *summit[:3], scans)
    intensity = found.excerpt.intensity.astype(float)
    line = _line(times, smooth, intensity, found.noise, *summit[:3], before, after)
    return Bounds(*line), is_skimmed


@kernel()
def _line(
    times: Floats,
    smooth: Floats,
    intensity: Floats,
    noise: float,
    apex: int,
    first: int,
    last: int,
    before: Integers,
    after: Integers,
) -> tuple[float, float, Floats]:
    """The `Bounds` at which the peak meets the line between the scans `before` and `after` it."""
    early, late = mean_at(times, before), mean_at(times, after)
    left, right = mean_at(smooth, before), mean_at(smooth, after)
    height = smooth[apex] - left - (right - left) * _along(times[apex], early, late)
    start, end = first, last
    for n in range(first, last + 1):
        excess = smooth[n] - left - (right - left) * _along(times[n], early, late)
        if excess <= max(END_SHARE * height, noise) and n != apex:
            start, end = (n, end) if n < apex else (start, min(n, end))
    baseline = np.empty((len(intensity), 2))
    for ion in range(len(intensity)):
        left, right = mean_at(intensity[ion], before), mean_at(intensity[ion], after)
        baseline[ion, 0] = left + (right - left) * _along(times[start], early, late)
        baseline[ion, 1] = left + (right - left) * _along(times[end], early, late)
    return times[start], times[end], baseline


@kernel()
def _along(seconds: float, early: float, late: float) -> float:
    return min(max((seconds - early) / (late - early), 0.0), 1.0) if late > early else 0.0


@kernel()
def _anchors(
    smooth: Floats, noise: float, apex: int, first: int, last: int, scans: float
) -> tuple[Integers, Integers, bool]:
    """On either side the nearest stretch of baseline, or a shelf; and whether there is a shelf.

    One side serves for both if it must.
    """
    edge = EDGE_WIDTHS * scans
    above = above_envelope(smooth, BASELINE_WIDTHS * scans, apex < edge, len(smooth) - apex < edge)
    before = _quiet_scans(smooth, above, noise, apex, -1, scans)
    after = _quiet_scans(smooth, above, noise, apex, 1, scans)
    if not len(before) and not len(after):
        before = np.full(1, smooth.argmin())
    before, after = before if len(before) else after, after if len(after) else before
    front = _shelf(smooth, mean_at(smooth, before), noise, apex, first, scans)
    back = _shelf(smooth, mean_at(smooth, after), noise, apex, last, scans)
    return front if len(front) else before, back if len(back) else after, len(front) + len(back) > 0


@kernel()
def _quiet_scans(
    smooth: Floats, above: Floats, noise: float, apex: int, step: int, scans: float
) -> Integers:
    quiet, count = np.empty(int(2 * scans) + 1, np.int64), 0
    for n in range(apex + step, len(smooth) if step > 0 else -1, step):
        if above[n] > min(QUIET_DEVIATIONS * noise, above[apex] / 2):
            continue
        # A step or a dip further out, as where a SIM group changes, is not this peak's baseline.
        if count and (
            abs(n - quiet[0]) > 2 * scans
            or abs(smooth[n] - smooth[quiet[0]]) > LEVEL_DEVIATIONS * noise
        ):
            break
        quiet[count] = n
        count += 1
    return quiet[count // 3 : count]  # the first are still the peak's foot


@kernel()
def _shelf(
    smooth: Floats, floor: float, noise: float, apex: int, limit: int, scans: float
) -> Integers:
    """The scans where a flank levels out well above the baseline, as it does on a broad hump."""
    step, span = 1 if limit > apex else -1, int(SHELF_WIDTHS * scans) + 1
    above, lowest = np.empty(abs(limit - apex) + 1), np.inf
    least = max(LEAST_SHELF * (smooth[apex] - floor), QUIET_DEVIATIONS * noise)
    for n in range(len(above)):
        lowest = min(lowest, smooth[apex + step * n] - floor)
        above[n] = lowest
        near = above[max(n - span, 0)]
        if n >= span and near < above[0] / 2 and lowest > max(least, SHELF_FALL * near):
            start = apex + step * (n - span)
            return np.arange(start, start + step * (span // 2 + 1), step)
    return np.empty(0, np.int64)


def _off_flank(found: Survey, summit: Summit) -> list[np.ndarray] | None:
    """The valley to a far higher neighbour, and where a tangent from there touches the trace."""
    if summit.rides:
        return [np.array([summit.first]), np.array([summit.last])]
    smooth = found.smooth
    floor = smooth[summit.scan] - summit.height
    for other in found.summits:
        behind = other.last == summit.first
        valley = summit.first if behind else summit.last
        if (
            (behind or other.first == summit.last)
            and other.height > RIDER_RATIO * summit.height
            and smooth[valley] - floor > RIDER_VALLEY * summit.height
        ):
            far = np.arange(
                *((summit.scan, summit.last) if behind else (summit.first, summit.scan))
            )
            far += behind
            slopes = (smooth[far] - smooth[valley]) / np.abs(far - valley)
            return [np.array([scan]) for scan in sorted((valley, int(far[slopes.argmin()])))]
    return None
