"""How strongly two peaks, or a peak and a row, appear to be one compound, in log odds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.aligners.auto.pool import Items
from peakloom_plugins.compiled import Array, kernel

CHANCE_COSINE = 0.45  # unrelated spectra seldom do better
ODDS_FOR_COSINE = 12.0  # log odds for each unit of cosine above chance
ODDS_FOR_MZ = 6.5
ODDS_FOR_TIME_ALONE = 4.0
APEX_SCATTER_WIDTHS = 0.12
TAIL_DEGREES = 3.0  # residuals follow Student's t, because overloaded peaks move
TAIL_POWER = (TAIL_DEGREES + 1) / 2
BEST_ODDS = ODDS_FOR_COSINE * (1 - CHANCE_COSINE)
# Deviations at which even the best odds are used up.
FARTHEST = float(np.sqrt(TAIL_DEGREES * np.expm1(BEST_ODDS / TAIL_POWER)))


class Tolerances(NamedTuple):
    """Standard deviations of a compound's corrected time and of its relative m/z."""

    seconds: float
    relative_mz: float


class Pairs(NamedTuple):
    first: Array
    second: Array
    likeness: Array


@kernel
def _likeness(a: Items, i: int, b: Items, j: int, dense: Array, relative_mz: float) -> float:
    """The odds from all but time. `dense` holds the weights of `a[i]` by mass."""
    if not np.isnan(a.mz[i] + b.mz[j]):
        deviation = (a.mz[i] / b.mz[j] - 1) / relative_mz
        return float(ODDS_FOR_MZ - TAIL_POWER * np.log1p(deviation**2 / TAIL_DEGREES))
    if a.ions.shape[1] == 0 or a.weights[i, 0] == 0 or b.weights[j, 0] == 0:
        return ODDS_FOR_TIME_ALONE
    cosine = 0.0
    for n in range(b.ions.shape[1]):
        cosine += dense[b.ions[j, n]] * b.weights[j, n]
    return ODDS_FOR_COSINE * (cosine - CHANCE_COSINE)


@kernel
def _alike(
    a: Items, b: Items, order: Array, low: Array, high: Array, reach: Array, relative_mz: float
) -> Array:
    found, count = np.empty((1024, 3)), 0
    dense = np.zeros(32768, np.float32)
    for i in range(len(a.rt)):
        for n in range(a.ions.shape[1]):
            dense[a.ions[i, n]] += a.weights[i, n]
        for j in order[low[i] : high[i]]:
            if abs(a.rt[i] - b.rt[j]) <= reach[i]:
                likeness = _likeness(a, i, b, j, dense, relative_mz)
                if likeness > 0:
                    if count == len(found):
                        found = np.concatenate((found, found))
                    found[count, 0], found[count, 1], found[count, 2] = i, j, likeness
                    count += 1
        for n in range(a.ions.shape[1]):
            dense[a.ions[i, n]] = 0
    return found[:count]


def find_alike(a: Items, b: Items, reach_seconds: Array, tolerances: Tolerances) -> Pairs:
    """All pairs that are within each `a`'s reach in time, and more alike than chance."""
    by_mz = not (np.isnan(a.mz).any() or np.isnan(b.mz).any())
    key_a, key_b = (a.mz, b.mz) if by_mz else (a.rt, b.rt)
    margin = a.mz * tolerances.relative_mz * FARTHEST if by_mz else reach_seconds
    order = np.argsort(key_b, kind="stable")
    low = np.searchsorted(key_b[order], key_a - margin)
    high = np.searchsorted(key_b[order], key_a + margin, side="right")
    found = _alike(a, b, order, low, high, reach_seconds, tolerances.relative_mz)
    return Pairs(found[:, 0].astype(np.int64), found[:, 1].astype(np.int64), found[:, 2])


def find_matches(a: Items, b: Items, tolerances: Tolerances) -> Pairs:
    """The pairs whose odds stay in favour once their corrected times are counted too."""
    scatter = np.hypot(tolerances.seconds, APEX_SCATTER_WIDTHS * np.nan_to_num(a.width))
    first, second, likeness = find_alike(a, b, FARTHEST * scatter, tolerances)
    deviation = (a.rt[first] - b.rt[second]) / scatter[first]
    odds = likeness - TAIL_POWER * np.log1p(deviation**2 / TAIL_DEGREES)
    return Pairs(first[odds > 0], second[odds > 0], odds[odds > 0])
