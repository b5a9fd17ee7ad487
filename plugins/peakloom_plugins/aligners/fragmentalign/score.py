"""FragmentAlign's score of many pairs: `prepare` spectra once, then `match` two sets.

Two spectra are compared over the nominal masses that either has, with zero for a lacking ion.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from peakloom import correlation_score, nominal_mass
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
    weights = tuple(map(float, (m.pearson_weight, m.cosine_weight, m.spearman_weight)))
    limits = tuple(map(float, (m.min_pearson, m.min_cosine, m.min_spearman, m.min_common_ratio)))
    return Matches(*_match(queries, references, order, first, last, weights, limits))


@kernel
def _ions(patterns: Patterns, n: int) -> tuple[Array, Array, Array]:
    own = slice(patterns.offsets[n], patterns.offsets[n + 1])
    return patterns.mass[own], patterns.intensity[own], patterns.rank[own]


@kernel
def _match(
    queries: Patterns,
    references: Patterns,
    order: Array,
    first: Array,
    last: Array,
    weights: tuple[float, ...],
    limits: tuple[float, ...],
) -> tuple[Array, Array, Array]:
    found_queries, found_references, scores = [], [], []
    for a in range(len(first)):
        query = _ions(queries, a)
        for b in order[first[a] : last[a]]:
            score = correlation_score(query, _ions(references, b), weights, limits)
            if not np.isnan(score):
                found_queries.append(np.int32(a))
                found_references.append(np.int32(b))
                scores.append(FULL_SCORE * score)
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
        # `np.sort` takes seconds to compile.
        strongest = np.argsort(-intensity[start:end], kind="mergesort")[:most].copy()
        kept = start + strongest[np.argsort(strongest, kind="mergesort")]
        ends[n + 1] = start + len(kept)
        chosen = intensity[kept] / intensity[kept].max()
        rising = chosen[np.argsort(chosen, kind="mergesort")]
        length = np.sqrt((chosen * chosen).sum())
        for k in range(len(kept)):
            below = np.searchsorted(rising, chosen[k])
            rank[start + k] = (below + 1 + np.searchsorted(rising, chosen[k], side="right")) / 2
            masses[start + k], intensity[start + k] = masses[kept[k]], chosen[k] / length
    return ends, masses[: ends[-1]].copy(), intensity[: ends[-1]].copy(), rank[: ends[-1]].copy()
