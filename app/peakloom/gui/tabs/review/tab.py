"""Rows and cells ranked by doubt, to accept or fix from the keyboard."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping

import numpy as np
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QAction

from peakloom.gui.curation.editing_tab import EditingTab
from peakloom.gui.curation.focus import Anchor, Focus
from peakloom.gui.document import Document
from peakloom.gui.state import Selection
from peakloom.gui.widgets.amount_column import amount_column
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.data_table import DataTable
from peakloom.gui.widgets.switch import button_for
from peakloom.gui.widgets.text import single_line
from peakloom.gui.wording import SECONDS_IN_MINUTE, counted
from peakloom.model import FeatureTable, State
from peakloom.workflow.curation.doubts import Doubt, find_doubts
from peakloom.workflow.edits.command import Command
from peakloom.workflow.edits.hand_commands import Integrate
from peakloom.workflow.edits.label_commands import Accept

KEYS = "A accepts, I integrates, X marks absent, P picks another peak, G shows each sample."
NO_DOUBTS = "Nothing is in doubt. The Compounds tab shows the whole table."
LOOKING = "Measuring the doubtful cells again…"
INTEGRATED = "Integrated by hand. A goes on to the next line"

Place = tuple[int | None, str | None]  # a feature and a sample, by number and name to outlast edits


class ReviewTab(EditingTab):
    title = "Review"

    def build(self, actions: Mapping[str, QAction]) -> None:
        super().build(actions)
        self._places: list[Place] = []
        self._reasons: list[str] = []
        self._resume_at: int | None = None  # the line to go on from, if the selected one goes
        self._integrated: Place | None = None  # it stays listed, for a second bound to be moved
        self.doubts = DataTable("doubts")
        self.doubts.chosen.connect(self._choose)
        self.doubts.view.selected.connect(self.enable_edits)
        self.doubts.view.addActions(self.edits.menu.actions())
        self.doubts.view.headings.setStretchLastSection(True)
        for name in ("Accept", "Mark Absent", "Integrate"):
            self.doubts.controls.addWidget(button_for(self.edits.named[name]))
        self.doubts.controls.addWidget(self.edit_button)
        self.edits.submitted.connect(self._go_on)
        self.edits.deleting.connect(self._go_past)
        self.state.document.watch(lambda: self._background.forget(self.doubts))
        self.caption = single_line()
        self.put_above_plots(self.doubts)
        self.body.addWidget(self.caption)

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        self.doubts.view.setFocus()

    def load_table(self, document: Document | None, same: bool) -> None:
        if not same:
            self._places, self._integrated = [], None
            self.doubts.reset()
            self.doubts.fill([])
            self.doubts.say("")
            self.caption.setText(LOOKING)
        if document and (result := document.result):
            hidden = super().hidden()
            self._background.request(
                self.doubts,
                lambda: find_doubts(result, hidden),
                lambda doubts: self._fill(document, result.table, doubts),
            )

    def refresh(self, document: Document) -> None:
        if self.state.selection.value.feature is not None:
            self._follow(self._selected())
        super().refresh(document)

    def upcoming(self, focus: Focus) -> Selection | None:
        records, line = self.doubts.model.records, self.doubts.view.currentIndex().row() + 1
        if not 0 < line < len(records):
            return None
        number, sample = self._places[records[line]]
        ahead = None if number is None else Anchor(number, sample, None).focus(self.state)
        return Selection(ahead.row, sample) if ahead else None

    def targets(self, focus: Focus) -> list[Focus]:
        """The selected lines, or another sample of a line's feature that the plots have picked."""
        places = [self._places[record] for record in self.doubts.selected_records()]
        if len(places) > 1:
            found = (Anchor(n, sample, None).focus(self.state) for n, sample in places if n)
            return [each for each in found if each]
        return [focus] if places and places[0][0] == focus.number else []

    def hidden(self) -> np.ndarray | None:
        """Also the features all of whose lines the filter hides."""
        hidden, focus = super().hidden(), Focus.of(self.state)
        if hidden is None or focus is None:
            return hidden
        shown = {self._places[record][0] for record in self.doubts.model.records}
        filtered = {number for number, _ in self._places} - shown
        return np.asarray(
            hidden | np.array([f.number in filtered for f in focus.table.features], bool)
        )

    def _selected(self) -> int | None:
        """The line in view that has the selected cell, or else one that has its feature."""
        if not (focus := Focus.of(self.state)):
            return None
        shown = self.doubts.model.records.tolist()
        lines = [record for record in shown if self._places[record][0] == focus.number]
        exact = [record for record in lines if self._places[record][1] == focus.sample]
        return next(
            iter(exact + [self.doubts.record] * (self.doubts.record in lines) + lines), None
        )

    def _fill(self, document: Document, table: FeatureTable, doubts: list[Doubt]) -> None:
        first, before = not self._places, self.doubts.record
        count, chosen = len(doubts), None if before is None else self._places[before]
        focus = Focus.of(self.state)
        if focus and (focus.number, focus.sample) == self._integrated:
            kept = Doubt(row=focus.row, column=focus.column, reason=INTEGRATED)
            if not any((d.row, d.column) == (kept.row, kept.column) for d in doubts):
                doubts.insert(before or 0, kept)
        self._places = [_place(table, doubt) for doubt in doubts]
        self._reasons = [doubt.reason for doubt in doubts]
        self.doubts.fill(_columns(document, table, doubts))
        self.caption.setText(f"{counted(count, 'doubt')}. {KEYS}" if count else NO_DOUBTS)
        line, self._resume_at = self._resume_at, None
        record = self._selected()
        settled = record is None or not focus or self._places[record][1] != focus.sample
        self._follow(record)
        if first and not self.state.selection.value.sample:
            self._go_to(0)
        elif line is not None and settled:
            self._go_to(line)
        elif not focus and chosen in self._places:
            self._follow(self._places.index(chosen))

    def _go_on(self, command: Command) -> None:
        """An acceptance moves on at once, so that the next key acts on the next line."""
        lines, focus = self.doubts.view.selected_rows(), Focus.of(self.state)
        self._resume_at, self._integrated = min(lines, default=None), None
        if isinstance(command, Accept) and lines:
            self._go_to(max(lines) + 1)
        elif isinstance(command, Integrate) and focus:
            one = len(command.bounds) == 1
            self._integrated = focus.number, next(iter(command.bounds)) if one else focus.sample

    def _go_past(self, deleted: Collection[int]) -> None:
        numbers = [self._places[record][0] for record in self.doubts.model.records]
        left = [line for line, number in enumerate(numbers) if number not in deleted]
        if later := [line for line in left if line >= (self._resume_at or 0)] or left[-1:]:
            self._go_to(later[0])

    def _go_to(self, line: int) -> None:
        """Lines count as they are in view, so the selection never lands on a hidden one."""
        if len(records := self.doubts.model.records):
            self._follow(record := int(records[min(line, len(records) - 1)]))
            self._choose(record)

    def _follow(self, record: int | None) -> None:
        self.doubts.follow(record)
        self._spell_out(record)

    def _spell_out(self, record: int | None) -> None:
        self.doubts.say("" if record is None else self._reasons[record].rstrip(".") + ".")

    def _choose(self, record: int) -> None:
        number, sample = self._places[record]
        self._spell_out(record)
        if number is None:
            self.state.selection.set(Selection(None, sample))
        elif focus := Anchor(number, sample, None).focus(self.state):
            self.state.selection.set(Selection(focus.row, sample))


