"""The feature table or the map of peaks, above the selected row's spectrum and peaks."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from PyQt5.QtWidgets import (
    QAction,
    QCheckBox,
    QHBoxLayout,
    QMenuBar,
    QPushButton,
    QSplitter,
    QStackedWidget,
    QTabBar,
)

from peakloom.gui.curation.editing_tab import EditingTab
from peakloom.gui.curation.focus import Anchor, Focus
from peakloom.gui.document import Document
from peakloom.gui.library_actions import lacks_names, offer_massbank
from peakloom.gui.places import is_read_only
from peakloom.gui.search_actions import annotate_all
from peakloom.gui.state import Selection
from peakloom.gui.tabs.alignment.feature_model import KEY, FeatureModel
from peakloom.gui.tabs.alignment.feature_view import FeatureView
from peakloom.gui.tabs.alignment.history import HistoryList, UndoMenu
from peakloom.gui.tabs.alignment.map_panel import MapPanel
from peakloom.gui.tabs.alignment.peak_map import read_map
from peakloom.gui.tabs.alignment.table_actions import TableActions
from peakloom.gui.widgets.button import button
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.switch import button_for
from peakloom.gui.widgets.text import single_line
from peakloom.gui.wording import counted, result_label
from peakloom.name_lists import listed
from peakloom.workflow.curation.editing import switch_result
from peakloom.workflow.libraries.collection import own_libraries
from peakloom.workflow.retention.landmarks import landmark_rows

NO_NAMES = "From your libraries or, if you have none, from MassBank's free one."
LANDMARKS = (
    "Landmarks are the features with a peak in every sample.\n"
    "Press E to make or unmake one, then choose Whole Table > Align by the Landmarks."
)


class AlignmentTab(EditingTab):
    title = "Alignment"

    @property
    def model(self) -> FeatureModel | None:
        return self.view.features

    def build(self, actions: Mapping[str, QAction]) -> None:
        super().build(actions)
        self.undoing = UndoMenu(self, _bar_of(actions["open"]))
        self.table_actions = TableActions(self, actions)
        self._numbers: list[int | None] = []
        self._new_row: int | None = None
        self._only: np.ndarray | None = None  # which features are shown
        self.view = FeatureView()
        self.view.chosen.connect(self.state.selection.set)
        self.view.addActions(self.edits.menu.actions())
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
        self.put_above_plots(upper)
        self.body.addWidget(self.caption)

    def _controls(self) -> QHBoxLayout:
        self.mode = QTabBar()
        self.mode.setDrawBase(False)
        self.mode.addTab("Table")
        self.mode.addTab("Map")
        self.mode.currentChanged.connect(self._change_mode)
        self.landmarks = QCheckBox("Landmarks only")
        self.landmarks.setToolTip(LANDMARKS)
        self.landmarks.toggled.connect(self._show_landmarks)
        self.landmarks.toggled.connect(lambda: self.invalidate())
        self.table_button = QPushButton("Whole Table")
        self.table_button.setMenu(self.table_actions)
        self.names_button = button("Get Names…", self._get_names, NO_NAMES)
        self.results = Choice(width=24)
        self.results.setToolTip("The result that is shown and exported")
        self.results.activated.connect(self._switch)
        self.history_button = QPushButton("History")
        self.history_button.setCheckable(True)
        self.history_button.toggled.connect(self.history.setVisible)
        controls = QHBoxLayout()
        controls.addWidget(self.mode)
        controls.addWidget(self.view.filter, 1)
        undo, redo = button_for(self.undoing.undo, "Undo"), button_for(self.undoing.redo, "Redo")
        menus = self.names_button, self.edit_button, self.table_button
        for widget in (self.landmarks, self.results, *menus, undo, redo, self.history_button):
            controls.addWidget(widget)
        return controls

    def _get_names(self) -> None:
        if own_libraries() or self.state.shelf.value:
            annotate_all(self)
        else:
            offer_massbank(self)

    def advice_for(self, document: Document | None) -> str | None:
        # An empty result must not hide the way back to the others.
        return None if document and len(document.results) > 1 else super().advice_for(document)

    def load_table(self, document: Document | None, same: bool) -> None:
        self.view.fill(document, same)
        if not same:
            self.map.reset()
        if document is None or document.result is None:
            return
        self.table_button.setEnabled(not is_read_only(document.project.path))
        self.names_button.setVisible(lacks_names(self) and self.table_button.isEnabled())
        self._show_landmarks()
        self.history.fill(document)
        self.results.offer({info.number: result_label(info) for info in document.results})
        self.results.follow(document.number)
        table = document.result.table
        before, self._numbers = set(self._numbers), [f.number for f in table.features]
        if same and self.state.selection.value.feature is None:  # it was changed in plain view
            self._new_row = next((n for n, x in enumerate(self._numbers) if x not in before), None)
        size = counted(len(table.features), "feature"), counted(len(table.samples), "sample")
        lost, note = sum(bool(entry.problem) for entry in document.history), KEY
        if behind := document.out_of_date():
            note = f"It is out of date for {listed(behind)}: see the Samples tab."
        if lost:
            note = f"{counted(lost, 'edit')} could not follow into this result: see the history."
            self.history_button.setChecked(self.history_button.isChecked() or not same)
        self.caption.setText(f"{' in '.join(size)}. {note}")

    def refresh(self, document: Document) -> None:
        selection = self.state.selection.value
        if self._new_row is not None and selection.feature is not None:
            row, self._new_row = self._new_row, None
            self.state.selection.set(Selection(row, selection.sample))
        super().refresh(document)
        self.view.show_selection(self.state.selection.value)
        self._read_map()

    def _show_landmarks(self) -> None:
        document = self.state.document.value
        result = document.result if document and self.landmarks.isChecked() else None
        self._only = landmark_rows(result) if result else None
        self.view.show_only(self._only)

    def _change_mode(self, page: int) -> None:
        self._pages.setCurrentIndex(page)
        self.view.filter.setEnabled(self._pages.currentWidget() is self.view)
        self._read_map()

    def _read_map(self) -> None:
        if self.map.isVisible() and (focus := Focus.of(self.state)):
            columns, anchor, only = self.map.in_view(focus), self.anchored(), self._only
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


def _bar_of(action: QAction) -> QMenuBar:
    menu = action.parent()
    bar = menu.parent() if menu else None
    assert isinstance(bar, QMenuBar)
    return bar
