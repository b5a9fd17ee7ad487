"""The one way that a target's area and qualifiers are measured, whoever set its bounds."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from peakloom.model.arrays import Floats

CURVE_KNOTS = 13


class Bounds(NamedTuple):
    """`baseline[ion]` has levels at even steps from the start to the end: two for a line."""

    start: float
    end: float
    baseline: Floats

    def under(self, times: Floats) -> Floats:
        """`[ion, time]`. Beyond the bounds it is level."""
        knots = np.linspace(self.start, self.end, self.baseline.shape[1])
        return np.array([np.interp(times, knots, levels) for levels in self.baseline])

    def ends(self, summed: int) -> tuple[float, float]:
        """The two levels under the sum of the first ions, of those that were followed."""
        levels = [row for row in self.baseline[:summed].tolist() if not math.isnan(row[0])]
        return sum(row[0] for row in levels), sum(row[-1] for row in levels)

    def moved(self, start: float, end: float) -> Bounds:
        """On the same baseline."""
        return Bounds(start, end, self.under(np.linspace(start, end, self.baseline.shape[1])))


def along_curve(times: Floats, curves: Floats, span: tuple[float, float]) -> Bounds:
    """With the area that `curves[ion, scan]` have, which mere chords would not keep."""
    knots, fine = np.linspace(*span, CURVE_KNOTS), np.linspace(*span, 8 * CURVE_KNOTS - 7)
    levels = np.array([np.interp(fine, times, curve) for curve in curves])
    sag = np.trapezoid(levels, fine) - np.trapezoid(levels[:, ::8], knots)
    return Bounds(*span, levels[:, ::8] + sag[:, None] / (span[1] - span[0]))


def integrals(
    times: Floats, intensity: Floats, start: float, end: float, baseline: Floats
) -> tuple[Floats, Floats]:
    """Each ion's area above its baseline, and its percentage of the first ion.

    Scans are joined by straight lines. Percentages are of the peak's upper half, where neighbours
    add least. A straight baseline was taken where the first ion is quiet, and the others may have
    peaks there. So for them it is no higher than their own low readings between the bounds.

    It is written in loops, so that measuring can compile it, while an edit needs no compiler.
    """
    ions, steps = len(intensity), baseline.shape[1] - 1
    areas, percent, first, count = np.zeros(ions), np.full(ions, np.nan), 0, 0
    for n in range(len(times)):
        first, count = first + (times[n] < start), count + (start <= times[n] <= end)
    excess = np.empty((ions, count))
    for ion in range(ions):
        trace, levels = intensity[ion], baseline[ion]
        for n in range(max(first - 1, 0), min(first + count, len(times) - 1)):
            low, high = max(times[n], start), min(times[n + 1], end)
            along = ((low + high) / 2 - times[n]) / (times[n + 1] - times[n])
            areas[ion] += (high - low) * (trace[n] + along * (trace[n + 1] - trace[n]))
        mean = 0.0
        for knot in range(steps):
            mean += (levels[knot] + levels[knot + 1]) / 2 / steps
        areas[ion] -= mean * (end - start)
        is_capped = ion > 0 and steps == 1 and count > 0
        if is_capped:
            mean = min(mean, np.sort(trace[first : first + count])[count // 5])
        for n in range(count):
            along = steps * (times[first + n] - start) / (end - start) if end > start else 0.0
            knot = min(int(along), steps - 1)
            level = levels[knot] + (along - knot) * (levels[knot + 1] - levels[knot])
            excess[ion, n] = trace[first + n] - (mean if is_capped else level)
    top, upper = -np.inf, np.zeros(ions)
    for n in range(count):
        top = max(top, excess[0, n])
    for ion in range(ions):
        for n in range(count):
            upper[ion] += excess[ion, n] if excess[0, n] >= top / 2 else 0.0
        if upper[0] > 0:
            percent[ion] = 0.0 if upper[ion] < 0 else 100 * upper[ion] / upper[0]
    return areas, percent
