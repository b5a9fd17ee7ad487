"""A ladder's markers, to be typed over."""

from __future__ import annotations

import math
from collections.abc import Sequence

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QKeyEvent, QKeySequence
from PyQt5.QtWidgets import QApplication, QHeaderView, QTableWidget, QTableWidgetItem

from peakloom.analysis.retention_indices import FIEHN_FROM
from peakloom.gui.widgets.column_model import Column, ColumnModel
from peakloom.gui.widgets.index_column import index_heading
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.model import Ladder, Marker, UsageError

HEADINGS = ("Name", "Time (min)", "Index")
NAME, TIME, INDEX = range(3)
EXACT = Qt.ItemDataRole.UserRole  # the seconds that a time's text was rounded from


class MarkerTable(QTableWidget):
    def __init__(self) -> None:
        super().__init__(0, len(HEADINGS))
        self.setHorizontalHeaderLabels(HEADINGS)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        if headings := self.horizontalHeader():
            headings.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)

    def fill(self, markers: Sequence[Marker]) -> None:
        """Without any signal being emitted."""
        current = max(self.currentRow(), 0)
        self.blockSignals(True)
        self.setRowCount(len(markers))
        for row, marker in enumerate(markers):
            self.setItem(row, NAME, QTableWidgetItem(marker.name or ""))
            self.setItem(row, INDEX, QTableWidgetItem(f"{marker.ri:.10g}"))
            self.put_time(row, marker.rt_seconds)
        self.setCurrentCell(min(current, len(markers) - 1), TIME)
        self.blockSignals(False)

    def head_indices(self, heading: str) -> None:
        self.setHorizontalHeaderLabels([*HEADINGS[:INDEX], heading])

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        """Copying takes the whole ladder, as a table that can be saved and given as one."""
        clipboard = QApplication.clipboard()
        if not (event and clipboard and event.matches(QKeySequence.StandardKey.Copy)):
            super().keyPressEvent(event)
            return
        rows, model = range(self.rowCount()), ColumnModel()
        columns = [
            Column(name, [self._text(r, n) for r in rows]) for n, name in enumerate(HEADINGS)
        ]
        model.arrange(columns, (), -1, False)
        clipboard.setText(model.pasted(rows))

    def put_time(self, row: int, seconds: float) -> None:
        item = QTableWidgetItem(_minutes(seconds))
        item.setData(EXACT, seconds)
        self.setItem(row, TIME, item)

    def add_row(self) -> None:
        row = self.currentRow() + 1
        self.insertRow(row)
        self.setCurrentCell(row, INDEX)
        self.setFocus()

    def marker(self, row: int) -> Marker:
        """With NaN for what is no positive number."""
        item, seconds = self.item(row, TIME), self._number(row, TIME) * SECONDS_IN_MINUTE
        if item and (exact := item.data(EXACT)) is not None and _minutes(exact) == item.text():
            seconds = exact
        name, ri = self._text(row, NAME) or None, self._number(row, INDEX)
        return Marker(rt_seconds=seconds, ri=ri, name=name, place=f"row {row + 1}")

    def markers(self) -> list[Marker]:
        return [self.marker(row) for row in range(self.rowCount())]

    def ladder(self) -> Ladder:
        """Empty rows are passed over, and the others may be in any order."""
        markers = []
        for row, marker in enumerate(self.markers()):
            if any(self._text(row, column) for column in range(len(HEADINGS))):
                if math.isnan(marker.rt_seconds + marker.ri):
                    raise UsageError(
                        f"row {row + 1} needs a time and an index, as positive numbers"
                    )
                markers.append(marker)
        try:
            return Ladder(tuple(sorted(markers, key=lambda marker: marker.rt_seconds)))
        except ValueError as error:
            raise UsageError(str(error)) from None

    def _text(self, row: int, column: int) -> str:
        item = self.item(row, column)
        return item.text().strip() if item else ""

    def _number(self, row: int, column: int) -> float:
        try:
            number = float(self._text(row, column))
        except ValueError:
            return math.nan
        return number if 0 < number < math.inf else math.nan


def markers_heading(markers: Sequence[Marker]) -> str:
    """Markers have the same indices on the linear scale as on Kovats's, but not on Fiehn's."""
    is_fiehn = any(marker.ri >= FIEHN_FROM for marker in markers)
    return index_heading("fiehn") if is_fiehn else "RI (100 per C)"


def _minutes(seconds: float) -> str:
    return f"{seconds / SECONDS_IN_MINUTE:.3f}"
