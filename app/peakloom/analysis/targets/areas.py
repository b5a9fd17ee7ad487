"""The one way that a target's area and qualifiers are measured, whoever set its bounds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom.model.arrays import Floats


class Bounds(NamedTuple):
    """`baseline[ion]` has the levels at the start and the end."""

    start: float
    end: float
    baseline: Floats


def areas_between(times: Floats, intensity: Floats, bounds: Bounds) -> Floats:
    """Each ion's area above its baseline, with straight lines between the scans."""
    start, end, baseline = bounds
    first = max(int(np.searchsorted(times, start, "right")) - 1, 0)
    last = min(int(np.searchsorted(times, end)), len(times) - 1)
    knots = times[first : last + 1]
    low, high = np.clip(knots[:-1], start, end), np.clip(knots[1:], start, end)
    along = ((low + high) / 2 - knots[:-1]) / np.diff(knots)
    weights = np.append((high - low) * (1 - along), 0) + np.append(0, (high - low) * along)
    return np.asarray(intensity[:, first : last + 1] @ weights - baseline.mean(1) * (end - start))


def percentages(times: Floats, intensity: Floats, bounds: Bounds) -> Floats:
    """Each further ion against the first, over the peak's upper half, where neighbours add least.

    Their baselines were taken where the first ion is quiet, and they may have peaks there. So none
    is higher than the ion's own low readings between the bounds.
    """
    inside = (times >= bounds.start) & (times <= bounds.end)
    if not inside.any():
        return np.full(len(intensity) - 1, np.nan)
    block = intensity[:, inside].astype(float)
    first = block[0] - np.interp(times[inside], bounds[:2], bounds.baseline[0])
    upper = first >= first.max() / 2
    low = np.sort(block[1:], axis=1)[:, block.shape[1] // 5]
    floors = np.minimum(bounds.baseline[1:].mean(axis=1), low)
    with np.errstate(divide="ignore", invalid="ignore"):
        heights = (block[1:, upper].sum(axis=1) - floors * upper.sum()).clip(0)
        return np.asarray(100 * heights / first[upper].sum())
