"""Rows that may be one compound although a known cause has changed its time or its spectrum."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.aligners.auto.evidence import (
    BEST_ODDS,
    ODDS_FOR_COSINE,
    Judge,
    Pairs,
    Rows,
    best_of,
    find_alike,
)
from peakloom_plugins.aligners.auto.labelling import labelled_cosine
from peakloom_plugins.aligners.auto.pool import Items
from peakloom_plugins.aligners.auto.tolerances import is_common
from peakloom_plugins.compiled import Array

# A changed spectrum leaves the time as it is, so the rows must agree within either of these.
SAME_DEVIATIONS = 3.0
SAME_WIDTHS = 0.8  # two peaks so near show no valley
TRACE_RATIO = 5.0  # a peak so much smaller has lost many ions below the threshold
OVERLOADED_COSINE = 0.7  # allows for saturation, which comes with overloading
OVERLOADED_RATIO = 2.0  # a smaller change of amount moves no apex far


def find_variants(peaks: Items, row_of: Array, rows: Rows, judge: Judge) -> Pairs:
    """Pairs of rows, each with the fuller one first. Those of the largest peaks lead."""
    one, other, likeness = best_of(_changed(rows, judge), _overloaded(peaks, row_of, rows, judge))
    pairs = Pairs(np.minimum(one, other), np.maximum(one, other), likeness).take(one != other)
    largest = np.full(len(rows.support), -np.inf)
    np.maximum.at(largest, row_of, peaks.amount)
    lesser = np.minimum(largest[pairs.first], largest[pairs.second])
    return pairs.take(np.lexsort((-pairs.odds, -rows.support[pairs.second], -lesser)))


def _changed(rows: Rows, judge: Judge) -> Pairs:
    """One row is the other labelled, or a trace of it that has kept its leading ion.

    One of the two must be common: among many rare rows, some would fit by chance.
    """
    common = np.flatnonzero(is_common(rows.support))
    own, others = rows.items.take(common), rows.items
    reach = np.fmax(SAME_DEVIATIONS * rows.scatter[common], SAME_WIDTHS * own.width)
    reach = np.minimum(reach, judge.max_shift)
    first, second, likeness = find_alike(own, others, reach, judge.tolerances, labelled=True)
    is_trace = np.abs(own.amount[first] - others.amount[second]) > np.log(TRACE_RATIO)
    is_trace &= own.ions[first, 0] == others.ions[second, 0]
    is_labelled = labelled_cosine(own, others, first, second) > 0
    return Pairs(common[first], second, likeness).take(is_trace | is_labelled)


def _overloaded(peaks: Items, row_of: Array, rows: Rows, judge: Judge) -> Pairs:
    """A row's largest peak may have moved by its own width, and by as much again as it has grown.

    The second part is that of a triangle, whose base is twice its width at half height.
    """
    items = rows.items
    largest = np.lexsort((peaks.amount, row_of))[np.cumsum(rows.support) - 1]
    width, amount = np.nan_to_num(peaks.width[largest]), peaks.amount[largest]
    pairs = find_alike(items, items, np.minimum(2 * width, judge.max_shift), judge.tolerances)
    much, little, likeness = pairs
    grown = np.fmax(width[much] - items.width[little], 0)
    return pairs.take(
        (likeness > BEST_ODDS - ODDS_FOR_COSINE * (1 - OVERLOADED_COSINE))
        & (items.amount[much] > items.amount[little])
        & (amount[much] - items.amount[little] > np.log(OVERLOADED_RATIO))
        & (np.abs(items.rt[much] - items.rt[little]) < width[much] + grown)
    )
