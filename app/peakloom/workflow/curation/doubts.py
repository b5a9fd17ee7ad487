"""Which rows and cells most deserve a person's look, and why."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from peakloom.analysis.likeness import cosine
from peakloom.model import Confidence, FeatureTable, Flag, Result, SampleType, State
from peakloom.model.arrays import Floats
from peakloom.numerics.normalisation import quietly
from peakloom.workflow.edits.cell import ACCEPTED

MOST_LISTED = 2000  # more than anyone reads at a sitting; the next move up as these go
# Where doubt begins, where it is greatest, and its weight there. A wrong compound weighs most.
MEASURED = {
    "fit": (0.9, 0.5, 1.0, "its ions fit the feature's spectrum poorly ({:.2f})"),
    "purity": (0.5, 0.0, 0.6, "neighbours overlap it: {:.0%} of the signal is its own"),
    "signal_to_noise": (10, 0, 0.4, "it is faint: {:.1f} times the noise"),
    "saturated": (0, 1, 0.6, "it saturates the detector"),
}
OFF_TIME = 0.15, 0.5, 0.9  # likewise, as a share of the row's width between bounds
GAP = 0.7, 1.0, 0.7  # likewise, for the share of a sample's replicates that have the compound
LEAST_REPLICATES = 2
FLAGGED = {
    Flag.BLEED: (0.7, "it looks like a siloxane from the column or septum"),
    Flag.VARYING_SPECTRUM: (0.5, "its spectrum differs much between samples"),
    Flag.BLANK: (0.5, "it is not clearly above the blanks"),
    Flag.ISOMERS: (0.4, "another compound fits about as well as its name"),
    Flag.OUTSIDE_LADDER: (0.1, "its index is extrapolated beyond the ladder"),
}
WEAK_NAME = 0.35
TWIN_SECONDS, TWIN_COSINE, TWIN_WEIGHT = 3.0, 0.9, 0.8


@dataclass(frozen=True)
class Doubt:
    """`weight` runs from 0 to 1. It is an order to work in, and no probability."""

    weight: float
    row: int
    column: int | None
    reason: str


def find_doubts(result: Result) -> tuple[list[Doubt], int]:
    """The worst first, and how many there are in all. What a person has settled is left out."""
    doubts, cells = list(_row_doubts(result.table)), result.table.cells
    signs, trust = list(_cell_signs(result)), np.ones(cells.state.shape)
    for weights, _, _ in signs:
        trust *= 1 - weights
    trust[(cells.state == State.MANUAL) | (cells.quality.get(ACCEPTED, 0) == 1)] = 1
    doubted = np.flatnonzero(trust < 1)
    total = len(doubts) + len(doubted)
    for flat in doubted[np.argsort(trust.flat[doubted], kind="stable")[:MOST_LISTED]].tolist():
        row, column = cell = divmod(flat, len(result.table.samples))
        reasons = [(float(w[cell]), text.format(v[cell])) for w, v, text in signs if w[cell] > 0]
        doubts.append(_doubt(row, column, reasons))
    return sorted(doubts, key=lambda doubt: -doubt.weight)[:MOST_LISTED], total


def _doubt(row: int, column: int | None, reasons: list[tuple[float, str]]) -> Doubt:
    text = "; ".join(reason for _, reason in sorted(reasons, reverse=True))
    weight = 1 - float(np.prod([1 - weight for weight, _ in reasons]))
    return Doubt(weight, row, column, text[0].upper() + text[1:])


def _ramp(values: Floats, fine: float, worst: float, weight: float) -> Floats:
    return np.asarray(weight * np.nan_to_num(np.clip((values - fine) / (worst - fine), 0, 1)))


def _cell_signs(result: Result) -> Iterator[tuple[Floats, Floats, str]]:
    """Each sign's weight and value in every cell, and its wording."""
    cells = result.table.cells
    filled = cells.state >= State.DETECTED
    for name, (fine, worst, weight, text) in MEASURED.items():
        if (values := cells.quality.get(name)) is not None:
            yield _ramp(values, fine, worst, weight) * filled, values, text
    if (residual := cells.quality.get("retention_residual_seconds")) is not None:
        with quietly():
            width = np.nanmedian(cells.end_seconds - cells.start_seconds, axis=1, keepdims=True)
            share = np.abs(residual) / width
        yield _ramp(share, *OFF_TIME) * filled, residual, "its apex is {:+.1f} s from its time"
    groups, shares = defaultdict(list), np.zeros(filled.shape)
    for column, sample in enumerate(result.study.samples):
        if sample.type is not SampleType.BLANK:
            groups[sample.type, sample.group].append(column)
    for columns in groups.values():
        if (others := len(columns) - 1) >= LEAST_REPLICATES:
            shares[:, columns] = filled[:, columns].sum(axis=1, keepdims=True) / others
    yield _ramp(shares, *GAP) * ~filled, shares, "it is lacking, though {:.0%} of its group have it"


def _row_doubts(table: FeatureTable) -> Iterator[Doubt]:
    times = np.array([feature.rt_seconds for feature in table.features])
    for row, feature in enumerate(table.features):
        if feature.quality.get(ACCEPTED):
            continue
        reasons = [FLAGGED[flag] for flag in feature.flags if flag in FLAGGED]
        if feature.confidence is Confidence.LOW:
            reasons.append((WEAK_NAME, "its name has low confidence"))
        for near in np.flatnonzero(np.abs(times - feature.rt_seconds) < TWIN_SECONDS).tolist():
            other = table.features[near]
            if near < row and cosine(feature.spectrum, other.spectrum) > TWIN_COSINE:
                reasons.append(
                    (TWIN_WEIGHT, f"it may be the same compound as feature {other.number}")
                )
        if reasons:
            yield _doubt(row, None, reasons)