def _place(table: FeatureTable, doubt: Doubt) -> Place:
    number = None if doubt.row is None else table.features[doubt.row].number
    return number, None if doubt.column is None else table.samples[doubt.column]


def _columns(document: Document, table: FeatureTable, doubts: list[Doubt]) -> list[Column]:
    features = [None if d.row is None else table.features[d.row] for d in doubts]
    cells = [None if d.row is None or d.column is None else (d.row, d.column) for d in doubts]
    samples = [
        document.labels[table.samples[d.column]]
        if d.column is not None
        else f"(whole {'study' if d.row is None else 'row'})"
        for d in doubts
    ]
    return [
        Column("Chance", [doubt.chance for doubt in doubts], ".2f"),
        Column("Impact", [doubt.impact for doubt in doubts], ".2f"),
        Column("Feature", [f and f.number for f in features], ".0f"),
        Column("Time (min)", [f and f.rt_seconds / SECONDS_IN_MINUTE for f in features], ".3f"),
        Column("Name", [f and f.name for f in features]),
        Column("Sample", samples),
        Column("State", [cell and State(table.cells.state[cell]).name.lower() for cell in cells]),
        amount_column("Area", [table.cells.area[cell] if cell else math.nan for cell in cells]),
        Column("Evidence", [doubt.reason for doubt in doubts]),
    ]
