"""The one way that a target's area and qualifiers are measured, whoever set its bounds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom.model.arrays import Floats

FOOT = 0.15  # of the height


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


def percentages(intensity: Floats) -> Floats:
    """How much each further ion of `intensity[ion, scan]` rises and falls with the first.

    Only the peak above its feet counts, so a qualifier's background and neighbours hardly do.
    """
    if len(intensity) < 2 or not intensity.shape[1]:
        return np.full(len(intensity) - 1, np.nan)
    first = intensity[0]
    core = np.flatnonzero(first - first.min() >= FOOT * (first.max() - first.min()))
    block = intensity[:, max(core[0] - 1, 0) : core[-1] + 2].astype(float)
    shape = block[0] - block[0].mean()
    return np.asarray(100 * np.maximum(block[1:] @ shape / (shape @ shape or np.inf), 0))
