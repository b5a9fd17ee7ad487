"""Reading what the plots of a row show. It takes time, so call it in the background."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peakloom.analysis.flags import of_type
from peakloom.gui.curation.areas.outline import Outline, area_text, remarks
from peakloom.gui.curation.focus import Focus
from peakloom.gui.palette import GroupStyle
from peakloom.gui.traces import Trace, overlaid
from peakloom.model import SampleType, State, Warp
from peakloom.workflow.edits.hand_commands import Integrate
from peakloom.workflow.edits.ion_traces import read_trace
from peakloom.workflow.edits.picture import Pair, Picture
from peakloom.workflow.edits.picturing import Picturing

ROOM = 0.3  # of the usual width is shown outside the bounds, for a bound to be dragged into
SPREAD = 30  # samples stand for a study too large to overlay: each costs a read for every row
MARKS = {State.BACKFILLED: " backfilled", State.MANUAL: " manual"}


@dataclass(frozen=True, eq=False, kw_only=True)
class ShownCell:
    """`warp` turns its own times into those of the plots. `span` is what they show of them."""

    feature: int
    sample: str
    label: str
    style: GroupStyle
    state: State
    warp: Warp
    span: Pair
    picture: Picture | None
    remarks: Sequence[str]

    def edit(self, changed: Picture) -> Integrate:
        """The command that stores a change of its picture."""
        assert self.picture is not None
        moved = changed.bounds == self.picture.bounds and changed.levels != self.picture.levels
        levels = {self.sample: changed.levels} if moved else {}
        return Integrate(self.feature, {self.sample: changed.bounds}, levels)


@dataclass
class Tile:
    """A cell in the grid of samples. Its `picture` follows a drag."""

    cell: ShownCell
    picture: Picture | None = None
    outline: Outline | None = None

    def show(self, picture: Picture | None) -> Tile:
        self.picture = picture
        self.outline = Outline.of(picture, self.cell.warp) if picture else None
        return self

    @property
    def value(self) -> str:
        state = self.cell.state if self.picture is self.cell.picture else State.MANUAL
        area = self.picture.area if self.picture else math.nan
        return state.name.lower() if math.isnan(area) else area_text(area) + MARKS.get(state, "")


@dataclass(frozen=True, eq=False, kw_only=True)
class RowTraces:
    """`raw` is the signal at `mz`, or the total where that is None. `span` is in corrected time."""

    mz: float | None
    span: Pair
    raw: list[Trace]
    profiles: list[Trace]


class RowReader:
    def __init__(self, focus: Focus) -> None:
        self._focus, self._result, self._row = focus, focus.result, focus.row
        self._picturing, self._warps = Picturing(focus.result), focus.result.alignment.warps
        names = set(overlaid(focus.table.samples, focus.sample, SPREAD))
        self.columns = [n for n, name in enumerate(focus.table.samples) if name in names]
        self._span = self._corrected_span()

    def main_column(self) -> int:
        """The selected sample, or else the one, blanks aside, that has most of the compound."""
        if self._focus.column is not None:
            return self._focus.column
        measured = ~of_type(self._result.study.samples, SampleType.BLANK)
        area = np.nan_to_num(self._result.table.cells.area[self._row])
        return int(np.lexsort((area, measured & (area > 0)))[-1])

    def cell(self, column: int, *, with_remarks: bool = False) -> ShownCell:
        focus, name, span = self._focus, self._focus.table.samples[column], self._own_span(column)
        picture = self._picturing.of(self._row, column, span)
        notes = remarks(picture) if picture and with_remarks else []
        if with_remarks and focus.feature.quality.get("summed_cluster"):
            notes.append("The fit follows this ion's whole isotope cluster")
        return ShownCell(
            feature=focus.number,
            sample=name,
            label=focus.document.labels[name],
            style=focus.document.styles[name],
            state=State(focus.table.cells.state[self._row, column]),
            warp=self._warps[column] if focus.corrected else Warp(),
            span=span,
            picture=picture,
            remarks=notes,
        )

    def tiles(self, columns: Sequence[int]) -> list[Tile]:
        return [Tile(cell).show(cell.picture) for cell in map(self.cell, columns)]

    def traces(self) -> RowTraces:
        table, mz, raw, profiles = self._result.table, self._focus.feature.quant_mz, [], []
        stored = None if table.profiles is None else table.profiles[self._row]
        for column in self.columns:
            name = table.samples[column]
            whose = name, self._focus.document.styles[name], self._warps[column]
            span = self._own_span(column)
            if trace := read_trace(self._result.study, column, mz, *span, glance=True):
                raw.append(Trace(*whose, trace.seconds, trace.counts))
            if stored and (profile := stored[column]):
                profiles.append(Trace(*whose, profile.rt_seconds, profile.intensity))
        return RowTraces(mz=mz, span=self._span, raw=raw, profiles=profiles)

    def _own_span(self, column: int) -> Pair:
        start, end = self._warps[column].restore(self._span).tolist()
        first, last = self._picturing.bounds(self._row, column)
        return min(start, first), max(end, last)

    def _corrected_span(self) -> Pair:
        """Every sample's peak with some baseline around it, even one that was aligned badly."""
        starts, ends = np.transpose(
            [self._warps[n].correct(self._picturing.bounds(self._row, n)) for n in self.columns]
        )
        room = ROOM * float(np.median(ends - starts))
        seconds = self._focus.feature.rt_seconds
        return min(float(starts.min()), seconds) - room, max(float(ends.max()), seconds) + room
