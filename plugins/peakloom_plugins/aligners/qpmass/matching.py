"""Dynamic programming after Robinson et al. 2007 (BMC Bioinformatics 8, 419).

An alignment is `rows[row, column]`, naming peaks of one `Series`, in order of mean time. A single
sample is an alignment of one column.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom import NO_PEAK
from peakloom_plugins.aligners.qpmass.series import Series
from peakloom_plugins.compiled import Array, kernel


class Scoring(NamedTuple):
    gap: float
    tolerance: float
    cutoff: float


def merge(series: Series, first: Array, second: Array, scoring: Scoring) -> Array:
    """One alignment from two, with the columns of `first` and then those of `second`."""
    i, j, _ = best_matches(series, first, second, scoring, scratch_for(series))
    unmatched = np.delete(second, j, axis=0)
    columns = first.shape[1]
    rows = np.full((len(first) + len(unmatched), columns + second.shape[1]), NO_PEAK)
    rows[: len(first), :columns] = first
    rows[i, columns:] = second[j]
    rows[len(first) :, columns:] = unmatched
    return rows[np.argsort(series.mean_times(rows), kind="stable")]


def scratch_for(series: Series) -> Array:
    """Zeros, one for each mass. The kernels spread a spectrum there and clear it again."""
    return np.zeros(series.mass.max(initial=0) + 1)


@kernel
def best_matches(
    series: Series, first: Array, second: Array, scoring: Scoring, scratch: Array
) -> tuple[Array, Array, Array]:
    """The rows of each alignment that the cheapest path pairs, and each pair's score W.

    A path costs 1 - W for a pair and G for a gap. A pair thus saves W - 1 + 2G over two gaps, and
    the cheapest path is the chain of pairs, none crossing, that saves most. Only pairs within the
    cutoff are scored, so the work grows with the rows and not with their square.
    """
    low, high = _reach(series.rt, first, second, scoring.cutoff)
    most = (high - low).sum()
    left, right, score = np.empty(most, np.int64), np.empty(most, np.int64), np.empty(most)
    count = 0
    for i in range(len(first)):
        scores = row_scores(series, first[i], second[low[i] : high[i]], scoring, scratch)
        for k in range(len(scores) - 1, -1, -1):
            if scores[k] > max(1 - 2 * scoring.gap, 0.0):
                left[count], right[count], score[count] = i, low[i] + k, scores[k]
                count += 1
    chain = _best_chain(right[:count], score[:count] - 1 + 2 * scoring.gap, len(second))
    return left[chain], right[chain], score[chain]


@kernel
def row_scores(
    series: Series, row: Array, others: Array, scoring: Scoring, scratch: Array
) -> Array:
    """W of one row against each of `others`: the mean of P where P > 0 (equations 1 to 3)."""
    rt, offsets, mass, weight = series
    total, pairs = np.zeros(len(others)), np.zeros(len(others))
    for p in row:
        if p == NO_PEAK or not len(others):
            continue
        for ion in range(offsets[p], offsets[p + 1]):
            scratch[mass[ion]] = weight[ion]
        for k in range(len(others)):
            for q in others[k]:
                if q == NO_PEAK or abs(rt[p] - rt[q]) > scoring.cutoff:
                    continue
                cosine = 0.0
                for ion in range(offsets[q], offsets[q + 1]):
                    cosine += scratch[mass[ion]] * weight[ion]
                if cosine > 0:
                    total[k] += cosine * np.exp(-0.5 * ((rt[p] - rt[q]) / scoring.tolerance) ** 2)
                    pairs[k] += 1
        for ion in range(offsets[p], offsets[p + 1]):
            scratch[mass[ion]] = 0
    for k in range(len(others)):
        total[k] /= max(pairs[k], 1)
    return total


@kernel
def _reach(rt: Array, first: Array, second: Array, cutoff: float) -> tuple[Array, Array]:
    """For each row of `first`, the stretch of `second` that holds every peak within the cutoff."""
    earliest, latest = _spans(rt, second)
    for j in range(1, len(second)):
        latest[j] = max(latest[j], latest[j - 1])
        earliest[-1 - j] = min(earliest[-1 - j], earliest[-j])
    start, end = _spans(rt, first)
    low = np.searchsorted(latest, start - cutoff)
    return low, np.maximum(np.searchsorted(earliest, end + cutoff, side="right"), low)


@kernel
def _spans(rt: Array, rows: Array) -> tuple[Array, Array]:
    earliest, latest = np.full(len(rows), np.inf), np.full(len(rows), -np.inf)
    for i in range(len(rows)):
        for p in rows[i]:
            if p != NO_PEAK:
                earliest[i], latest[i] = min(earliest[i], rt[p]), max(latest[i], rt[p])
    return earliest, latest


@kernel
def _best_chain(column: Array, saving: Array, columns: int) -> Array:
    """The pairs that save most, of pairs listed by rising row and then by falling column.

    That order keeps two pairs of one row out of a chain. A Fenwick tree holds the best chain that
    ends before each column. The entry one past the pairs stands for the empty chain.
    """
    empty = len(column)
    total, before = np.zeros(empty + 1), np.full(empty + 1, empty)
    tree, best = np.full(columns + 1, empty), empty
    for pair in range(empty):
        node = column[pair]
        while node > 0:
            if total[tree[node]] > total[before[pair]]:
                before[pair] = tree[node]
            node -= node & -node
        total[pair] = total[before[pair]] + saving[pair]
        node = column[pair] + 1
        while node <= columns:
            if total[pair] > total[tree[node]]:
                tree[node] = pair
            node += node & -node
        if total[pair] > total[best]:
            best = pair
    chain, start = np.empty(empty, np.int64), empty
    while best != empty:
        start -= 1
        chain[start], best = best, before[best]
    return chain[start:]
