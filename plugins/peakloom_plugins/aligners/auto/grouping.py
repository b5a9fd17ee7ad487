"""Putting peaks, at their corrected times, into rows that hold one peak of a sample at most."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from peakloom_plugins.aligners.auto.assignment import ordered_pairs, surest_pairs
from peakloom_plugins.aligners.auto.evidence import Judge, Rows
from peakloom_plugins.aligners.auto.pool import Items, describe_rows
from peakloom_plugins.aligners.auto.tolerances import row_scatter
from peakloom_plugins.compiled import Array, kernel

UNGROUPED = -1
SUPPORT_ODDS = 0.5  # for each e-fold of a row's peaks: a peak is likelier to be a common compound
MOST_GAP_ODDS = 3.0  # any compound may be absent from one sample in twenty
FOUNDERS_AT_ONCE = 2000
PEAKS_AT_ONCE = 50_000  # bounds the memory for pairs


def summarise(peaks: Items, row_of: Array, seconds: float) -> Rows:
    items, support = describe_rows(peaks, row_of)
    return Rows(items, support, row_scatter(peaks, row_of, items, support, seconds))


def lone_rows(peaks: Items, seconds: float) -> Rows:
    """A row of one peak, whose own time is as uncertain as that of a peak compared with it."""
    return Rows(peaks, np.ones(len(peaks.rt), int), np.full(len(peaks.rt), np.sqrt(2) * seconds))


def gap_odds(support: Array, samples: int) -> Array:
    """How surprising it would be for a sample to lack each row's compound."""
    return np.asarray(-np.log1p(-support / (samples + 1)))


def group_peaks(peaks: Items, sample: Array, rows: Rows, judge: Judge) -> Array:
    """Each peak's row, numbered with no gaps. Peaks that fit none of `rows` found new ones."""
    row_of = _join(peaks, sample, rows, np.full(len(rows.support), -1), judge)
    while len(left := np.flatnonzero(row_of == UNGROUPED)):
        largest = left[np.argsort(-peaks.size[left], kind="stable")]
        founders = _choose_founders(peaks, sample, largest[:FOUNDERS_AT_ONCE], judge)
        first = row_of.max() + 1
        row_of[founders] = first + np.arange(len(founders))
        left = left[row_of[left] == UNGROUPED]
        new = lone_rows(peaks.take(founders), judge.tolerances.seconds)
        joined = _join(peaks.take(left), sample[left], new, sample[founders], judge)
        row_of[left] = np.where(joined == UNGROUPED, UNGROUPED, first + joined)
    return np.asarray(np.unique(row_of, return_inverse=True)[1])


def _join(peaks: Items, sample: Array, rows: Rows, founder: Array, judge: Judge) -> Array:
    """Each peak's place among `rows`. A row is closed to the sample that is its `founder`."""
    gaps = np.minimum(gap_odds(rows.support, judge.samples), MOST_GAP_ODDS)
    prior = SUPPORT_ODDS * np.log(rows.support) + gaps
    rank = np.argsort(np.argsort(rows.items.rt, kind="stable"))
    row_of = np.full(len(sample), UNGROUPED)
    starts = np.unique(np.searchsorted(sample, sample[::PEAKS_AT_ONCE]))
    for start, stop in pairwise([*starts, len(sample)]):
        row, peak, odds = judge.matches(rows, peaks.take(slice(start, stop)), prior)
        is_open = founder[row] != sample[start + peak]
        row, peak, odds = row[is_open], start + peak[is_open], odds[is_open]
        # Where nothing else tells peaks apart, their order does.
        if peaks.has_times_alone:
            kept = ordered_pairs(sample[peak], peak, rank[row], odds)
        else:
            kept = surest_pairs(sample[peak], peak, row, odds)
        row_of[peak[kept]] = row[kept]
    return row_of


def _choose_founders(peaks: Items, sample: Array, largest: Array, judge: Judge) -> Array:
    """Those of the peaks that no larger founder from another sample would take in."""
    candidates = lone_rows(peaks.take(largest), judge.tolerances.seconds)
    first, second, _ = judge.matches(candidates, candidates.items, np.zeros(len(largest)))
    rivals = (first < second) & (sample[largest[first]] != sample[largest[second]])
    founders: Array = largest[_unbeaten(second[rivals], first[rivals], len(largest))]
    return founders


@kernel
def _unbeaten(loser: Array, winner: Array, count: int) -> Array:
    """Pairs come in rising order of `winner`, and each winner comes before its loser."""
    standing = np.ones(count, np.bool_)
    for n in range(len(loser)):
        if standing[winner[n]]:
            standing[loser[n]] = False
    return standing
