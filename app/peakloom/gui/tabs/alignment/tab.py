"""The feature table or the map of peaks, above the evidence for the selected row."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from PyQt5.QtCore import QModelIndex
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import (
    QAction,
    QCheckBox,
    QHBoxLayout,
    QMenuBar,
    QPushButton,
    QSplitter,
    QStackedWidget,
    QTabBar,
    QTabWidget,
)

from peakloom.analysis.hiding import hidden_rows
from peakloom.analysis.settings import StatisticsSettings
from peakloom.gui.curation.editing_tab import EditingTab
from peakloom.gui.curation.focus import Anchor, Focus
from peakloom.gui.document import Document
from peakloom.gui.library_actions import lacks_names, offer_massbank
from peakloom.gui.places import is_read_only
from peakloom.gui.search_actions import annotate_all
from peakloom.gui.state import Selection
from peakloom.gui.tabs.alignment.feature_model import KEY, FeatureModel
from peakloom.gui.tabs.alignment.feature_view import FeatureView, Place
from peakloom.gui.tabs.alignment.filter_bar import FilterBar
from peakloom.gui.tabs.alignment.hiding_bar import HidingBar
from peakloom.gui.tabs.alignment.history import HistoryList, UndoMenu
from peakloom.gui.tabs.alignment.map_panel import MapPanel
from peakloom.gui.tabs.alignment.name_panel import NamePanel
from peakloom.gui.tabs.alignment.peak_map import read_map
from peakloom.gui.tabs.alignment.table_actions import TableActions
from peakloom.gui.widgets.button import button
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.switch import button_for
from peakloom.gui.widgets.text import single_line
from peakloom.gui.wording import counted, result_label
from peakloom.model import Result
from peakloom.name_lists import listed
from peakloom.workflow.curation.editing import switch_result
from peakloom.workflow.curation.hiding_changes import remember_hiding
from peakloom.workflow.libraries.collection import own_libraries
from peakloom.workflow.retention.landmarks import landmark_rows

NO_NAMES = "From your libraries, a library file, or MassBank's free one."
LANDMARKS = (
    "Landmarks are the features with a peak in every sample.\n"
    "Press E to make or unmake one, then choose Whole Table > Align by the Landmarks."
)
SIGNAL_EDITS = ("Change Quantifier Ion", "Integrate", "Fill to the Trace", "Split at a Time")
WIDEST_RESULT = 280
NAME_COLUMNS = ("Name", "Confidence", "Probability")


class AlignmentTab(EditingTab):
    title = "Compounds"
    picture = "alignment"

    @property
    def model(self) -> FeatureModel | None:
        return self.view.features

    def build(self, actions: Mapping[str, QAction]) -> None:
        super().build(actions)
        self.undoing = UndoMenu(self, _bar_of(actions["open"]))
        self.table_actions = TableActions(self, actions)
        self._numbers: list[int | None] = []
        self._new_row: int | None = None
        self._line: int | None = None  # in the view, of the row whose plots were last asked for
        self._leaving: set[int] = set()  # features whose deletion is still being written
        self._in_view = False  # whether the user watched the table change
        self._note, self._has_hits = "", False
        self._unwritten: list[StatisticsSettings] = []  # the switches, as they are being stored
        self.state.document.watch(self._note_change)
        self.view = FeatureView()
        self.view.chosen.connect(self.state.selection.set)
        self.view.selected.connect(self.enable_edits)
        self.view.clicked.connect(self._turn_to_evidence)
        self.view.addActions(self.edits.menu.actions())
        self.edits.deleting.connect(self._move_past)
        self.filters, self.hiding = FilterBar(self.view), HidingBar()
        self.addAction(self.filters.finding)
        self.filters.edited.connect(self._filter)
        self.hiding.edited.connect(self._hide)
        self.state.project.watch(self._forget_filters)
        self._background.failed.connect(self._show_what_is_remembered)
        self.names = NamePanel(self.edits, self.table_actions.named["Search Another Library"])
        self.evidence = QTabWidget()
        self.evidence.setTabPosition(QTabWidget.TabPosition.West)
        self.evidence.setDocumentMode(True)
        self.evidence.addTab(self.names, "Name")
        self.evidence.addTab(self.panel, "Signal")
        self.evidence.currentChanged.connect(self._turn_evidence)
        seen_in_signal = (self.edits.named[name] for name in SIGNAL_EDITS)
        for action in (self.panel.gridding, self.anchoring, *seen_in_signal):
            action.triggered.connect(lambda: self.evidence.setCurrentWidget(self.panel))
        self.map = MapPanel()
        self.map.chosen.connect(self.state.selection.set)
        self.map.anchored.connect(self._anchor_peak)
        self.map.moved.connect(self._read_map)
        self.state.document.watch(lambda: self._background.forget(self.map))
        self.history = HistoryList(self)
        self.history.hide()
        self._pages = QStackedWidget()
        self._pages.addWidget(self.view)
        self._pages.addWidget(self.map)
        upper = QSplitter()
        upper.addWidget(self._pages)
        upper.addWidget(self.history)
        upper.setSizes([750, 250])
        self.caption = single_line()
        self.body.addLayout(self._controls())
        self.body.addLayout(self._switches())
        self.put_above_plots(upper, self.evidence)
        self.body.setSpacing(4)
        self.body.addWidget(self.caption)

    def _controls(self) -> QHBoxLayout:
        self.mode = QTabBar()
        self.mode.setDrawBase(False)
        self.mode.addTab("Table")
        self.mode.addTab("Map")
        self.mode.currentChanged.connect(self._change_mode)
        self.table_button = QPushButton("Whole Table")
        self.table_button.setMenu(self.table_actions)
        self.names_button = button("Get Names…", self._get_names, NO_NAMES)
        self.history_button = QPushButton("History")
        self.history_button.setCheckable(True)
        self.history_button.toggled.connect(self.history.setVisible)
        controls = QHBoxLayout()
        controls.addWidget(self.mode)
        controls.addWidget(self.filters, 1)
        undo, redo = button_for(self.undoing.undo, "Undo"), button_for(self.undoing.redo, "Redo")
        menus = self.names_button, self.edit_button, self.table_button
        for widget in (*menus, undo, redo, self.history_button):
            controls.addWidget(widget)
        return controls

    def _switches(self) -> QHBoxLayout:
        self.landmarks = QCheckBox("Landmarks only")
        self.landmarks.setToolTip(LANDMARKS)
        self.landmarks.clicked.connect(lambda: self._filter())
        self.means = QCheckBox("Group means")
        self.means.setChecked(True)
        self.means.clicked.connect(lambda: self._fill(self.state.document.value, same=True))
        self.results = Choice()
        self.results.setMaximumWidth(WIDEST_RESULT)
        self.results.setToolTip("The result that is shown and exported")
        self.results.activated.connect(self._switch)
        switches = QHBoxLayout()
        switches.addWidget(self.hiding)
        switches.addStretch(1)
        switches.addWidget(self.means)
        switches.addWidget(self.landmarks)
        switches.addWidget(self.results, 3)
        return switches

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        self.view.setFocus()

    def _note_change(self) -> None:
        document, self._in_view = self.state.document.value, self.isVisible()
        if (
            document
            and self._unwritten
            and _hiding(document.settings) == _hiding(self._unwritten[0])
        ):
            del self._unwritten[0]

    def _forget_filters(self) -> None:
        self._showing, self._unwritten = None, []
        self.filters.reset()
        self.landmarks.setChecked(False)

    def _get_names(self) -> None:
        if own_libraries() or self.state.shelf.value:
            annotate_all(self)
        else:
            offer_massbank(self, or_a_file=True)

    def advice_for(self, document: Document | None) -> str | None:
        # An empty result must not hide the way back to the others.
        return None if document and len(document.results) > 1 else super().advice_for(document)

    def load_table(self, document: Document | None, same: bool) -> None:
        self._note = KEY
        if not same:
            self.map.reset()
        if document and (result := document.result):
            self.table_button.setEnabled(writable := not is_read_only(document.project.path))
            self.table_actions.named["Search Another Library"].setEnabled(writable)
            self.names_button.setVisible(lacks_names(self) and writable)
            self.hiding.fill(result, [document.settings, *self._unwritten][-1], writable=writable)
            self.history.fill(document)
            self.results.offer({info.number: result_label(info) for info in document.results})
            self.results.follow(document.number)
            before, self._numbers = set(self._numbers), [f.number for f in result.table.features]
            self._leaving = self._leaving.intersection(self._numbers) if same else set()
            if same and self._in_view:
                new = (row for row, number in enumerate(self._numbers) if number not in before)
                self._new_row = next(new, None)
            had_hits, self._has_hits = self._has_hits, bool(result.hits)
            if not same or self._has_hits > had_hits:
                self.evidence.blockSignals(True)
                self.evidence.setCurrentWidget(self.names if result.hits else self.panel)
                self.evidence.blockSignals(False)
            done = [entry.summary for entry in document.history if not entry.edit.undone]
            if same and done:  # one key makes an edit, so a slip must not pass unseen
                self._note = f"Last edit: {done[-1]}."
            if behind := document.out_of_date():
                self._note = f"It is out of date for {listed(behind)}: see the Samples tab."
            if lost := sum(bool(entry.problem) for entry in document.history):
                edits = counted(lost, "edit")
                self._note = f"{edits} could not follow into this result: see the history."
                self.history_button.setChecked(self.history_button.isChecked() or not same)
        self._fill(document, same=same, move=self._in_view)

    def _fill(self, document: Document | None, *, same: bool, move: bool = True) -> None:
        place = self.view.place() if same else Place()
        self.view.fill(document, same, means=self.means.isChecked())
        self._show_rows(place, move=move)

    def _filter(self) -> None:
        self._show_rows(self.view.place(), move=True, from_top=True)
        self._read_map()

    def _show_rows(self, place: Place, *, move: bool, from_top: bool = False) -> None:
        """With `move`, a selection that is now hidden goes to a row that is shown."""
        document, model, selection = self.state.document.value, self.model, self.state.selection
        if document is None or document.result is None or model is None:
            return
        kept = self.filters.kept(model, document.result.table) & self._switched_on(document.result)
        row, new, self._new_row = selection.value.feature, self._new_row, None
        model.keep(kept)
        if new is not None and kept[new]:
            row, place = new, replace(place, selected=frozenset())
        elif row is None or (move and not kept[row]):
            row = (Place() if from_top else place).next_in(model, self._leaving)
        wanted = selection.value
        if row != wanted.feature:
            wanted = Selection(row, wanted.sample)
        self.view.return_to(place, wanted)
        selection.set(wanted)
        self.enable_edits()

    def _switched_on(self, result: Result) -> np.ndarray:
        shown = ~hidden_rows(result, self.hiding.settings())
        return shown & landmark_rows(result) if self.landmarks.isChecked() else shown

    def _hide(self) -> None:
        """A project that cannot be written to hides the rows all the same, in this table."""
        if (document := self.state.document.value) and document.result:
            chosen, writable = self.hiding.settings(), not is_read_only(document.project.path)
            self.hiding.fill(document.result, chosen, writable=writable)
            self._show_rows(self.view.place(), move=True)
            self._read_map()
            if writable:
                self._unwritten.append(chosen)
                self.change(lambda path: remember_hiding(path, *_hiding(chosen)))

    def _show_what_is_remembered(self) -> None:
        """After a failure, the switches must not promise what the exports would not do."""
        self._leaving, self._unwritten = set(), []
        document = self._loaded if self._loaded is self.state.document.value else None
        if document and document.result and not is_read_only(document.project.path):
            self.hiding.fill(document.result, document.settings, writable=True)
            self._show_rows(self.view.place(), move=self.isVisible())

    def _move_past(self, numbers: list[int]) -> None:
        """At once, so that the next key finds the next row."""
        if self.model and not self.jobs.running:
            self._leaving.update(numbers)
            row = self.view.place().next_in(self.model, self._leaving)
            self.state.selection.set(Selection(row, self.state.selection.value.sample))

    def targets(self, focus: Focus) -> list[Focus]:
        if self._pages.currentWidget() is self.map:
            return [focus] if self.model and self.model.kept[focus.row] else []
        return [
            focus if row == focus.row else replace(focus, row=row, chosen_peak=None)
            for row in self.view.selected_features()
            if focus.table.features[row].number not in self._leaving
        ]

    def hidden(self) -> np.ndarray | None:
        return ~self.model.kept if self.model else None

    def enable_edits(self) -> None:
        super().enable_edits()
        model, focus = self.model, Focus.of(self.state)
        if model is None or self._loaded is not self.state.document.value:
            return
        total, shown, selected = len(model.kept), model.rowCount(), len(self.view.selected_rows())
        is_hidden = bool(focus and not model.kept[focus.row])
        self.names.allow(self.panel.handles.enabled and not is_hidden)
        size = f"{shown:,} of " * (shown < total) + counted(total, "feature")
        size += f" in {counted(len(model.areas), 'sample')}"
        size += f", {selected:,} selected" * (selected > 1)
        note = self.filters.remark or self._note
        if focus and is_hidden:
            note = f"Feature {focus.number}, shown below, is hidden here and cannot be edited."
        self.caption.setText(f"{size}. {note}")

    def refresh(self, document: Document) -> None:
        self.view.show_selection(self.state.selection.value)
        super().refresh(document)
        if self.evidence.currentWidget() is self.names:
            self.names.show_row(Focus.of(self.state))
        self._read_map()

    def upcoming(self, focus: Focus) -> Selection | None:
        """After a step up or down, the next row that way."""
        before, self._line = self._line, (line := self.view.currentIndex().row())
        if not self.model or before is None or abs(line - before) != 1:
            return None
        if not 0 <= (ahead := 2 * line - before) < self.model.rowCount():
            return None
        return Selection(self.model.feature_at(ahead), focus.sample)

    def _turn_evidence(self) -> None:
        """Only the page in view follows the selection, so the other must not keep an old row."""
        self.panel.clear()
        self.invalidate()

    def _turn_to_evidence(self, index: QModelIndex) -> None:
        """A click on an area asks about the signal, and one on a name about the hits."""
        if self.model and index.column() >= len(self.model.facts):
            self.evidence.setCurrentWidget(self.panel)
        elif self.model and self.model.facts[index.column()].heading in NAME_COLUMNS:
            self.evidence.setCurrentWidget(self.names)

    def _change_mode(self, page: int) -> None:
        self._pages.setCurrentIndex(page)
        if self._pages.currentWidget() is self.map:
            self.evidence.setCurrentWidget(self.panel)
        self.enable_edits()
        self._read_map()

    def _read_map(self) -> None:
        if self.map.isVisible() and (focus := Focus.of(self.state)):
            columns, anchor = self.map.in_view(focus), self.anchored()
            only = self.model.kept if self.model else None
            self._background.request(
                self.map,
                lambda: read_map(focus, columns, only),
                lambda peaks: self.map.draw(peaks, focus, anchor),
            )

    def _anchor_peak(self) -> None:
        if focus := Focus.of(self.state):
            self.toggle_anchor(self.anchor.value != Anchor(focus.number, focus.sample, focus.peak))

    def _switch(self) -> None:
        number, document = self.results.value, self.state.document.value
        if document is None or number == document.number:
            return
        self.results.follow(document.number)  # until the other is there
        if not is_read_only(path := document.project.path):
            self.change(lambda path: switch_result(path, number))
            return

        def show(other: Document) -> None:
            if self.state.document.value is document:
                self.state.update(other)
            else:
                other.project.close()

        self._background.request(self.results, lambda: Document.open(path, number), show)


def _hiding(settings: StatisticsSettings) -> tuple[tuple[str, ...], float, bool]:
    return settings.hide, settings.rare_share, settings.hide_everywhere


def _bar_of(action: QAction) -> QMenuBar:
    menu = action.parent()
    bar = menu.parent() if menu else None
    assert isinstance(bar, QMenuBar)
    return bar
