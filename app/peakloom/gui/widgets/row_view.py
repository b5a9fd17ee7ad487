"""A table view that selects whole rows."""

from __future__ import annotations

from collections.abc import Iterable

from PyQt5.QtCore import (
    QAbstractItemModel,
    QItemSelection,
    QItemSelectionModel,
    QModelIndex,
    Qt,
    pyqtSignal,
)
from PyQt5.QtGui import QFocusEvent
from PyQt5.QtWidgets import QHeaderView, QTableView

ROW_PADDING = 7
HEADING_PADDING = 26  # room for the sort arrow
SWATCH_PADDING = 20
WIDEST_COLUMN = 240
_Flag = QItemSelectionModel.SelectionFlag
ONLY_THESE_ROWS = QItemSelectionModel.SelectionFlags(_Flag.ClearAndSelect) | _Flag.Rows


class _Headings(QHeaderView):
    """They do not mark the selection, so they need not be painted again with it."""

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        pass

    def currentChanged(self, current: QModelIndex, previous: QModelIndex) -> None:
        pass


class RowView(QTableView):
    """Sizes come from the font and the headings, so no cell is read until it is in view."""

    moved = pyqtSignal(QModelIndex)
    selected = pyqtSignal()  # `selected_rows` may have changed

    def __init__(self) -> None:
        super().__init__()
        self._model: QAbstractItemModel | None = None
        self.headings = _Headings(Qt.Orientation.Horizontal, self)
        self.headings.setHighlightSections(False)
        self.headings.setSectionsClickable(True)
        self.setHorizontalHeader(self.headings)
        self.rows = rows = QHeaderView(Qt.Orientation.Vertical, self)
        rows.setDefaultSectionSize(self.fontMetrics().height() + ROW_PADDING)
        self.setVerticalHeader(rows)
        rows.hide()
        self.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        self.setWordWrap(False)

    def show_model(self, model: QAbstractItemModel | None) -> None:
        self.setModel(model)
        self._model = model  # Qt does not keep it alive

    def fit_column(self, column: int, widest_value: str, most: int = WIDEST_COLUMN) -> None:
        assert self._model is not None
        measure = self.fontMetrics().horizontalAdvance
        heading = self._model.headerData(column, Qt.Orientation.Horizontal)
        swatch = self._model.headerData(
            column, Qt.Orientation.Horizontal, Qt.ItemDataRole.DecorationRole
        )
        width = max(
            max(map(measure, heading.split("\n")))
            + HEADING_PADDING
            + SWATCH_PADDING * (swatch is not None),
            measure(f" {widest_value} ") + ROW_PADDING,
        )
        self.setColumnWidth(column, min(width, most))

    def selected_rows(self) -> list[int]:
        selection = self.selectionModel()
        assert selection is not None
        blocks = selection.selection()
        spans = (range(blocks[n].top(), blocks[n].bottom() + 1) for n in range(len(blocks)))
        return sorted({row for span in spans for row in span})

    def follow(self, row: int, column: int) -> None:
        """Go to a cell, or with row -1 to none, without `moved` being emitted."""
        assert self._model is not None
        index = self._model.index(row, column)
        if index != self.currentIndex() and (selection := self.selectionModel()):
            # Left to itself, Qt would extend or toggle the selection if Shift or Ctrl is down.
            self.blockSignals(True)
            selection.setCurrentIndex(index, ONLY_THESE_ROWS)
            self.blockSignals(False)
            self.selected.emit()

    def select_rows(self, rows: Iterable[int]) -> None:
        assert self._model is not None
        blocks, wanted = QItemSelection(), set(rows)
        firsts = sorted(row for row in wanted if row - 1 not in wanted)
        lasts = sorted(row for row in wanted if row + 1 not in wanted)
        for first, last in zip(firsts, lasts, strict=True):
            blocks.select(self._model.index(first, 0), self._model.index(last, 0))
        if selection := self.selectionModel():
            selection.select(blocks, ONLY_THESE_ROWS)

    def selectionChanged(self, selected: QItemSelection, deselected: QItemSelection) -> None:
        super().selectionChanged(selected, deselected)
        self.selected.emit()

    def currentChanged(self, current: QModelIndex, previous: QModelIndex) -> None:
        super().currentChanged(current, previous)
        if current.isValid():
            self.moved.emit(current)

    def focusInEvent(self, event: QFocusEvent | None) -> None:
        # Qt would move the cursor to the first cell, which is no choice of the user's.
        if self.currentIndex().isValid():
            super().focusInEvent(event)
