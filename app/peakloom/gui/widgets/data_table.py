"""A table that sorts, filters and copies."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from PyQt5.QtCore import QModelIndex, Qt, pyqtSignal
from PyQt5.QtGui import QKeySequence
from PyQt5.QtWidgets import QAction, QApplication, QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from peakloom.gui.widgets.column_model import Column, ColumnModel
from peakloom.gui.widgets.row_filter import HELP
from peakloom.gui.widgets.row_view import SWATCH_PADDING, RowView
from peakloom.gui.widgets.text import paragraph, plain_label

MEASURED_ROWS = 40  # a spread of so many sets a column's width
HEADING_PADDING = 24  # room for the sort arrow
CELL_PADDING = 16
WIDEST_COLUMN = 220


class DataTable(QWidget):
    """`chosen` gives the record that the user went to. Add a tab's own controls to `controls`."""

    chosen = pyqtSignal(int)

    def __init__(self, noun: str) -> None:
        super().__init__()
        self.record: int | None = None
        self.model = ColumnModel()
        self.filter = QLineEdit()
        self.filter.setPlaceholderText(f"Filter {noun}")
        self.filter.setClearButtonEnabled(True)
        self.filter.setToolTip(HELP)
        self.filter.textChanged.connect(self._filter)
        self.count = plain_label()
        self.view = RowView()
        self.view.show_model(self.model)
        self.view.setSelectionMode(RowView.SelectionMode.ExtendedSelection)
        self.view.moved.connect(self._choose)
        self.view.headings.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.view.headings.setSortIndicatorShown(True)
        self.view.headings.sortIndicatorChanged.connect(lambda: self._arrange(self.model.columns))
        self._add_menu()
        self.controls = QHBoxLayout()
        self.controls.addWidget(self.filter, 1)
        self.controls.addWidget(self.count)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        layout.addLayout(self.controls)
        layout.addWidget(self.view, 1)
        self.caption = paragraph()
        layout.addWidget(self.caption)
        self.caption.hide()

    def say(self, caption: str) -> None:
        self.caption.setText(caption)
        self.caption.setVisible(bool(caption))

    def _add_menu(self) -> None:
        self.view.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for text, keys, act in (
            ("Copy", QKeySequence.StandardKey.Copy, self.copy),
            ("Select All", QKeySequence.StandardKey.SelectAll, self.view.selectAll),
        ):
            action = QAction(text, self.view)
            action.setShortcut(QKeySequence(keys))
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            action.triggered.connect(act)
            self.view.addAction(action)

    def fill(self, columns: Sequence[Column]) -> None:
        """Columns that are unknown throughout are left out. The sorting and the filter stay."""
        columns = [c for c in columns if not (len(c.values) and c.unknown.all())]
        headings, before = self.view.headings, self.model.columns
        by = headings.sortIndicatorSection()
        sorted_by = before[by].heading if 0 <= by < len(before) else None
        by = next((n for n, column in enumerate(columns) if column.heading == sorted_by), -1)
        self.record = self.model.only = None
        headings.setSortIndicator(by, headings.sortIndicatorOrder())
        self._arrange(columns)
        measure = self.view.fontMetrics().horizontalAdvance
        for number, column in enumerate(columns):
            known = np.flatnonzero(~column.unknown)
            measured = known[:: len(known) // MEASURED_ROWS + 1].tolist()
            if column.format and len(known):  # a number that is cut off reads as another
                measured += [np.nanargmin(column.keys), np.nanargmax(column.keys)]
            texts = [column.text(record) for record in measured]
            widths = [measure(text) + CELL_PADDING for text in texts]
            width = max([measure(column.heading) + HEADING_PADDING, *widths])
            swatch = SWATCH_PADDING * bool(number == 0 and self.model.colours)
            self.view.setColumnWidth(number, min(width + swatch, WIDEST_COLUMN))

    def follow(self, record: int | None) -> None:
        """Go to a record without `chosen` being emitted."""
        self.record = record
        rows = np.flatnonzero(self.model.records == record)
        row = int(rows[0]) if len(rows) else -1
        if row != self.view.currentIndex().row():
            self.view.clearSelection()
            self.view.doItemsLayout()  # or a table that was just filled could not scroll there
            self.view.follow(row, 0)

    def reset(self) -> None:
        """Forget the filter and the chosen record, as for another project."""
        self.follow(None)
        self.filter.clear()

    def show_only(self, records: np.ndarray) -> None:
        """Of each record, whether the filter may leave it. It holds until the next `fill`."""
        self.model.only = records
        self._arrange(self.model.columns)

    def sort_by(self, heading: str) -> None:
        headings = [column.heading for column in self.model.columns]
        if heading in headings:
            self.view.headings.setSortIndicator(
                headings.index(heading), Qt.SortOrder.AscendingOrder
            )

    def shows(self, record: int | None) -> bool:
        return bool((self.model.records == record).any())

    def selected_records(self) -> list[int]:
        return [int(self.model.records[row]) for row in self.view.selected_rows()]

    def copy(self) -> None:
        """The selected rows under their headings, or all rows if none is selected."""
        if clipboard := QApplication.clipboard():
            rows = self.view.selected_rows() or range(self.model.rowCount())
            clipboard.setText(self.model.pasted(rows))

    def _filter(self) -> None:
        """The choice never stays on a record that the user has just hidden."""
        self._arrange(self.model.columns)
        if self.record is not None and len(self.model.records) and not self.shows(self.record):
            self.follow(first := int(self.model.records[0]))
            self.chosen.emit(first)

    def _arrange(self, columns: Sequence[Column]) -> None:
        headings, typed = self.view.headings, self.filter.text().strip()
        descending = headings.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        self.model.arrange(columns, [typed], headings.sortIndicatorSection(), descending)
        total = len(columns[0].values) if columns else 0
        shown = self.model.rowCount()
        problem = "" if shown else self.model.problem
        self.count.setText(problem or (f"{shown:,} of {total:,}" if typed or shown < total else ""))
        self.view.selected.emit()  # Qt says nothing when a reset clears the selection
        self.follow(self.record)

    def _choose(self, index: QModelIndex) -> None:
        if (record := int(self.model.records[index.row()])) != self.record:
            self.record = record
            self.chosen.emit(record)
