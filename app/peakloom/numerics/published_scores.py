"""NIST's and FragmentAlign's scores of two spectra. Importing this module loads numba.

Both are public, and can be called from Python or from another numba kernel.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from peakloom.kernels.compiler import kernel

Array = NDArray[Any]
Ions = tuple[Array, Array]  # m/z in rising order, and positive intensities
RankedIons = tuple[Array, Array, Array]  # with each intensity's rank, from 1; ties share the mean

FAINT = 1  # an ion this weak counts only where the other spectrum has more
ROUNDING = 1e-9  # a value that is on its limit passes, whichever way it was rounded


@kernel()
def match_factor(
    unknown: Ions, reference: Ions, lowest_mz: float, tolerance_mz: float, reverse: bool
) -> float:
    """The identity match factor of NIST MS Search (after Stein and Scott 1994), over 1000.

    It averages the squared cosine of `sqrt(m/z x intensity)` with how well the ratios of
    neighbouring shared ions agree. Each spectrum is `(mz, intensity)` in rising order of m/z,
    with whole intensities from 1 to 999. Ions within the tolerance are paired, the nearest first.
    Those below `lowest_mz` do not count, nor, in a `reverse` match, those of the unknown alone.
    """
    (mz_a, heights_a), (mz_b, heights_b) = unknown, reference
    cross = own = other = agreement = weight = last_ratio = 0.0
    shared = ratios = i = j = 0
    while i < len(mz_a) or j < len(mz_b):
        gap = np.inf if i == len(mz_a) else -np.inf if j == len(mz_b) else mz_a[i] - mz_b[j]
        mass = a = b = 0.0
        if gap < -tolerance_mz or (
            gap < 0 and i + 1 < len(mz_a) and abs(mz_a[i + 1] - mz_b[j]) < -gap
        ):
            mass, a, i = mz_a[i], heights_a[i], i + 1
        elif gap > tolerance_mz or (
            gap > 0 and j + 1 < len(mz_b) and abs(mz_b[j + 1] - mz_a[i]) < gap
        ):
            mass, b, j = mz_b[j], heights_b[j], j + 1
        else:
            mass, a, b = (mz_a[i] + mz_b[j]) / 2, heights_a[i], heights_b[j]
            i, j = i + 1, j + 1
        if mass < lowest_mz or max(a, b) <= FAINT:
            continue
        other += mass * b
        own += mass * a if b > 0 or not reverse else 0.0
        ratio = 0.0  # an unshared ion breaks the chain of ratios
        if a > 0 and b > 0:
            cross += mass * np.sqrt(a * b)
            shared, ratio = shared + 1, np.sqrt(a / b)
            if last_ratio > 0:
                agreement += mass * min(ratio / last_ratio, last_ratio / ratio)
                ratios, weight = ratios + 1, weight + mass
        last_ratio = ratio
    if cross == 0:
        return 0.0
    total = shared * cross**2 / (own * other) + (ratios * agreement / weight if ratios else 0.0)
    return float(max(total / (shared + ratios) - 0.0005, 0.0))


@kernel()
def correlation_score(
    one: RankedIons, other: RankedIons, weights: tuple[float, ...], least: tuple[float, ...]
) -> float:
    """FragmentAlign's score over 1000 (its manual, section 3-7-1), or NaN for a rejected pair.

    Each spectrum is `(nominal mass, intensity, rank)` in rising order of mass. Ranks of intensity
    count from 1, and ties share their mean. The score is the mean of Pearson's correlation, the
    cosine and Spearman's by `weights`. `least` has their limits, and that of the common share.
    """
    if not (len(one[0]) and len(other[0])):
        return np.nan
    found = coefficients(one, other)
    for n in range(len(found)):
        if found[n] < least[n] - ROUNDING:
            return np.nan
    total = weights[0] * found[0] + weights[1] * found[1] + weights[2] * found[2]
    return float(min(total / (weights[0] + weights[1] + weights[2]), 1.0))


@kernel()
def coefficients(one: RankedIons, other: RankedIons) -> tuple[float, float, float, float]:
    """Pearson, cosine, Spearman and the share of common ions, over the masses that either has.

    Lacking ions tie for the lowest rank. With that rank moved to zero, as their intensity is,
    every product needs only the common ions.
    """
    (mass_a, heights_a, ranks_a), (mass_b, heights_b, ranks_b) = one, other
    i = j = common = 0
    product = rank_product = rank_a = rank_b = 0.0
    while i < len(mass_a) and j < len(mass_b):
        at_a, at_b = mass_a[i], mass_b[j]
        if at_a == at_b:
            common += 1
            product += heights_a[i] * heights_b[j]
            rank_product += ranks_a[i] * ranks_b[j]
            rank_a += ranks_a[i]
            rank_b += ranks_b[j]
        i += at_a <= at_b
        j += at_b <= at_a
    count = len(mass_a) + len(mass_b) - common
    lift_a, lift_b = (count - len(mass_a) - 1) / 2, (count - len(mass_b) - 1) / 2
    rank_product += lift_a * rank_b + lift_b * rank_a + common * lift_a * lift_b
    sums_a, sums_b = _sums(heights_a, 0.0), _sums(heights_b, 0.0)
    return (
        _correlation(count, product, sums_a, sums_b),
        product / np.sqrt(sums_a[1] * sums_b[1]),
        _correlation(count, rank_product, _sums(ranks_a, lift_a), _sums(ranks_b, lift_b)),
        common / count,
    )


@kernel(fastmath={"reassoc"})  # so that the sums vectorise
def _sums(values: Array, lift: float) -> tuple[float, float]:
    total = squares = 0.0
    for n in range(len(values)):
        total += values[n] + lift
        squares += (values[n] + lift) ** 2
    return total, squares


@kernel()
def _correlation(
    count: int, product: float, a: tuple[float, float], b: tuple[float, float]
) -> float:
    """Where it is undefined: 1 for two level spectra, which are alike, and 0 for one."""
    spread_a, spread_b = a[1] - a[0] ** 2 / count, b[1] - b[0] ** 2 / count
    level_a, level_b = spread_a <= ROUNDING * a[1], spread_b <= ROUNDING * b[1]
    if level_a or level_b:
        return 1.0 if level_a and level_b else 0.0
    return float((product - a[0] * b[0] / count) / np.sqrt(spread_a * spread_b))
