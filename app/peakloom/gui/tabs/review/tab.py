"""Rows and cells ranked by doubt, to accept or fix from the keyboard."""

from __future__ import annotations

from collections.abc import Mapping

from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QAction

from peakloom.gui.curation.editing_tab import EditingTab
from peakloom.gui.curation.focus import Anchor, Focus
from peakloom.gui.document import Document
from peakloom.gui.state import Selection
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.data_table import DataTable
from peakloom.gui.widgets.switch import button_for
from peakloom.gui.widgets.text import single_line
from peakloom.gui.wording import SECONDS_IN_MINUTE, counted
from peakloom.model import FeatureTable
from peakloom.workflow.curation.doubts import Doubt, find_doubts
from peakloom.workflow.edits.command import Command
from peakloom.workflow.edits.label_commands import Accept

KEYS = "A accepts, X marks absent, I integrates, P picks another peak, F2 renames, Del deletes."
NO_DOUBTS = "Nothing is in doubt. The Alignment tab shows the whole table."


class ReviewTab(EditingTab):
    title = "Review"

    def build(self, actions: Mapping[str, QAction]) -> None:
        super().build(actions)
        self._places: list[tuple[int | None, str | None]] = []  # by number, to outlast edits
        self._resume_at: int | None = None  # the line to go on from, if the selected one goes
        self.doubts = DataTable("doubts")
        self.doubts.chosen.connect(self._choose)
        self.doubts.view.addActions(self.edits.menu.actions())
        self.doubts.view.headings.setStretchLastSection(True)
        for name in ("Accept", "Mark Absent", "Integrate"):
            self.doubts.controls.addWidget(button_for(self.edits.named[name]))
        self.doubts.controls.addWidget(self.edit_button)
        self.edits.submitted.connect(self._go_on)
        self.state.document.watch(lambda: self._background.forget(self.doubts))
        self.caption = single_line()
        self.put_above_plots(self.doubts)
        self.body.addWidget(self.caption)

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        self.doubts.view.setFocus()

    def load_table(self, document: Document | None, same: bool) -> None:
        if not same:
            self._places = []
            self.doubts.fill([])
            self.caption.clear()
        if document and (result := document.result):
            self._background.request(
                self.doubts,
                lambda: find_doubts(result),
                lambda found: self._fill(result.table, *found, same),
            )

    def refresh(self, document: Document) -> None:
        super().refresh(document)
        if self.state.selection.value.feature is not None:
            self.doubts.follow(self._selected())

    def _selected(self) -> int | None:
        focus = Focus.of(self.state)
        place = (focus.number, focus.sample) if focus else (None, None)
        return self._places.index(place) if place in self._places else None

    def _fill(self, table: FeatureTable, doubts: list[Doubt], total: int, same: bool) -> None:
        features = [table.features[doubt.row] for doubt in doubts]
        samples = [None if d.column is None else table.samples[d.column] for d in doubts]
        self._places = [(f.number, name) for f, name in zip(features, samples, strict=True)]
        self.doubts.fill(
            [
                Column("Doubt", [doubt.weight for doubt in doubts], ".2f"),
                Column("Feature", [feature.number for feature in features], ".0f"),
                Column("Time (min)", [f.rt_seconds / SECONDS_IN_MINUTE for f in features], ".3f"),
                Column("Name", [feature.name for feature in features]),
                Column("Sample", [name or "(whole row)" for name in samples]),
                Column("Reason", [doubt.reason for doubt in doubts]),
            ]
        )
        share = f"The worst {len(doubts):,} of " * (len(doubts) < total)
        self.caption.setText(f"{share}{counted(total, 'doubt')}. {KEYS}" if total else NO_DOUBTS)
        line, self._resume_at = self._resume_at, None
        if not same:
            line = None if self.state.selection.value.sample else 0
        self.doubts.follow(self._selected())
        if line is not None and (self._selected() is None or not same):
            self._go_to(line)

    def _go_on(self, command: Command) -> None:
        """An acceptance moves on at once, so that the next key acts on the next line."""
        line = self.doubts.view.currentIndex().row()
        self._resume_at = line if line >= 0 else None
        if isinstance(command, Accept) and line >= 0:
            self._go_to(line + 1)

    def _go_to(self, line: int) -> None:
        if len(records := self.doubts.model.records):
            self._choose(records[min(line, len(records) - 1)])

    def _choose(self, record: int) -> None:
        number, sample = self._places[record]
        if focus := Anchor(number or 0, sample, None).focus(self.state):
            self.state.selection.set(Selection(focus.row, sample))
