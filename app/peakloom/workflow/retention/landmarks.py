"""Landmarks: compounds of the samples themselves, by which times are corrected."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from peakloom.analysis.flags import of_type
from peakloom.extensions.host_steps import HostStep
from peakloom.model import NO_PEAK, Result, SampleType, Step
from peakloom.store import Store
from peakloom.workflow.edits.label_commands import LANDMARK

PROPERTY = "standards"  # as projects store it
DECIMALS = 3  # of a second

# A sample's own times, and the study's times that they stand for.
Knots = Sequence[Sequence[float]]


def landmark_rows(result: Result) -> NDArray[np.bool_]:
    """Those with a peak in every sample but the blanks, unless a person has said otherwise."""
    table, is_blank = result.table, of_type(result.study.samples, SampleType.BLANK)
    everywhere = (table.cells.peak[:, ~is_blank | is_blank.all()] != NO_PEAK).all(axis=1)
    said = [f.quality.get(LANDMARK, n) for f, n in zip(table.features, everywhere, strict=True)]
    return np.array(said, bool)


def record_of(store: Store, result: Result) -> dict[str, object]:
    """What the project keeps: times, which stay true if the peaks are found again."""
    table, rows = result.table, np.flatnonzero(landmark_rows(result))
    targets = np.array([table.features[row].rt_seconds for row in rows]).round(DECIMALS)
    knots = {}
    for column, name in enumerate(table.samples):
        own = table.cells.rt_seconds[rows, column].round(DECIMALS)
        found = (table.cells.peak[rows, column] != NO_PEAK) & np.isfinite(own)
        knots[name] = _rising(own[found].tolist(), targets[found].tolist())
    return {"count": len(rows), "knots": knots, "sources": _sources(store)}


def stored_knots(store: Store, names: Sequence[str]) -> tuple[list[Knots], Step | None]:
    """A sample that came, or was replaced, after the landmarks were chosen has none."""
    if not (record := store.annotations.get(PROPERTY)):
        return [], None
    step = Step(
        kind=HostStep.kind, plugin=PROPERTY, version="1", settings={"count": record["count"]}
    )
    same = dict(_sources(store).items() & record["sources"].items())
    knots = {name: pairs for name, pairs in record["knots"].items() if name in same}
    return [knots.get(name, [[], []]) for name in names], step


def _sources(store: Store) -> dict[str, str | None]:
    return {name: s.signal or s.imported_peaks for name, s in store.inputs.samples().items()}


def _rising(own: list[float], targets: list[float]) -> Knots:
    """The longest series in which both rise. Landmarks that change places would fold the axis."""
    pairs = sorted(zip(targets, own, strict=True), key=lambda pair: (pair[0], -pair[1]))
    ends: list[float] = []
    lengths = []
    for _, seconds in pairs:
        lengths.append(length := bisect_left(ends, seconds))
        ends[length : length + 1] = [seconds]
    kept: list[tuple[float, float]] = []
    for pair, length in zip(reversed(pairs), reversed(lengths), strict=True):
        if length == len(ends) - 1 - len(kept):
            kept.append(pair)
    return [[seconds for _, seconds in kept[::-1]], [target for target, _ in kept[::-1]]]
