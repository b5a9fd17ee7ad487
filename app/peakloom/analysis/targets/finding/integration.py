"""The bounds and baseline of a chosen peak."""

from __future__ import annotations

import numpy as np

from peakloom.analysis.targets.areas import Bounds
from peakloom.analysis.targets.finding.peaks import BASELINE_WIDTHS, Summit, Survey, lower_envelope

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
    skimming = _off_flank(found, summit)
    anchors = skimming or _quiet_scans(found, summit, scans)
    for side in () if skimming else (0, 1):
        if (shelf := _shelf(found, summit, anchors[side], side, scans)) is not None:
            anchors[side], skimming = shelf, anchors
    anchor_times = [float(times[chosen].mean()) for chosen in anchors]
    levels = np.column_stack(
        [found.excerpt.intensity[:, chosen].mean(axis=1, dtype=float) for chosen in anchors]
    )
    span = slice(summit.first, summit.last + 1)
    line = np.interp(times[span], anchor_times, [smooth[chosen].mean() for chosen in anchors])
    excess, apex = smooth[span] - line, summit.scan - summit.first
    ended = np.flatnonzero(excess <= max(END_SHARE * excess[apex], found.noise))
    first = summit.first + int(ended[ended < apex].max(initial=0))
    last = summit.first + int(ended[ended > apex].min(initial=len(excess) - 1))
    along = np.interp(times[[first, last]], anchor_times, [0.0, 1.0])
    baseline = levels[:, :1] + (levels[:, 1:] - levels[:, :1]) * along
    return Bounds(float(times[first]), float(times[last]), baseline), bool(skimming)


def _quiet_scans(found: Survey, summit: Summit, scans: float) -> list[np.ndarray]:
    """On either side, the nearest stretch of baseline. One side serves for both if it must."""
    smooth, apex = found.smooth, summit.scan
    room = (apex < EDGE_WIDTHS * scans, len(smooth) - apex < EDGE_WIDTHS * scans)
    above = smooth - lower_envelope(smooth, BASELINE_WIDTHS * scans, open_ends=room)
    quiet = np.flatnonzero(above <= min(QUIET_DEVIATIONS * found.noise, above[apex] / 2))
    sides = []
    for outwards in (quiet[quiet < apex][::-1], quiet[quiet > apex]):
        near = outwards[np.abs(outwards - outwards[:1]) <= 2 * scans]
        # A step or a dip further out, as where a SIM group changes, is not this peak's baseline.
        is_level = np.abs(smooth[near] - smooth[near[:1]]) <= LEVEL_DEVIATIONS * found.noise
        near = near[np.logical_and.accumulate(is_level)]
        # The first quiet scans are still the peak's foot.
        sides.append(near[len(near) // 3 :])
    filled = [side for side in sides if len(side)] or [np.array([smooth.argmin()])]
    return [filled[0], filled[-1]]


def _shelf(
    found: Survey, summit: Summit, quiet: np.ndarray, side: int, scans: float
) -> np.ndarray | None:
    """The scans where a flank levels out well above the baseline, as it does on a broad hump."""
    step, limit = (1, summit.last) if side else (-1, summit.first)
    flank = np.arange(summit.scan, limit + step, step)
    above = np.minimum.accumulate(found.smooth[flank]) - found.smooth[quiet].mean()
    span, least = (
        int(SHELF_WIDTHS * scans) + 1,
        max(LEAST_SHELF * above[0], QUIET_DEVIATIONS * found.noise),
    )
    near, far = above[:-span], above[span:]
    level = np.flatnonzero((near < above[0] / 2) & (far > least) & (far > SHELF_FALL * near))
    return flank[level[0] : level[0] + span // 2 + 1] if len(level) else None


def _off_flank(found: Survey, summit: Summit) -> list[np.ndarray] | None:
    """The valley to a far higher neighbour, and where a tangent from there touches the trace."""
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
