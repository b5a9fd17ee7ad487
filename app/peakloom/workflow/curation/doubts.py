"""What most deserves a look: the chance that a number is wrong, times how much that matters."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from peakloom.analysis.flags import of_type
from peakloom.analysis.likeness import cosine
from peakloom.model import FeatureTable, Flag, Result, SampleType, State
from peakloom.model.arrays import Floats
from peakloom.numerics.normalisation import quietly
from peakloom.workflow.curation.cell_doubts import CellDoubts
from peakloom.workflow.edits.cell import ACCEPTED

MOST_MEASURED = 150  # cells are measured again on their raw traces; more move up as these go
MOST_IN_A_ROW = 3  # likewise: a row that is bad throughout must not fill the list
MOST_FINDINGS = 5
LEAST_SUSPECT, LEAST_LISTED = 0.002, 0.01  # priorities
BACKGROUND = 0.3  # how much bleed and what is also in the blanks matter, and the blanks' own cells
FAINTEST, UNNAMED = 0.7, 0.9  # likewise for the row with the least area, and one with no name
TWIN_WIDTHS, TWIN_COSINE, TWIN_CHANCE, TWIN_HARM = 1.0, 0.85, 0.6, 0.5
VARYING_CHANCE, VARYING_HARM = 0.25, 0.3


@dataclass(frozen=True, kw_only=True)
class Doubt:
    """Of a cell, of a whole row, or with no `row` a finding of the checks, which has no figures.

    `impact` runs from 0 to 1: the harm of a wrong number, times how much its row matters.
    """

    row: int | None
    column: int | None
    reason: str
    chance: float = math.nan
    impact: float = math.nan

    @property
    def priority(self) -> float:
        return self.chance * self.impact


def find_doubts(result: Result, hidden: np.ndarray | None = None) -> list[Doubt]:
    """The study's findings, and then the worst first. What is settled or `hidden` is left out."""
    table = result.table
    if not table.features:
        return list(_findings(result))
    matters = _importance(table) * (1 if hidden is None else ~hidden)
    doubts = [*_row_doubts(table, matters), *_cell_doubts(result, matters)]
    ranked = sorted((d for d in doubts if d.priority >= LEAST_LISTED), key=lambda d: -d.priority)
    listed: Counter[int | None] = Counter()
    kept = list(_findings(result))
    for doubt in ranked:
        listed[doubt.row] += 1
        kept += [doubt] * (listed[doubt.row] <= MOST_IN_A_ROW)
    return kept


def _findings(result: Result) -> Iterator[Doubt]:
    """One line for each kind, however many samples it names."""
    kinds = defaultdict(list)
    for finding in result.checks:
        kinds[finding.check].append(finding)
    for check, (first, *more) in list(kinds.items())[:MOST_FINDINGS]:
        samples = result.table.samples
        rest = f" The Checks tab has {len(more):,} more of this kind." * bool(more)
        column = samples.index(first.sample) if first.sample in samples else None
        yield Doubt(row=None, column=column, reason=f"Check “{check}”: {first.message}{rest}")
    if (others := len(kinds) - MOST_FINDINGS) > 0:
        yield Doubt(row=None, column=None, reason=f"The Checks tab has {others} more kinds.")


def _importance(table: FeatureTable) -> Floats:
    rank = np.nansum(table.cells.area, axis=1).argsort().argsort() + 1
    kinds = [
        BACKGROUND if {Flag.BLEED, Flag.BLANK} & set(f.flags) else 1 if f.name else UNNAMED
        for f in table.features
    ]
    return np.asarray((FAINTEST + (1 - FAINTEST) * rank / len(rank)) * kinds)


def _cell_doubts(result: Result, rows_matter: Floats) -> Iterator[Doubt]:
    cells, doubts = result.table.cells, CellDoubts(result)
    blanks = of_type(result.study.samples, SampleType.BLANK)
    matters = np.outer(rows_matter, np.where(blanks, BACKGROUND, 1))
    matters[(cells.state == State.MANUAL) | (cells.quality.get(ACCEPTED, 0) == 1)] = 0
    # What nothing was recorded for is a finding of the checks, and no edit can mend it.
    matters[(cells.state == State.MISSING) & np.array(result.study.has_signal)] = 0
    priority = (doubts.chance * doubts.harm * matters).ravel()
    suspects = np.flatnonzero(priority >= LEAST_SUSPECT)
    for flat in suspects[np.argsort(-priority[suspects], kind="stable")[:MOST_MEASURED]].tolist():
        row, column = divmod(flat, len(result.table.samples))
        verdict = doubts.verdict(row, column)
        if verdict.reasons:
            yield Doubt(
                row=row,
                column=column,
                reason=_sentence(verdict.reasons),
                chance=verdict.chance,
                impact=verdict.harm * float(matters[row, column]),
            )


def _row_doubts(table: FeatureTable, matters: Floats) -> Iterator[Doubt]:
    times, cells = np.array([feature.rt_seconds for feature in table.features]), table.cells
    sizes = np.nansum(cells.area, axis=1)
    with quietly():
        widths = np.nan_to_num(np.nanmedian(cells.area / cells.height, axis=1), nan=2)
    for row, feature in enumerate(table.features):
        if feature.quality.get(ACCEPTED) or not matters[row]:
            continue
        signs = []
        if Flag.VARYING_SPECTRUM in feature.flags and not feature.quality.get("summed_cluster"):
            signs.append((VARYING_CHANCE, VARYING_HARM, "its spectrum differs between samples"))
        close = np.abs(times - times[row]) < TWIN_WIDTHS * np.maximum(widths, widths[row])
        for near in np.flatnonzero(close & (matters > 0)).tolist():
            other = table.features[near]
            smaller = (sizes[row], near) < (sizes[near], row)
            if smaller and (likeness := cosine(feature.spectrum, other.spectrum)) > TWIN_COSINE:
                how = f"{abs(times[near] - times[row]):.1f} s apart, cosine {likeness:.2f}"
                text = f"it may be part of feature {other.number}: {how}"
                signs.append((TWIN_CHANCE, TWIN_HARM, text))
        if signs:
            chances, harms, reasons = zip(*signs, strict=True)
            yield Doubt(
                row=row,
                column=None,
                reason=_sentence(reasons),
                chance=1 - math.prod(1 - chance for chance in chances),
                impact=max(harms) * float(matters[row]),
            )


def _sentence(reasons: Sequence[str]) -> str:
    text = "; ".join(reasons)
    return text[0].upper() + text[1:]
