"""What the Compounds and Review tabs share: the row's plots, the edits and the anchor."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QAction, QPushButton, QSplitter, QWidget

from peakloom.analysis.hiding import hidden_rows
from peakloom.gui.curation.edit_actions import EditActions
from peakloom.gui.curation.focus import Anchor, Focus
from peakloom.gui.curation.row_loader import RowLoader
from peakloom.gui.curation.row_panel import RowPanel
from peakloom.gui.document import Document
from peakloom.gui.places import is_read_only
from peakloom.gui.state import Observable, Selection
from peakloom.gui.tabs.base import Tab
from peakloom.model import UsageError
from peakloom.workflow.edits.command import Command

NO_TABLE = "There is no table yet. Make one in the Process tab."
NO_FEATURES = "No compound was found in these samples. The Chromatograms tab shows their signal."
NOT_SELECTED = "This feature is hidden or not selected in the table, so it was not changed."
ALL_DELETED = "No feature is left. Edit > Undo brings back those that you deleted."


class EditingTab(Tab):
    def build(self, actions: Mapping[str, QAction]) -> None:
        self._showing: tuple[Path, int | None] | None = None
        self.anchor: Observable[Anchor | None] = Observable(None)
        self.anchor.watch(self.invalidate)
        self.edits = EditActions(self, self._background, self.anchor, self._targets, self.hidden)
        self.anchoring = QAction("Anchor for Comparison", self)
        self.anchoring.setCheckable(True)
        self.anchoring.setShortcut("K")
        self.anchoring.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.anchoring.triggered.connect(self.toggle_anchor)
        self.addAction(self.anchoring)
        self.edits.menu.addSeparator()
        self.edits.menu.addAction(self.anchoring)
        self.edit_button = QPushButton("Correct")
        self.edit_button.setMenu(self.edits.menu)
        self.panel = RowPanel(actions["corrected_times"], self._background)
        self.panel.sample_chosen.connect(self.state.select_sample)
        self.addAction(self.panel.gridding)
        self.edits.menu.addAction(self.panel.gridding)
        self.panel.edited.connect(self.edit_shown)
        self.heading = self.panel.heading
        self._loader = RowLoader(self._background, self)
        self._loader.loaded.connect(self.panel.draw)
        self._loader.late.connect(self.panel.await_row)
        self._loader.lost.connect(self.panel.clear)
        self.state.document.watch(self._loader.drop)
        self.panel.gridding.toggled.connect(lambda: self.invalidate())

    def put_above_plots(self, widget: QWidget, plots: QWidget | None = None) -> None:
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(widget)
        splitter.addWidget(plots or self.panel)
        splitter.setChildrenCollapsible(False)
        splitter.setSizes([540, 460])
        self.body.addWidget(splitter, 1)

    def advice_for(self, document: Document | None) -> str | None:
        if document is None:
            return super().advice_for(document)
        if document.result is None:
            return NO_TABLE
        if document.result.table.features:
            return None
        return ALL_DELETED if any(not e.edit.undone for e in document.history) else NO_FEATURES

    def load(self, document: Document | None) -> None:
        showing = (document.project.path, document.number) if document else None
        same, self._showing = showing == self._showing, showing
        self.panel.handles.enabled = bool(document and not is_read_only(document.project.path))
        self.edits.enable([])
        if not same:
            self.anchor.value = None
            self.panel.clear()
        self.load_table(document, same)

    def load_table(self, document: Document | None, same: bool) -> None:
        """`same` says that this is the result shown before, read again after a change."""

    def invalidate(self) -> None:
        self._loader.forget()
        super().invalidate()

    def refresh(self, document: Document) -> None:
        focus, anchor = Focus.of(self.state), self.anchored()
        self.enable_edits()
        self.anchoring.setChecked(anchor is not None)
        if focus is None:
            self.panel.clear()
        elif self.panel.isVisibleTo(self):
            upcoming = self.upcoming(focus)
            ahead = Focus.of(self.state, upcoming) if upcoming else None
            then = self.panel.request(ahead, anchor) if ahead else None
            self._loader.want(self.panel.request(focus, anchor), then)

    def upcoming(self, focus: Focus) -> Selection | None:
        """What the user is likely to select next, so that it can be read ahead."""
        return None

    def targets(self, focus: Focus) -> list[Focus]:
        """What an edit acts on: the selected rows that the user can see."""
        return [focus]

    def hidden(self) -> np.ndarray | None:
        """Which rows the user has hidden, so that no edit takes anything from them."""
        document = self.state.document.value
        if document is None or document.result is None:
            return None
        return hidden_rows(document.result, document.settings)

    def enable_edits(self) -> None:
        self.edits.enable(self._targets())

    def edit_shown(self, command: Command) -> None:
        """An edit that was made in the row's plots."""
        if (focus := Focus.of(self.state)) and self.panel.shows(focus) and self._targets():
            self.edits.submit(command)
        else:
            self.jobs.failed.emit(UsageError(NOT_SELECTED))
            self.invalidate()

    def _targets(self) -> list[Focus]:
        focus = Focus.of(self.state)
        current = self._loaded is self.state.document.value
        return self.targets(focus) if focus and current and self.panel.handles.enabled else []

    def anchored(self) -> Focus | None:
        return self.anchor.value.focus(self.state) if self.anchor.value else None

    def toggle_anchor(self, on: bool) -> None:
        focus = Focus.of(self.state)
        self.anchor.set(Anchor(focus.number, focus.sample, focus.peak) if focus and on else None)
