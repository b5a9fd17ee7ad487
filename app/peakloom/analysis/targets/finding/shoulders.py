"""Parting neighbours that the other samples or the list reveal, but no clear valley does."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom.analysis.targets.areas import Bounds
from peakloom.analysis.targets.finding.peaks import Summit, Survey
from peakloom.kernels.compiler import kernel
from peakloom.model.arrays import Floats

LEAST_GAIN = 5.0  # two peaks must leave so many times less unexplained than one
LEAST_SHARE = 0.05
SPACING_LEEWAY = 0.4  # of the listed spacing
LEAST_POINTS = 12
SHALLOW_DEVIATIONS = 2.0  # enough for a valley where one is expected
SHOULDER_SHARE = 0.1  # of the height, beyond what the other flank has
BELL_WIDTH = 2.355  # deviations


class Parting(NamedTuple):
    """A perpendicular at `seconds` gives each of the two its fitted share."""

    seconds: float
    apexes: tuple[float, float]


def cut_short(found: Survey, summit: Summit, offset: float) -> Summit | None:
    """Up to the shallow valley towards a neighbour that others have `offset` seconds away."""
    step = 1 if offset > 0 else -1
    limit = summit.last if offset > 0 else summit.first
    reach = min(int(1.3 * abs(offset) / found.step_seconds) + 1, abs(limit - summit.scan))
    flank = found.smooth[summit.scan + step * np.arange(reach + 1)]
    rise = flank - np.minimum.accumulate(flank)
    valley = int(flank[: rise.argmax() + 1].argmin())
    if rise.max() <= SHALLOW_DEVIATIONS * found.noise or valley < reach / 3:
        return None
    scan = summit.scan + step * valley
    return summit._replace(last=scan) if offset > 0 else summit._replace(first=scan)


def has_shoulder(found: Survey, summit: Summit, offset: float) -> bool:
    mirrored = summit.apex + offset, summit.apex - offset
    there, opposite = np.interp(mirrored, found.excerpt.rt_seconds, found.smooth)
    return bool(there - opposite > SHOULDER_SHARE * summit.height)


def part(found: Survey, bounds: Bounds, spacing: float, width: float) -> Parting | None:
    """Fit one tailing bell, and two of the same shape about `spacing` apart."""
    from scipy.optimize import leastsq  # it is slow to load, and seldom needed

    inside = (found.excerpt.rt_seconds >= bounds.start) & (found.excerpt.rt_seconds <= bounds.end)
    times = found.excerpt.rt_seconds[inside]
    if len(times) < LEAST_POINTS:
        return None
    trace = found.excerpt.intensity[0, inside] - bounds.under(times)[0]
    trace = trace / trace.max()
    apex = float(times[trace.argmax()])

    def fit(centre: float, *apart: float) -> tuple[float, Floats]:
        low = [times[0], width / 20, -0.6, *(x * (1 - SPACING_LEEWAY) for x in apart)]
        high = [times[-1], 3 * width, 0.6, *(x * (1 + SPACING_LEEWAY) for x in apart)]
        middle, reach = np.add(high, low) / 2, np.subtract(high, low) / 2
        start = (np.array([centre, width / BELL_WIDTH, 0.05, *apart]) - middle) / reach

        def misfit(angles: Floats) -> Floats:
            """Each value is the sine of an angle, which keeps it within its limits."""
            return np.asarray(_parts(times, trace, middle + reach * np.sin(angles)).sum(0) - trace)

        # The search scales its steps by the angles, so none may start at 0.
        turned = 2 * np.pi + np.arcsin(start.clip(-0.95, 0.95))
        angles = leastsq(misfit, turned, full_output=True, ftol=1e-3, factor=0.1)[0]
        return float(np.sum(misfit(angles) ** 2)), middle + reach * np.sin(angles)

    cost, values = min((fit(apex - x, spacing) for x in (0, spacing)), key=lambda f: f[0])
    areas = _parts(times, trace, values) @ np.gradient(times)
    if fit(apex)[0] < LEAST_GAIN * cost or areas.min() < LEAST_SHARE * areas.sum():
        return None
    summed = np.append(0, np.cumsum(np.diff(times) * (trace[1:] + trace[:-1]) / 2))
    seconds = np.interp(summed[-1] * areas[0] / areas.sum(), np.maximum.accumulate(summed), times)
    return Parting(float(seconds), (float(values[0]), float(values[0] + values[3])))


@kernel()
def _parts(times: Floats, trace: Floats, values: Floats) -> Floats:
    """The bells at the sizes that fit best, from a centre, deviation, skew and perhaps a spacing.

    Each is an exponential-Gaussian hybrid (Lan and Jorgenson 2001), which tails or fronts.
    """
    bells, deviation, skew = np.zeros((2, len(times))), values[1], values[2]
    squares, matches, shared = np.full(2, 1e-9), np.zeros(2), 0.0
    for n in range(len(times)):
        for bell in range(len(values) - 2):
            offset = times[n] - values[0] - bell * values[-1]
            spread = max(2 * deviation * (deviation + skew * offset), 1e-9)
            bells[bell, n] = np.exp(-offset * offset / spread)
            squares[bell] += bells[bell, n] ** 2
            matches[bell] += bells[bell, n] * trace[n]
        shared += bells[0, n] * bells[1, n]
    for bell in range(2):
        size = matches[bell] * squares[1 - bell] - matches[1 - bell] * shared
        for n in range(len(times)):
            bells[bell, n] *= max(size / (squares[0] * squares[1] - shared**2), 0.0)
    return bells
