"""Choosing among the possible pairs of a peak and a row, one sample at a time."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, kernel


def surest_pairs(sample: Array, peak: Array, row: Array, odds: Array) -> Array:
    """The pairs to keep, taking the surest first."""
    order = np.lexsort((-odds, sample))
    sizes = peak.max(initial=0) + 1, row.max(initial=0) + 1
    return np.asarray(order[_first_come(sample[order], peak[order], row[order], *sizes)])


def ordered_pairs(sample: Array, peak: Array, rank: Array, odds: Array) -> Array:
    """The pairs of greatest total odds in which peaks and rows, by `rank`, elute in one order."""
    order = np.lexsort((-rank, peak))
    chosen = _best_chains(sample[order], rank[order], odds[order], rank.max(initial=0) + 1)
    return np.asarray(order[chosen])


@kernel
def _first_come(sample: Array, peak: Array, row: Array, peaks: int, rows: int) -> Array:
    chosen, placed = np.zeros(len(peak), np.bool_), np.zeros(peaks, np.bool_)
    last_sample = np.full(rows, -1)
    for n in range(len(peak)):
        if not placed[peak[n]] and last_sample[row[n]] != sample[n]:
            chosen[n], placed[peak[n]], last_sample[row[n]] = True, True, sample[n]
    return chosen


@kernel
def _best_chains(sample: Array, rank: Array, odds: Array, rows: int) -> Array:
    """Pairs come by rising peak and then falling row, so no rising chain has a peak twice.

    `best` is a Fenwick tree of the pair that ends the best chain up to each row. The pair -1
    stands for none, and has the total 0.
    """
    total, before = np.zeros(len(odds) + 1), np.empty(len(odds), np.int64)
    chosen, best, last = np.zeros(len(odds), np.bool_), np.full(rows + 1, -1), -1
    for n in range(len(odds)):
        before[n], node = -1, rank[n]
        while node > 0:
            if total[best[node]] > total[before[n]]:
                before[n] = best[node]
            node -= node & -node
        total[n], node = total[before[n]] + odds[n], rank[n] + 1
        while node <= rows:
            if total[n] > total[best[node]]:
                best[node] = n
            node += node & -node
        last = n if total[n] > total[last] else last
        if n + 1 == len(odds) or sample[n + 1] != sample[n]:
            while last >= 0:
                chosen[last], last = True, before[last]
            best[:] = -1
    return chosen
