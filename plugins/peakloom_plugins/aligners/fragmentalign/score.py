"""FragmentAlign's matching score, on plain arrays: `prepare` spectra once, then `match` two sets.

Two spectra are compared over the nominal masses that either has, with zero for a lacking ion.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from peakloom import nominal_mass
from peakloom_plugins.aligners.fragmentalign.parameters import Matching
from peakloom_plugins.compiled import Array, kernel

FULL_SCORE = 1000.0
ROUNDING = 1e-9  # a value that is on its limit passes, whichever way it was rounded


class Patterns(NamedTuple):
    """Spectra joined end to end: number `n` owns the ions from `offsets[n]` to `offsets[n + 1]`.

    `intensity` has unit length in each spectrum, and `rank` counts from 1 within it.
    """

    offsets: Array
    mass: Array
    intensity: Array
    rank: Array

    @classmethod
    def join(cls, parts: Sequence[Patterns]) -> Patterns:
        lengths = np.concatenate([[0], *(np.diff(part.offsets) for part in parts)])
        ions = (np.concatenate([part[field] for part in parts]) for field in (1, 2, 3))
        return cls(np.cumsum(lengths), *ions)


class Matches(NamedTuple):
    """The pairs that were not rejected, in order of `query`. A `score` is at most 1000."""

    query: Array
    reference: Array
    score: Array


def prepare(spectra: Iterable[tuple[ArrayLike, ArrayLike]], matching: Matching) -> Patterns:
    """Apply K and L, then C, then B to each `(mz, intensity)`. What C rejects has no ions."""
    pairs = [(np.asarray(mz, float), np.asarray(values, float)) for mz, values in spectra]
    mass = nominal_mass(np.concatenate([[], *(mz for mz, _ in pairs)]))
    values = np.concatenate([[], *(values for _, values in pairs)])
    wanted = (mass >= matching.min_mz) & (mass <= matching.max_mz) & (values > 0)
    wanted &= ~np.isin(mass, matching.ignore_mz)
    offsets = np.cumsum([0, *(len(mz) for mz, _ in pairs)])
    least, most = (
        min(n or len(mass), len(mass) + 1) for n in (matching.min_ions, matching.max_ions)
    )
    return Patterns(*_select(offsets, mass, np.where(wanted, values, 0), least, most))


def match(
    queries: Patterns,
    query_positions: ArrayLike,
    references: Patterns,
    reference_positions: ArrayLike,
    matching: Matching,
) -> Matches:
    """Score all pairs whose positions (times or indices) are within A. NaN is near nothing."""
    at, positions = np.asarray(query_positions, float), np.asarray(reference_positions, float)
    order = np.argsort(positions, kind="stable")
    known = positions[order][: np.count_nonzero(~np.isnan(positions))]
    reach = matching.range + ROUNDING
    first, last = np.searchsorted(known, at - reach), np.searchsorted(known, at + reach, "right")
    m = matching
    weights = np.array([m.pearson_weight, m.cosine_weight, m.spearman_weight], float)
    limits = np.array([m.min_pearson, m.min_cosine, m.min_spearman, m.min_common_ratio]) - ROUNDING
    weights *= FULL_SCORE / weights.sum()
    return Matches(*_match(queries, references, order, first, last, weights, limits))


@kernel
def compare(one: Patterns, a: int, other: Patterns, b: int) -> tuple[float, float, float, float]:
    """Pearson, cosine, Spearman and the share of common ions, for two spectra that have ions.

    Lacking ions tie for the lowest rank. With that rank moved to zero, as their intensity is,
    every product needs only the common ions.
    """
    a0, a1, b0, b1 = one.offsets[a], one.offsets[a + 1], other.offsets[b], other.offsets[b + 1]
    i, j, common = a0, b0, 0
    cosine = rank_product = rank_a = rank_b = 0.0
    while i < a1 and j < b1:
        mass_a, mass_b = one.mass[i], other.mass[j]
        if mass_a == mass_b:
            common += 1
            cosine += one.intensity[i] * other.intensity[j]
            rank_product += one.rank[i] * other.rank[j]
            rank_a += one.rank[i]
            rank_b += other.rank[j]
        i += mass_a <= mass_b
        j += mass_b <= mass_a
    count = a1 - a0 + b1 - b0 - common
    lift_a, lift_b = (count - (a1 - a0) - 1) / 2, (count - (b1 - b0) - 1) / 2
    rank_product += lift_a * rank_b + lift_b * rank_a + common * lift_a * lift_b
    sums_a, sums_b = _sums(one.intensity, a0, a1, 0.0), _sums(other.intensity, b0, b1, 0.0)
    ranks_a, ranks_b = _sums(one.rank, a0, a1, lift_a), _sums(other.rank, b0, b1, lift_b)
    pearson = _correlation(count, cosine, sums_a, sums_b)
    return pearson, cosine, _correlation(count, rank_product, ranks_a, ranks_b), common / count


@kernel
def _sums(values: Array, first: int, last: int, lift: float) -> tuple[float, float]:
    total = squares = 0.0
    for at in range(first, last):
        total += values[at] + lift
        squares += (values[at] + lift) ** 2
    return total, squares


@kernel
def _correlation(
    count: int, product: float, a: tuple[float, float], b: tuple[float, float]
) -> float:
    """Where it is undefined: 1 for two level spectra, which are alike, and 0 for one."""
    spread_a, spread_b = a[1] - a[0] ** 2 / count, b[1] - b[0] ** 2 / count
    level_a, level_b = spread_a <= ROUNDING * a[1], spread_b <= ROUNDING * b[1]
    if level_a or level_b:
        return 1.0 if level_a and level_b else 0.0
    return float((product - a[0] * b[0] / count) / np.sqrt(spread_a * spread_b))


@kernel
def _match(
    queries: Patterns,
    references: Patterns,
    order: Array,
    first: Array,
    last: Array,
    weights: Array,
    limits: Array,
) -> tuple[Array, Array, Array]:
    found_queries, found_references, scores = [], [], []
    for a in range(len(first)):
        if queries.offsets[a] == queries.offsets[a + 1]:
            continue
        for b in order[first[a] : last[a]]:
            if references.offsets[b] == references.offsets[b + 1]:
                continue
            pearson, cosine, spearman, common = compare(queries, a, references, b)
            if pearson < limits[0] or cosine < limits[1]:
                continue
            if spearman < limits[2] or common < limits[3]:
                continue
            score = weights[0] * pearson + weights[1] * cosine + weights[2] * spearman
            found_queries.append(np.int32(a))
            found_references.append(np.int32(b))
            scores.append(min(score, FULL_SCORE))
    return np.array(found_queries), np.array(found_references), np.array(scores)


@kernel
def _select(
    offsets: Array, mass: Array, values: Array, least: int, most: int
) -> tuple[Array, Array, Array, Array]:
    """Add up each nominal mass and keep the strongest. Among equals the lower mass stays."""
    ends = np.zeros(len(offsets), np.int64)
    masses, intensity, rank = np.empty_like(mass), np.empty(len(mass)), np.empty(len(mass))
    for n in range(len(offsets) - 1):
        start = end = ends[n]
        for at in offsets[n] + np.argsort(mass[offsets[n] : offsets[n + 1]], kind="mergesort"):
            if values[at] > 0:
                if end == start or masses[end - 1] != mass[at]:
                    masses[end], intensity[end] = mass[at], 0.0
                    end += 1
                intensity[end - 1] += values[at]
        if end - start < least:
            ends[n + 1] = start
            continue
        kept = start + np.sort(np.argsort(-intensity[start:end], kind="mergesort")[:most])
        ends[n + 1] = start + len(kept)
        chosen = intensity[kept] / intensity[kept].max()
        rising, length = np.sort(chosen), np.sqrt((chosen * chosen).sum())
        for k in range(len(kept)):
            below = np.searchsorted(rising, chosen[k])
            rank[start + k] = (below + 1 + np.searchsorted(rising, chosen[k], side="right")) / 2
            masses[start + k], intensity[start + k] = masses[kept[k]], chosen[k] / length
    return ends, masses[: ends[-1]].copy(), intensity[: ends[-1]].copy(), rank[: ends[-1]].copy()
