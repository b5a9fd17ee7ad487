"""Which rows of an alignment are compounds in their own right."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from peakloom import NO_PEAK, Alignment, Feature, Peak, Study
from peakloom_plugins.compiled import Array
from peakloom_plugins.peak_shapes import size_of, width_seconds
from peakloom_plugins.quantifiers import rows as plain
from peakloom_plugins.quantifiers.auto.consensus import (
    Consensus,
    Shape,
    build_consensus,
    interference,
    pairs_within,
    shape_of,
)
from peakloom_plugins.quantifiers.auto.medians import chosen_medians
from peakloom_plugins.traces.traits import Traits

RARE_PURITY = 0.5
SELDOM = 0.3  # of a row's samples
# Rows are twins at a cosine above the first number and a gap, in widths, below the second.
TWINS_OFTEN_TOGETHER = ((0.85, 0.7), (0.4, 0.15))
TWINS_SELDOM_TOGETHER = ((0.7, 0.7), (0.9, 1.2))


class Rows(NamedTuple):
    """In order of time. `reach` is the width of the largest peak, which overloading spreads."""

    features: list[Feature]
    consensus: Consensus
    members: Array
    reach: Array


def settle_rows(study: Study, alignment: Alignment, traits: Traits, keep_weak: bool) -> Rows | None:
    """The rows to measure, with twins merged; None if there are none."""
    peaks = plain.peaks_in_rows(study, alignment.members)
    believed = [keep_weak or plain.is_believable(row, len(study.samples)) for row in peaks]
    describe = _Describer(study, alignment, traits.width_seconds, traits.mass_tolerance)
    if (rows := describe(alignment.members[np.array(believed, bool)])) is None:
        return None
    if (rows := describe(_merge_twins(study, rows))) is None or keep_weak:
        return rows
    return describe(rows.members[_stands_alone(rows)])


def without_twins(study: Study, alignment: Alignment) -> Alignment:
    """For peak lists alone: programs such as AMDIS may list one compound twice in a sample.

    Only peaks of known width can be judged, so other lists keep all their rows.
    """
    widths = [width_seconds(peak) for peaks in study.peak_lists for peak in peaks if peak.profile]
    if 2 * len(widths) <= sum(map(len, study.peak_lists)):
        return alignment
    rows = _Describer(study, alignment, float(np.nanmedian(widths)), None)(alignment.members)
    if rows is None:
        return alignment
    judged = {row.tobytes() for row in rows.members}
    others = [row for row in alignment.members if row.tobytes() not in judged]
    return replace(alignment, members=np.array([*_merge_twins(study, rows), *others]))


class _Describer:
    """Remembers each row's description, since most rows come through every step unchanged."""

    def __init__(
        self, study: Study, alignment: Alignment, usual_width: float, tolerance: float | None
    ) -> None:
        self._study, self._alignment = study, alignment
        self._usual_width, self._tolerance = usual_width, tolerance
        self._known: dict[bytes, tuple[Feature, Shape, float] | None] = {}

    def __call__(self, members: Array) -> Rows | None:
        new = members[np.array([row.tobytes() not in self._known for row in members], bool)]
        times = plain.row_times(self._study, replace(self._alignment, members=new))
        for row, peaks, time in zip(new, plain.peaks_in_rows(self._study, new), times, strict=True):
            self._known[row.tobytes()] = self._describe(peaks, float(time))
        described = [
            (n, *known) for n, row in enumerate(members) if (known := self._known[row.tobytes()])
        ]
        if not described:
            return None
        order, features, shapes, reach = zip(
            *sorted(described, key=lambda d: d[1].rt_seconds), strict=True
        )
        consensus = build_consensus(features, shapes, self._tolerance)
        return Rows(list(features), consensus, members[list(order)], np.array(reach))

    def _describe(self, peaks: list[Peak], time: float) -> tuple[Feature, Shape, float] | None:
        feature = plain.feature_of(peaks, time, tolerance=self._tolerance) if peaks else None
        if not (feature and feature.spectrum):
            return None
        shape = shape_of(peaks, self._usual_width)
        return feature, shape, float(np.fmax(width_seconds(max(peaks, key=size_of)), shape.width))


