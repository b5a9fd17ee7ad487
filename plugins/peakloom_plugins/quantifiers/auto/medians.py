"""Medians and quantiles of few values, for which numpy's own take ten times as long to start."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array


def medians(values: Array, axis: int) -> Array:
    """Of values that are all numbers."""
    ordered, count = np.sort(values, axis), values.shape[axis]
    return np.asarray((ordered.take((count - 1) // 2, axis) + ordered.take(count // 2, axis)) / 2)


def chosen_medians(values: Array, chosen: Array) -> Array:
    """Of the chosen values in each row; NaN for a row with none."""
    ordered, count = np.sort(np.where(chosen, values, np.nan)), np.count_nonzero(chosen, axis=1)
    rows = np.arange(len(values))
    medians: Array = (ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2
    return medians


def upper_quartiles(values: Array) -> Array:
    """Along the last axis."""
    ordered, last = np.sort(values), values.shape[-1] - 1
    below, share = divmod(3 * last, 4)
    low, high = ordered[..., below], ordered[..., min(below + 1, last)]
    return np.asarray(low + share / 4 * (high - low))
