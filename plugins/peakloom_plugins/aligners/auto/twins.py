"""Merging rows that are one compound: they are alike, and seldom in the same sample."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.aligners.auto.evidence import Judge, Pairs, best_of
from peakloom_plugins.aligners.auto.grouping import SUPPORT_ODDS, gap_odds, summarise
from peakloom_plugins.aligners.auto.pool import Items
from peakloom_plugins.aligners.auto.variants import find_variants
from peakloom_plugins.compiled import Array, kernel

MOST_GAP_ODDS = 6.0  # two compounds of two groups of samples fill each other's gaps too
TWIN_OVERLAP = 0.2  # rows are one compound if no more of the smaller one's samples have both


def merge_twins(peaks: Items, sample: Array, row_of: Array, judge: Judge) -> Array:
    """Each peak's new row. Every peak of a smaller row that fills a gap adds to the odds."""
    rows = summarise(peaks, row_of, judge.tolerances.seconds)
    order = np.lexsort((-rows.items.size, -rows.support))
    rows, row_of = rows.take(order), np.argsort(order)[row_of]
    support, gap = rows.support, gap_odds(rows.support, judge.samples)
    most = np.minimum(gap * support, MOST_GAP_ODDS)
    large, small, odds = judge.matches(rows, rows.items, most + SUPPORT_ODDS * np.log(support))
    odds += np.minimum(gap[large] * support[small], MOST_GAP_ODDS) - most[large]
    large, small, odds = best_of(
        Pairs(large, small, odds), find_variants(peaks, row_of, rows, judge)
    )
    kept = np.flatnonzero((large < small) & (odds > 0))
    kept = kept[np.argsort(-odds[kept], kind="stable")]
    present = np.zeros((len(support), judge.samples), bool)
    present[row_of, sample] = True
    by_row, offsets = np.argsort(row_of, kind="stable"), np.append(0, np.cumsum(support))
    _merge(large[kept], small[kept], by_row, offsets, sample, present, row_of)
    return np.asarray(np.unique(row_of, return_inverse=True)[1])


@kernel
def _merge(
    large: Array,
    small: Array,
    by_row: Array,
    offsets: Array,
    sample: Array,
    present: Array,
    row_of: Array,
) -> None:
    """A row either gives or takes, so that no chain of merges can creep along the run."""
    gave, took = np.zeros(len(present), np.bool_), np.zeros(len(present), np.bool_)
    for n in range(len(large)):
        into, row = large[n], small[n]
        if gave[into] or gave[row] or took[row]:
            continue
        own, both = by_row[offsets[row] : offsets[row + 1]], 0
        for peak in own:
            both += present[into, sample[peak]]
        if both <= TWIN_OVERLAP * len(own):
            gave[row] = took[into] = True
            for peak in own:
                if not present[into, sample[peak]]:
                    present[into, sample[peak]], row_of[peak] = True, into