def _merge_twins(study: Study, rows: Rows) -> Array:
    """The members of the rows that stay. Where twins share a sample, its larger peak stays.

    A twin has a like spectrum and lies within the other's reach, or is found in the other's stead,
    as when an overloaded peak's apex moves.
    """
    members, consensus = rows.members.copy(), rows.consensus
    sizes = np.nan_to_num(plain.member_values(study, members, "area"))
    widths = np.column_stack(
        [
            np.append(list(map(width_seconds, peaks)), np.nan)[column]
            for peaks, column in zip(study.peak_lists, members.T, strict=True)
        ]
    )
    widths = np.where(widths > 0, widths, consensus.width[:, None])
    present = members != NO_PEAK
    support = present.sum(axis=1)
    roots = np.sqrt(consensus.spectrum / consensus.spectrum.sum(axis=1, keepdims=True))
    rivals = _possible_twins(rows, roots)
    kept = np.zeros(len(members), bool)
    for row in np.lexsort((-consensus.height, -support)).tolist():
        if not (near := np.array([other for other in rivals[row] if kept[other]], int)).size:
            kept[row] = True
            continue
        gap = np.abs(consensus.rt[near] - consensus.rt[row])
        gap /= np.maximum(rows.reach[near], rows.reach[row])
        cosine = roots[near] @ roots[row]
        together = present[near] & present[row]
        seldom = together.sum(axis=1) < SELDOM * support[row]
        # Two isomers may be one wide peak in some sample. What counts is where both were found.
        width = chosen_medians(np.maximum(widths[row], widths[near]), together)
        gap = np.where(seldom, gap, np.abs(consensus.rt[near] - consensus.rt[row]) / width)
        same = np.where(
            seldom,
            _meets(TWINS_SELDOM_TOGETHER, cosine, gap),
            _meets(TWINS_OFTEN_TOGETHER, cosine, gap),
        )
        kept[row] = not same.any()
        if not kept[row]:
            twin = near[same][cosine[same].argmax()]
            better = present[row] & ((members[twin] == NO_PEAK) | (sizes[row] > sizes[twin]))
            members[twin, better], sizes[twin, better] = members[row, better], sizes[row, better]
    remaining: Array = members[kept]
    return remaining


def _possible_twins(rows: Rows, roots: Array) -> list[list[int]]:
    """For each row, the others that are near enough and alike enough for some rule."""
    cosines, gaps = zip(*TWINS_OFTEN_TOGETHER, *TWINS_SELDOM_TOGETHER, strict=True)
    pairs = pairs_within(rows.consensus.rt, max(gaps) * rows.reach, max(gaps) * rows.reach)
    rivals: list[set[int]] = [set() for _ in roots]
    for row, other in np.transpose(pairs).tolist():
        if roots[row] @ roots[other] > min(cosines):
            rivals[row].add(other)
            rivals[other].add(row)
    return [sorted(near) for near in rivals]


def _meets(rules: Sequence[tuple[float, float]], cosine: Array, gap: Array) -> Array:
    met: Array = np.any([(cosine > least) & (gap < most) for least, most in rules], axis=0)
    return met


def _stands_alone(rows: Rows) -> Array:
    """False for a rare row that its neighbours' ions account for: a leftover of a poor fit."""
    consensus, support = rows.consensus, (rows.members != NO_PEAK).mean(axis=1)
    weighted = consensus._replace(
        height=consensus.height * np.minimum(support / plain.COMMON_SHARE, 1)
    )
    row, ion = np.nonzero(consensus.spectrum > 0)
    own = consensus.spectrum[row, ion] * consensus.height[row]
    clear = own**2 / (own + interference(weighted)[row, ion] + 1e-30)
    purity = np.bincount(row, clear, len(support)) / (np.bincount(row, own, len(support)) + 1e-30)
    alone: Array = (support >= plain.COMMON_SHARE) | (purity >= RARE_PURITY)
    return alone
