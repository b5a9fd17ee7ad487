"""Merging rows that are one compound: they are alike, and seldom in the same sample."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom import NO_PEAK
from peakloom_plugins.aligners.auto.evidence import Judge, Pairs, Rows
from peakloom_plugins.aligners.auto.grouping import SUPPORT_ODDS, gap_odds, summarise
from peakloom_plugins.aligners.auto.pool import Items
from peakloom_plugins.aligners.auto.variants import find_variants
from peakloom_plugins.compiled import Array, kernel

MOST_GAP_ODDS = 6.0  # two compounds of two groups of samples fill each other's gaps too
LEFTOVER = float(np.log(5))  # a peak is dwarfed by one of five times its area
TWIN_OVERLAP = 0.2  # rows are one compound if no more of the smaller one's samples have both


def merge_twins(peaks: Items, sample: Array, row_of: Array, judge: Judge) -> Array:
    """Each peak's new row. Plain twins come first, then those that a known cause has changed."""
    rows, row_of = _fullest_first(peaks, row_of, judge)
    row_of = _merge_pairs(_plain_twins(rows, judge), peaks, sample, row_of, judge)
    if peaks.has_spectra:
        rows, row_of = _fullest_first(peaks, row_of, judge)
        row_of = _merge_pairs(
            find_variants(peaks, row_of, rows, judge), peaks, sample, row_of, judge
        )
    return row_of


def _fullest_first(peaks: Items, row_of: Array, judge: Judge) -> tuple[Rows, Array]:
    rows = summarise(peaks, row_of, judge.tolerances.seconds)
    order = np.lexsort((-rows.items.size, -rows.support))
    return rows.take(order), np.argsort(order)[row_of]


def _plain_twins(rows: Rows, judge: Judge) -> Pairs:
    """The surest first. Every peak of a smaller row that fills a gap adds to the odds."""
    support, gap = rows.support, gap_odds(rows.support, judge.samples)
    most = np.minimum(gap * support, MOST_GAP_ODDS)
    large, small, odds = judge.matches(rows, rows.items, most + SUPPORT_ODDS * np.log(support))
    odds += np.minimum(gap[large] * support[small], MOST_GAP_ODDS) - most[large]
    kept = np.flatnonzero((large < small) & (odds > 0))
    return Pairs(large, small, odds).take(kept[np.argsort(-odds[kept], kind="stable")])


def _merge_pairs(pairs: Pairs, peaks: Items, sample: Array, row_of: Array, judge: Judge) -> Array:
    support = np.bincount(row_of)
    seats = np.full((len(support), judge.samples), NO_PEAK, np.int32)
    seats[row_of, sample] = np.arange(len(sample))
    by_row, offsets = np.argsort(row_of, kind="stable"), np.append(0, np.cumsum(support))
    table = _Table(by_row, offsets, sample, seats, row_of, peaks.amount)
    _merge(pairs.first, pairs.second, table, LEFTOVER if peaks.has_spectra else np.inf)
    return np.asarray(np.unique(row_of, return_inverse=True)[1])


class _Table(NamedTuple):
    """`by_row` lists the peaks row by row, and `seats[row, sample]` holds one of them or none."""

    by_row: Array
    offsets: Array
    sample: Array
    seats: Array
    row_of: Array
    amount: Array


@kernel
def _merge(large: Array, small: Array, table: _Table, leftover: float) -> None:
    """A row either gives or takes, so that no chain of merges can creep along the run."""
    gave, took = np.zeros(len(table.seats), np.bool_), np.zeros(len(table.seats), np.bool_)
    for n in range(len(large)):
        into, row = large[n], small[n]
        if gave[into] or gave[row] or took[row]:
            continue
        own = table.by_row[table.offsets[row] : table.offsets[row + 1]]
        held = table.seats[into][table.sample[own]]
        moving, clashes = _movers(own, held, table.seats[into], table.amount, leftover)
        if moving.any() and clashes <= TWIN_OVERLAP * (moving.sum() + clashes):
            gave[row] = took[into] = True
            for peak, holder in zip(own[moving], held[moving]):  # noqa: B905 (numba lacks it)
                table.seats[into, table.sample[peak]], table.row_of[peak] = peak, into
                if holder != NO_PEAK:
                    table.row_of[holder] = row


@kernel
def _movers(
    own: Array, held: Array, seats: Array, amount: Array, leftover: float
) -> tuple[Array, int]:
    """Which of a row's peaks could move to another's `seats`, and how many clash with the `held`.

    An overloaded peak leaves scraps where its compound usually elutes. A peak that is dwarfed both
    by its rival and by its row's unrivalled peaks is such a scrap, and shows no second compound.
    """
    moving, rivalled = held == NO_PEAK, np.flatnonzero(held != NO_PEAK)
    if not len(rivalled):
        return moving, 0
    own_usual = amount[own[moving]].mean() if moving.any() else -np.inf
    seated, clashes = seats[seats != NO_PEAK], 0
    free = len(seated) - len(rivalled)
    usual = (amount[seated].sum() - amount[held[rivalled]].sum()) / free if free else -np.inf
    for n in rivalled:
        mine, theirs = amount[own[n]], amount[held[n]]
        moving[n] = theirs < min(mine, usual) - leftover
        clashes += not (moving[n] or mine < min(theirs, own_usual) - leftover)
    return moving, clashes
