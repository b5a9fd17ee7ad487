"""The manual's measures of a peak's quality. Each takes the intensities from bound to bound."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, kernel


@kernel
def significance(values: Array, apex: int) -> float:
    """The mean of the three points at the apex, over that of the two points at each bound."""
    top = values[max(apex - 1, 0) : apex + 2].mean()
    return float(top / ((values[:2].mean() + values[-2:].mean()) / 2))


@kernel
def tpasr(values: Array, apex: int) -> float:
    """Triangle peak area similarity ratio: 0 for a triangle, 1 for a rectangle."""
    triangle = 0.5 * len(values) * values[apex]
    return float(abs(triangle - values.sum()) / triangle)


@kernel
def zigzag(values: Array, apex: int) -> float:
    """The mean squared second difference, relative to the height above the baseline."""
    baseline = values[0] + (values[-1] - values[0]) * apex / max(len(values) - 1, 1)
    height = values.max() - baseline
    bends = ((2 * values[1:-1] - values[:-2] - values[2:]) ** 2).sum()
    return float(bends / (len(values) * height**2)) if height > 0 else np.inf
