"""The large peaks of a run's total ion current, found without any method's help."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from peakloom.model import Run
from peakloom.model.arrays import Floats
from peakloom.numerics import nominal_mass

MOST_PEAKS = 30  # those that one sees in a plot of the whole run
LEAST_SIGNAL_TO_NOISE = 50.0  # five times the usual limit of quantitation
LEAST_SHARE_OF_TALL = 0.02  # anything lower is lost in the baseline of that plot
TALL_RANK = 3  # the very tallest may be the solvent or a reagent
LEAST_SCANS = 5
UPPER_HALF_SHARE = 0.76  # of a bell's area lies between the times of its half height
CURVATURE_TO_DEVIATION = 1.4826 / 6**0.5  # from the median size of second differences


class RawPeak(NamedTuple):
    """From `start_seconds` to `end_seconds` it is above half its height, for `width_scans`."""

    rt_seconds: float
    start_seconds: float
    end_seconds: float
    width_scans: float
    height: float
    area: float
    base_mz: int


def large_peaks(run: Run, breaks: list[float]) -> list[RawPeak]:
    """Tallest first. No peak reaches across a break: a time at which the total may jump."""
    if not len(readings := run.intensity[run.intensity > 0]):
        return []
    total, quantum = run.total_ion_current(), float(readings.min())
    edges = sorted({0, *np.searchsorted(run.rt_seconds, breaks).tolist(), len(run)})
    tops = [top for first, end in pairwise(edges) for top in _tops(total, first, end, quantum)]
    tops = sorted(tops, reverse=True)[:MOST_PEAKS]
    least = LEAST_SHARE_OF_TALL * tops[:TALL_RANK][-1][0] if tops else 0.0
    return [_measured(run, total, scan, height) for height, scan in tops if height >= least]


def _tops(total: Floats, first: int, end: int, quantum: float) -> Iterator[tuple[float, int]]:
    """Each clear top's height above the higher of its two feet, and its scan."""
    part = total[first:end]
    if len(part) < LEAST_SCANS:
        return
    noise = max(CURVATURE_TO_DEVIATION * float(np.median(np.abs(np.diff(part, 2)))), quantum)
    least = LEAST_SIGNAL_TO_NOISE * noise
    # Only the high tops, the ends and the lowest point between each two of them decide a foot.
    deciding = np.ones(len(part), bool)
    deciding[1:-1] = part[1:-1] >= np.maximum(np.maximum(part[:-2], part[2:]), part.min() + least)
    scans = np.flatnonzero(deciding)
    outline = np.column_stack([part[scans], np.minimum.reduceat(part, scans)]).ravel()[:-1]
    feet = np.maximum(_feet(outline), _feet(outline[::-1], past_equals=True)[::-1])
    heights = (outline - feet)[::2]
    for n in np.flatnonzero(heights >= least).tolist():
        yield float(heights[n]), first + int(scans[n])


def _feet(values: Floats, *, past_equals: bool = False) -> Floats:
    """The lowest value since the last higher one. A flat top must count once only."""
    feet: list[float] = []
    higher: list[tuple[float, float]] = []
    for value in values.tolist():
        foot = value
        while higher and (higher[-1][0] < value or (past_equals and higher[-1][0] == value)):
            foot = min(foot, higher.pop()[1])
        higher.append((value, foot))
        feet.append(foot)
    return np.array(feet)


def _measured(run: Run, total: Floats, scan: int, height: float) -> RawPeak:
    half, times = total[scan] - height / 2, run.rt_seconds
    before = int(np.flatnonzero(total[:scan] <= half)[-1])
    after = scan + int(np.argmax(total[scan:] <= half))
    rise = before + (half - total[before]) / (total[before + 1] - total[before])
    fall = after - (half - total[after]) / (total[after - 1] - total[after])
    start, end = np.interp([rise, fall], np.arange(len(times)), times).tolist()
    net = [height / 2, *(total[before + 1 : after] - half + height / 2), height / 2]
    area = np.trapezoid(net, [start, *times[before + 1 : after], end]) / UPPER_HALF_SHARE
    # What rises to the apex, and not the background's strongest ion.
    apex, flank = run.scan(scan), run.scan(before)
    masses = nominal_mass(np.append(apex.mz, flank.mz))
    base = np.bincount(masses, np.append(apex.intensity, -flank.intensity)).argmax()
    return RawPeak(
        float(times[scan]), start, end, float(fall - rise), height, float(area), int(base)
    )
