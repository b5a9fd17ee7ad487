"""Retention correction by endogenous standards."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from peakloom import Warp
from peakloom_plugins.compiled import Array


def in_common_order(positions: Array) -> Array:
    """The rows of `positions[standard, sample]` in the longest series that rises in every sample.

    Standards that change places would fold a time axis. NaN stands in nobody's way.
    """
    if not len(positions):
        return np.empty(0, int)
    order = np.argsort(np.nanmean(positions, axis=1), kind="stable")
    rising = positions[order]
    length, before = np.ones(len(order), int), np.full(len(order), -1)
    for row in range(1, len(order)):
        usable = length[:row] * ~(rising[:row] >= rising[row]).any(axis=1)
        if usable.any():
            before[row], length[row] = usable.argmax(), usable.max() + 1
    series = [length.argmax()]
    while before[series[-1]] >= 0:
        series.append(before[series[-1]])
    kept: Array = order[series[::-1]]
    return kept


def warps_onto_means(positions: Array) -> list[Warp]:
    """For each sample, straight lines that put every standard at its mean position."""
    means = np.nanmean(positions, axis=1)
    return [_warp(own, means) for own in positions.T]


def warps_from_indices(seconds: Sequence[Array], indices: Sequence[Array]) -> list[Warp]:
    """Warps in seconds that give one index one time: that of the sample which spans the most."""
    scales = [_rising(index, time) for index, time in zip(indices, seconds, strict=True)]
    known, times = max(scales, key=lambda scale: np.ptp(scale[0]) if len(scale[0]) else -1)
    if not len(known):
        return [Warp()] * len(scales)
    return [_warp(time, np.interp(index, known, times, np.nan, np.nan)) for index, time in scales]


def _warp(observed: Array, corrected: Array) -> Warp:
    return Warp(*_rising(observed, corrected))


def _rising(x: Array, y: Array) -> tuple[Array, Array]:
    """The known points, by `x`, without those at which either fails to rise."""
    known = np.flatnonzero(~np.isnan(x + y))
    order = known[np.argsort(x[known], kind="stable")]
    x, y = x[order], y[order]
    kept = np.diff(x, prepend=-np.inf) > 0
    kept &= np.diff(np.maximum.accumulate(y), prepend=-np.inf) > 0
    return x[kept], y[kept]
