"""Medians and quantiles of few values, for which numpy's own take ten times as long to start."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array


def column_medians(values: Array) -> Array:
    """Along the first axis, of values that are all numbers."""
    ordered, count = np.sort(values, axis=0), len(values)
    medians: Array = (ordered[(count - 1) // 2] + ordered[count // 2]) / 2
    return medians


def chosen_medians(values: Array, chosen: Array) -> Array:
    """Of the chosen values in each row; NaN for a row with none."""
    ordered, count = np.sort(np.where(chosen, values, np.nan)), np.count_nonzero(chosen, axis=1)
    rows = np.arange(len(values))
    medians: Array = (ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2
    return medians


def upper_quartile(values: Array) -> float:
    return float(np.interp(0.75 * (len(values) - 1), np.arange(len(values)), np.sort(values)))
