"""Putting peaks, at their corrected times, into rows that hold one peak of a sample at most."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.aligners.auto.evidence import Tolerances, find_matches
from peakloom_plugins.aligners.auto.pool import Items, describe_rows
from peakloom_plugins.compiled import Array, kernel

UNGROUPED = -1
SUPPORT_ODDS = 0.5  # for each e-fold of a row's peaks: a peak is likelier to be a common compound
TWIN_ODDS = 1.5
TWIN_OVERLAP = 0.2  # rows are one compound if no more of the smaller one's samples have both
FOUNDERS_AT_ONCE = 2000


def group_peaks(
    peaks: Items, sample: Array, rows: Items, support: Array, tolerances: Tolerances
) -> Array:
    """Each peak's row, numbered with no gaps. Peaks that fit none of `rows` found new ones."""
    row_of = np.full(len(sample), UNGROUPED)
    _join(peaks, sample, np.arange(len(sample)), rows, support, tolerances, row_of)
    while len(left := np.flatnonzero(row_of == UNGROUPED)):
        largest = left[np.argsort(-peaks.size[left], kind="stable")]
        founders = _choose_founders(peaks, sample, largest[:FOUNDERS_AT_ONCE], tolerances)
        _join(peaks, sample, left, peaks.take(founders), np.ones(len(founders)), tolerances, row_of)
    numbered: Array = np.unique(row_of, return_inverse=True)[1]
    return numbered


def _join(
    peaks: Items,
    sample: Array,
    free: Array,
    rows: Items,
    support: Array,
    tolerances: Tolerances,
    row_of: Array,
) -> None:
    """Give the free peaks to `rows`, the surest pairs first, numbering after all earlier rows."""
    peak, row, odds = find_matches(peaks.take(free), rows, tolerances)
    peak = free[peak]
    odds = odds + SUPPORT_ODDS * np.log(support[row])
    order = np.lexsort((-odds, sample[peak]))
    _take_pairs(peak[order], row[order], sample, len(support), row_of.max(initial=-1) + 1, row_of)


@kernel
def _take_pairs(
    peak: Array, row: Array, sample: Array, rows: int, first: int, row_of: Array
) -> None:
    last_sample = np.full(rows, -1)
    for n in range(len(peak)):
        if row_of[peak[n]] == UNGROUPED and last_sample[row[n]] != sample[peak[n]]:
            row_of[peak[n]], last_sample[row[n]] = first + row[n], sample[peak[n]]


def _choose_founders(peaks: Items, sample: Array, largest: Array, tolerances: Tolerances) -> Array:
    """Those of the peaks that no larger founder from another sample would take in."""
    candidates = peaks.take(largest)
    first, second, _ = find_matches(candidates, candidates, tolerances)
    rivals = (second < first) & (sample[largest[first]] != sample[largest[second]])
    founders: Array = largest[_unbeaten(first[rivals], second[rivals], len(largest))]
    return founders


@kernel
def _unbeaten(loser: Array, winner: Array, count: int) -> Array:
    """Pairs come in rising order of `loser`, and each winner comes before its loser."""
    standing = np.ones(count, np.bool_)
    for n in range(len(loser)):
        if standing[winner[n]]:
            standing[loser[n]] = False
    return standing


def distinct_rows(
    peaks: Items, sample: Array, row_of: Array, tolerances: Tolerances
) -> tuple[Items, Array]:
    """The rows' consensus and support, less each row that is a better supported one's twin."""
    rows, support = describe_rows(peaks, row_of)
    order = np.lexsort((-rows.size, -support))
    rows, support, row_of = rows.take(order), support[order], np.argsort(order)[row_of]
    first, second, odds = find_matches(rows, rows, tolerances)
    close = (second < first) & (odds > TWIN_ODDS)
    first, second = first[close], second[close]
    present = np.zeros((len(support), sample.max() + 1), bool)
    present[row_of, sample] = True
    bits = np.packbits(present, axis=1)
    both = np.bitwise_count(bits[first] & bits[second]).sum(axis=1)
    twins = both <= TWIN_OVERLAP * support[first]
    kept = _unbeaten(first[twins], second[twins], len(support))
    return rows.take(kept), support[kept]
