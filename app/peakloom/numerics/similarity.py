"""Scores of two nominal-mass spectra, from 0 to 1. Importing this module loads numba.

Each takes the query as intensities by mass, with its masses listed in rising order, and the entry
as masses and intensities. Both have a base peak of 999 and hold only masses that both cover,
except that the query's ions below `low` are passed over.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numba import njit
from numpy.typing import NDArray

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


@njit(cache=True, nogil=True)
def score(
    kind: int, query: Array, ions: Array, masses: Array, heights: Array, low: int, rule: Correlating
) -> float:
    if kind == COSINE:
        return _cosine(query, ions, masses, heights, low)
    if kind == CORRELATIONS:
        return _correlations(query, ions, masses, heights, low, rule)
    return _match_factor(query, ions, masses, heights, low, kind == NIST_REVERSE)


@njit(cache=True, nogil=True)
def _cosine(query: Array, ions: Array, masses: Array, heights: Array, low: int) -> float:
    """The cosine of square-root intensities, so that one large ion cannot make a match."""
    cross = own = other = 0.0
    for mass in ions:
        own += query[mass] if mass >= low else 0.0
    for n in range(len(masses)):
        cross, other = cross + np.sqrt(query[masses[n]] * heights[n]), other + heights[n]
    return float(cross / np.sqrt(own * other)) if cross > 0 else 0.0


@njit(cache=True, nogil=True)
def _match_factor(
    query: Array, ions: Array, masses: Array, heights: Array, low: int, reverse: bool
) -> float:
    """The identity match factor of NIST MS Search (after Stein and Scott 1994), over 1000.

    It averages the squared cosine of `sqrt(m/z x intensity)` with how well the ratios of
    neighbouring shared ions agree. The reverse match leaves out ions that only the query has.
    """
    cross = own = other = agreement = weight = last_ratio = 0.0
    shared = ratios = i = j = 0
    while i < len(ions) or j < len(masses):
        in_query = j == len(masses) or (i < len(ions) and ions[i] <= masses[j])
        in_entry = i == len(ions) or (j < len(masses) and masses[j] <= ions[i])
        mass = ions[i] if in_query else masses[j]
        unknown, known = query[mass] if in_query else 0.0, heights[j] if in_entry else 0.0
        i, j = i + in_query, j + in_entry
        if mass < low or max(unknown, known) <= 1:
            continue
        other += mass * known
        own += mass * unknown if known > 0 or not reverse else 0.0
        ratio = 0.0
        if unknown > 0 and known > 0:
            cross += mass * np.sqrt(unknown * known)
            shared, ratio = shared + 1, np.sqrt(unknown / known)
            if last_ratio > 0:
                agreement += mass * min(ratio / last_ratio, last_ratio / ratio)
                ratios, weight = ratios + 1, weight + mass
        last_ratio = ratio
    if shared == 0:
        return 0.0
    total = shared * cross**2 / (own * other) + (ratios * agreement / weight if ratios else 0.0)
    return float(max(total / (shared + ratios) - 0.0005, 0.0))


@njit(cache=True, nogil=True)
def _correlations(
    query: Array, ions: Array, masses: Array, heights: Array, low: int, rule: Correlating
) -> float:
    """FragmentAlign's score: a weighted mean of three correlations, or 0 if rejected.

    Both spectra must already be cut to their `max_ions` strongest ions.
    """
    x, y = np.zeros(len(ions) + len(masses)), np.zeros(len(ions) + len(masses))
    count = common = listed = 0
    for n in range(len(masses)):
        x[count], y[count] = query[masses[n]], heights[n]
        count, common = count + 1, common + (query[masses[n]] > 0)
    for mass in ions:
        listed += mass >= low
        if mass >= low and mass not in masses:
            x[count] = query[mass]
            count += 1
    if min(listed, len(masses)) < rule.min_ions or common < rule.cutoffs[3] * count:
        return 0.0
    x, y = x[:count], y[:count]
    cosine, pearson = _centred_cosine(x, y, 0.0, 0.0), _centred_cosine(x, y, x.mean(), y.mean())
    middle = (count - 1) / 2
    spearman = _centred_cosine(_ranks(x), _ranks(y), middle, middle)
    if pearson < rule.cutoffs[0] or cosine < rule.cutoffs[1] or spearman < rule.cutoffs[2]:
        return 0.0
    return weighted(rule, pearson, cosine, spearman)


@njit(cache=True, nogil=True)
def weighted(rule: Correlating, pearson: float, cosine: float, spearman: float) -> float:
    a, b, c = rule.weights
    return max((a * pearson + b * cosine + c * spearman) / (a + b + c), 0.0)


@njit(cache=True, nogil=True)
def _centred_cosine(x: Array, y: Array, x_centre: float, y_centre: float) -> float:
    xy = xx = yy = 0.0
    for n in range(len(x)):
        dx, dy = x[n] - x_centre, y[n] - y_centre
        xy, xx, yy = xy + dx * dy, xx + dx * dx, yy + dy * dy
    return float(xy / np.sqrt(xx * yy)) if xx * yy > 0 else 0.0


@njit(cache=True, nogil=True)
def _ranks(values: Array) -> Array:
    """From 0, with ties sharing their mean rank."""
    ranks = np.full(len(values), -0.5)
    for n in range(len(values)):
        for other in values:
            ranks[n] += 1.0 if other < values[n] else 0.5 if other == values[n] else 0.0
    return ranks


@njit(cache=True, nogil=True)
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
    scores = np.empty(len(chosen))
    for n, entry in enumerate(chosen):
        own = slice(offsets[entry], offsets[entry + 1])
        scores[n] = score(kind, query, ions, masses[own], heights[own], low[entry], rule)
    return scores
