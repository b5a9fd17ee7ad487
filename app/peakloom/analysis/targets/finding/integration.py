"""The bounds and baseline of a chosen peak."""

from __future__ import annotations

import numpy as np

from peakloom.analysis.targets.areas import Bounds
from peakloom.analysis.targets.finding.peaks import BASELINE_WIDTHS, Summit, Survey, lower_envelope

END_SHARE = 0.001  # of its height: where a peak ends, if noise does not end it sooner
QUIET_DEVIATIONS = 4.0  # above the lower envelope, which itself lies about 2 below the mean
RIDER_RATIO, RIDER_VALLEY = 10.0, 0.25  # a neighbour so much higher, with a valley so high
EDGE_WIDTHS = 3.0


def bounds_of(found: Survey, summit: Summit, width_seconds: float) -> Bounds:
    """From baseline to baseline, with a perpendicular at the valley to a neighbour.

    A small peak on the flank of a large one is skimmed off it.
    """
    times, smooth = found.excerpt.rt_seconds, found.smooth
    scans = max(width_seconds, summit.width) / found.step_seconds
    anchors = skim_anchors(found, summit) or _quiet_scans(found, summit, scans)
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
    return Bounds(float(times[first]), float(times[last]), baseline)


def _quiet_scans(found: Survey, summit: Summit, scans: float) -> list[np.ndarray]:
    """On either side, the nearest stretch of baseline. One side serves for both if it must."""
    smooth, apex = found.smooth, summit.scan
    room = (apex < EDGE_WIDTHS * scans, len(smooth) - apex < EDGE_WIDTHS * scans)
    above = smooth - lower_envelope(smooth, BASELINE_WIDTHS * scans, open_ends=room)
    quiet = np.flatnonzero(above <= min(QUIET_DEVIATIONS * found.noise, above[apex] / 2))
    sides = []
    for outwards in (quiet[quiet < apex][::-1], quiet[quiet > apex]):
        # The first quiet scans are still the peak's foot.
        near = outwards[np.abs(outwards - outwards[:1]) <= 2 * scans]
        sides.append(near[len(near) // 3 :])
    filled = [side for side in sides if len(side)] or [np.array([smooth.argmin()])]
    return [filled[0], filled[-1]]


def skim_anchors(found: Survey, summit: Summit) -> list[np.ndarray] | None:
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
