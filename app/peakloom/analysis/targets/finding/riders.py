"""Peaks on a steep background, such as a solvent's tail, where they need have no top."""

from __future__ import annotations

import numpy as np

from peakloom.analysis.targets.finding.filters import extent
from peakloom.kernels.compiler import kernel
from peakloom.model.arrays import Floats, Integers

LAG_WIDTHS = 0.8
BELL_BEND = 1.66  # of its height: how far a bell bends over that lag
LEAST_BEND = 12.0  # deviations of the noise, which itself bends by 2.4
LEAST_HOLLOW = 0.15  # of the bend, at both feet: a step or a corner has one foot alone
NEAR_WIDTHS, FAR_WIDTHS = 3.0, 8.0
LEAST_FALL = 0.25  # of the height, from one side to the other
NEIGHBOUR_SHARE = 0.1  # of the height
LEAST_STEP = 5.0  # deviations of the noise
CARRIER_RATIO = 10.0  # a neighbour so much higher is background to it


@kernel()
def _bends(smooth: Floats, scans_in_width: float) -> tuple[Floats, int]:
    """Positive on a bulge and negative in a hollow, whatever the slope; and the lag of that."""
    lag, bend = max(int(LAG_WIDTHS * scans_in_width + 0.5), 1), np.zeros(len(smooth))
    for n in range(lag, len(smooth) - lag):
        bend[n] = 2 * smooth[n] - smooth[n - lag] - smooth[n + lag]
    return bend, lag


@kernel()
def bulges(smooth: Floats, noise: float, scans_in_width: float) -> Integers:
    """The middle of each bulge on a slope, and where a tangent beneath it touches the trace."""
    bend, lag = _bends(smooth, scans_in_width)
    near, far = int(NEAR_WIDTHS * scans_in_width) + 1, int(FAR_WIDTHS * scans_in_width) + 2
    found, count, passed = np.empty((len(smooth) // lag + 1, 3), np.int64), 0, -1
    for top in range(len(smooth)):
        if bend[top] <= LEAST_BEND * noise or top <= passed:
            continue
        if bend[top] < extent(bend, top - lag, top + lag + 1)[1]:
            continue
        passed = top + lag
        feet = max(extent(bend, top - near, top)[0], extent(bend, top, top + near)[0])
        if feet < -LEAST_HOLLOW * bend[top] and _is_slope(smooth, top, near, far, bend[top]):
            found[count, 0] = top
            found[count, 1], found[count, 2] = _tangent(smooth, top, lag, far, bend[top])
            count += 1
    return found[:count]


@kernel()
def _is_slope(smooth: Floats, top: int, near: int, far: int, bend: float) -> bool:
    """One side is higher and goes on rising, as neither its own tail nor its like beside it do."""
    before, after = extent(smooth, top - near, top)[0], extent(smooth, top + 1, top + near + 1)[0]
    foot, fall, height = max(before, after), abs(before - after), bend / BELL_BEND
    if fall < LEAST_FALL * height:
        return False
    uphill = -1 if before > after else 1
    beyond = (top - far, top - near) if uphill < 0 else (top + near + 1, top + far + 1)
    if foot + fall / 8 < extent(smooth, *beyond)[0] < np.inf:
        return True
    for n in range(top + uphill, min(max(top + uphill * (far + 1), -1), len(smooth)), uphill):
        if smooth[n] < foot or smooth[n] - foot > CARRIER_RATIO * height:
            return bool(smooth[n] > foot)
    return False


@kernel()
def _tangent(smooth: Floats, top: int, lag: int, reach: int, bend: float) -> tuple[int, int]:
    """It never passes under a neighbour."""
    first, last, rise = top - lag, top + lag, NEIGHBOUR_SHARE * bend / BELL_BEND
    for _ in range(3):
        for n in range(top + 1, min(top + reach + 1, len(smooth))):
            above = (_slope(smooth, first, n) - _slope(smooth, first, last)) * (n - first)
            if above < 0:
                last = n
            elif above > rise and n > last:
                break
        for n in range(top - 1, max(top - reach, 0) - 1, -1):
            above = (_slope(smooth, first, last) - _slope(smooth, n, last)) * (last - n)
            if above < 0:
                first = n
            elif above > rise and n < first:
                break
    return first, last


@kernel()
def _slope(smooth: Floats, first: int, last: int) -> float:
    return float((smooth[last] - smooth[first]) / (last - first))


@kernel()
def hidden_height(smooth: Floats, noise: float, scan: int, scans_in_width: float) -> float:
    """How high a peak may be unseen, on a bent slope that outlasts a neighbour's foot."""
    bend, lag = _bends(smooth, scans_in_width)
    rises, falls = 0, 0
    for n in range(scan - 3 * lag, scan + 3 * lag, 2 * lag):
        change = (
            smooth[min(max(n + 2 * lag, 0), len(smooth) - 1)]
            - smooth[min(max(n, 0), len(smooth) - 1)]
        )
        rises, falls = rises + (change > LEAST_STEP * noise), falls + (change < -LEAST_STEP * noise)
    hollow, bulge = extent(bend, scan - lag, scan + lag + 1)
    most = max(-hollow, bulge)
    return most / BELL_BEND if max(rises, falls) == 3 and most > LEAST_BEND * noise else 0.0
