"""The scores of a library search, from 0 to 1. Importing this module loads numba.

Each takes the query as intensities by mass, with its masses listed in rising order, and the entry
as masses and intensities. Both have a base peak of 999 and hold only masses that both cover,
except that the query's ions below `low` are passed over.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from peakloom.kernels.compiler import kernel
from peakloom.numerics.published_scores import correlation_score, match_factor

Array = NDArray[Any]

NIST, NIST_REVERSE, COSINE, CORRELATIONS = range(4)
SCORES = {
    "nist": NIST,
    "nist-reverse": NIST_REVERSE,
    "cosine": COSINE,
    "fragmentalign": CORRELATIONS,
}


class Correlating(NamedTuple):
    """The parameters B to J of FragmentAlign's score (its manual, sections 3-7-1 and 4).

    `weights` are of Pearson's, the cosine and Spearman's. `cutoffs` add the share of common ions.
    """

    max_ions: int = 20
    min_ions: int = 5
    weights: tuple[float, ...] = (0.0, 1.0, 1.0)
    cutoffs: tuple[float, ...] = (0.0, 0.5, 0.0, 0.2)


@kernel()
def _cosine(query: Array, ions: Array, masses: Array, heights: Array, low: int) -> float:
    """The cosine of square-root intensities, so that one large ion cannot make a match."""
    cross = own = other = 0.0
    for mass in ions:
        own += query[mass] if mass >= low else 0.0
    for n in range(len(masses)):
        cross, other = cross + np.sqrt(query[masses[n]] * heights[n]), other + heights[n]
    return float(cross / np.sqrt(own * other)) if cross > 0 else 0.0


@kernel()
def _correlations(
    ions: Array, strengths: Array, masses: Array, heights: Array, low: int, rule: Correlating
) -> float:
    """FragmentAlign's score, or 0 if rejected. Both are already cut to their `max_ions`."""
    first = int(np.searchsorted(ions, low))
    if min(len(ions) - first, len(masses)) < rule.min_ions:
        return 0.0
    one = ions[first:], strengths[first:], _ranks(strengths[first:])
    score = correlation_score(one, (masses, heights, _ranks(heights)), rule.weights, rule.cutoffs)
    return score if score > 0 else 0.0


@kernel()
def weighted(rule: Correlating, pearson: float, cosine: float, spearman: float) -> float:
    a, b, c = rule.weights
    return max((a * pearson + b * cosine + c * spearman) / (a + b + c), 0.0)


@kernel()
def _ranks(values: Array) -> Array:
    """From 1, with ties sharing their mean rank."""
    ranks = np.empty(len(values))
    for n in range(len(values)):
        halves = 1
        for k in range(len(values)):
            halves += int(values[k] < values[n]) + int(values[k] <= values[n])
        ranks[n] = halves / 2
    return ranks


@kernel()
def score_entries(
    kind: int,
    query: Array,
    ions: Array,
    offsets: Array,
    masses: Array,
    heights: Array,
    low: Array,
    chosen: Array,
    rule: Correlating,
) -> Array:
    """The score of each `chosen` entry, of many that are joined end to end."""
    scores, strengths = np.empty(len(chosen)), query[ions]
    for n, entry in enumerate(chosen):
        own = slice(offsets[entry], offsets[entry + 1])
        if kind == COSINE:
            scores[n] = _cosine(query, ions, masses[own], heights[own], low[entry])
        elif kind == CORRELATIONS:
            scores[n] = _correlations(ions, strengths, masses[own], heights[own], low[entry], rule)
        else:
            unknown, reference = (ions, strengths), (masses[own], heights[own])
            scores[n] = match_factor(unknown, reference, low[entry], 0.0, kind == NIST_REVERSE)
    return scores
