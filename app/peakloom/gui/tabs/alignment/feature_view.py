"""The feature table's view. Its sorting, filter and place outlast an edit."""

from __future__ import annotations

import numpy as np
from PyQt5.QtCore import QModelIndex, Qt, pyqtSignal
from PyQt5.QtGui import QKeySequence
from PyQt5.QtWidgets import QAction, QApplication, QLineEdit

from peakloom.gui.document import Document
from peakloom.gui.state import Selection
from peakloom.gui.tabs.alignment.feature_model import FeatureModel
from peakloom.gui.widgets.row_view import RowView


class FeatureView(RowView):
    chosen = pyqtSignal(Selection)

    def __init__(self) -> None:
        super().__init__()
        self.features: FeatureModel | None = None
        self._selection = Selection()
        self.filter = QLineEdit()
        self.filter.setPlaceholderText("Filter by name, flag, comment or number")
        self.filter.setClearButtonEnabled(True)
        self.filter.textChanged.connect(self._filter)
        self.setSelectionMode(RowView.SelectionMode.ExtendedSelection)
        self.moved.connect(self._choose)
        self.headings.setSortIndicatorShown(True)
        self.headings.sortIndicatorChanged.connect(self._sort)
        self.copying = QAction("Copy", self)
        self.copying.setShortcut(QKeySequence(QKeySequence.StandardKey.Copy))
        self.copying.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.copying.triggered.connect(self._copy)
        self.addAction(self.copying)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def fill(self, document: Document | None, same: bool) -> None:
        before, self.features = self.features, None
        bars = [bar for bar in (self.horizontalScrollBar(), self.verticalScrollBar()) if bar]
        places = [bar.value() for bar in bars]
        by, order = self.headings.sortIndicatorSection(), self.headings.sortIndicatorOrder()
        if not (same and before):
            self.filter.clear()
        if document is None or document.result is None or not document.result.table.features:
            self.show_model(None)
            return
        table = document.result.table
        model = FeatureModel(table, document.styles, document.result.chosen_hit)
        if same and before:
            by = model.column_like(before, by)
        else:
            by, order, places = 0, Qt.SortOrder.AscendingOrder, [0, 0]
        model.sort(by, order)
        model.keep(self.filter.text())
        self.show_model(model)
        self.headings.setSortIndicator(by, order)
        self.features = model
        largest = f"{np.nanmax(table.cells.area, initial=10**6):,.0f}"
        for column, widest in enumerate([*model.widest_facts(), *[largest] * len(table.samples)]):
            self.fit_column(column, widest)
        self.updateGeometries()
        for bar, place in zip(bars, places, strict=True):
            bar.setValue(place)

    def show_only(self, features: np.ndarray | None) -> None:
        """`features` says of each whether it may be shown. None allows all."""
        if self.features and not (features is None and self.features.only is None):
            bar = self.verticalScrollBar()
            place = bar.value() if bar else 0
            self.features.only = features
            self.features.keep(self.filter.text())
            self.updateGeometries()
            if bar:
                bar.setValue(place)

    def show_selection(self, selection: Selection) -> None:
        self._selection = selection
        if (model := self.features) is None or selection.feature is None:
            return
        if (column := model.column_of(selection.sample)) is None:
            current = self.currentIndex().column()
            column = current if 0 <= current < len(model.facts) else 0
        self.follow(model.row_of(selection.feature), column)

    def _choose(self, index: QModelIndex) -> None:
        if model := self.features:
            self.chosen.emit(
                Selection(model.feature_at(index.row()), model.sample_at(index.column()))
            )

    def _sort(self, column: int, order: Qt.SortOrder) -> None:
        if self.features:
            self.features.sort(column, order)

    def _filter(self, text: str) -> None:
        if self.features:
            self.features.keep(text)
            self.show_selection(self._selection)

    def _copy(self) -> None:
        if (model := self.features) and (clipboard := QApplication.clipboard()):
            clipboard.setText(model.pasted(self.selected_rows() or range(model.rowCount())))
