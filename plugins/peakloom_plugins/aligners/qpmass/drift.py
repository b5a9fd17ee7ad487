"""Each sample's drift, read from finished rows. It says where to look for a missing peak."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import median_filter

from peakloom import Warp
from peakloom_plugins.compiled import Array

NEIGHBOURS = 7  # rows in a running median: three wrong ones in a stretch leave it unmoved
ROUNDS = 3  # a row's time depends on which samples have it, until their drift is taken out
LEAST_STEP_SECONDS = 0.01  # between knots, so that rounding cannot make two of them one


def fit_warps(observed: Array) -> tuple[Warp, ...]:
    """From the times `observed[row, sample]`, with NaN for no peak. Fuller rows alone count."""
    filled = np.count_nonzero(~np.isnan(observed), axis=1)
    observed = observed[filled >= max(2, filled.max(initial=0) / 2)]
    warps = tuple(Warp() for _ in observed.T)
    for _ in range(ROUNDS if len(observed) else 0):
        corrected = [warp.correct(times) for warp, times in zip(warps, observed.T, strict=True)]
        centre = np.nanmean(corrected, axis=0)
        warps = tuple(_warp(times, centre) for times in observed.T)
    return warps


def _warp(observed: Array, centre: Array) -> Warp:
    order = np.argsort(observed, kind="stable")[: np.count_nonzero(~np.isnan(observed))]
    if not len(order):
        return Warp()
    shift = median_filter((centre - observed)[order], NEIGHBOURS, mode="mirror")
    knots = np.array([observed[order], observed[order] + shift])
    rises = np.diff(np.maximum.accumulate(knots, axis=1), prepend=-np.inf) > LEAST_STEP_SECONDS
    return Warp(*knots[:, rises.all(axis=0)])
