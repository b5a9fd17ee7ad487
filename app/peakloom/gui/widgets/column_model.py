"""Any records, held column by column, in the order and with the filter that the user chose."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from PyQt5.QtCore import QAbstractTableModel, QModelIndex, Qt
from PyQt5.QtGui import QColor

from peakloom.gui.widgets.row_filter import kept_by
from peakloom.gui.widgets.text import plain_tooltip

Role = Qt.ItemDataRole
ROOT = QModelIndex()
LEFT = int(Qt.AlignmentFlag.AlignLeft) | int(Qt.AlignmentFlag.AlignVCenter)
RIGHT = int(Qt.AlignmentFlag.AlignRight) | int(Qt.AlignmentFlag.AlignVCenter)
FORMULA_STARTS = ("=", "+", "-", "@", '"')  # a spreadsheet would not take these as plain text


@dataclass(frozen=True, eq=False)
class Column:
    """`format` is None for text. None and NaN are unknown."""

    heading: str
    values: Sequence[Any] | np.ndarray
    format: str | None = None

    def text(self, record: int) -> str:
        value = self.values[record]
        if value is None or self.format is None:
            return value or ""
        return "" if math.isnan(value) else format(value, self.format)

    def pasted(self, record: int) -> str:
        """The cell as a spreadsheet should get it."""
        text = self.text(record)
        return text.replace(",", "") if self.format else _as_text(text)

    def widest(self) -> str:
        """The longest of its texts."""
        return max(map(self.text, range(len(self.values))), key=len, default="")

    def prepared(self) -> Column:
        """Do now, in the background, what filling and filtering a long table need."""
        _ = self.folded, self.unknown
        return self

    @cached_property
    def folded(self) -> list[str]:
        return [self.text(record).casefold() for record in range(len(self.values))]

    @cached_property
    def keys(self) -> np.ndarray:
        if self.format:
            return np.array(self.values, float)
        return np.array(self.folded, object)

    @cached_property
    def unknown(self) -> np.ndarray:
        return np.asarray(np.isnan(self.keys) if self.format else self.keys == "", bool)


def _as_text(text: str) -> str:
    line = " ".join(text.split())
    return f"'{line}" if line.startswith(FORMULA_STARTS) else line


class ColumnModel(QAbstractTableModel):
    """A `record` is a position in the columns, and a `row` one in the view."""

    def __init__(self) -> None:
        super().__init__()
        self.columns: Sequence[Column] = ()
        self.records = np.arange(0)
        self.colours: Sequence[str] = ()  # a swatch for each record
        self.only: np.ndarray | None = None  # the records that a filter may leave
        self.problem = ""  # with the filter

    def arrange(
        self, columns: Sequence[Column], words: Sequence[str], by: int, descending: bool
    ) -> None:
        """Keep the records that a filter of `words` leaves. Unknown values always come last."""
        self.beginResetModel()
        self.columns = columns
        records = np.arange(len(columns[0].values) if columns else 0)
        if 0 <= by < len(columns):
            ranks = np.unique(columns[by].keys, return_inverse=True)[1]
            records = np.lexsort((-ranks if descending else ranks, columns[by].unknown))
        kept, self.problem = kept_by(" ".join(words), columns)
        if self.only is not None:
            kept &= self.only
        self.records = records[kept[records]]
        self.endResetModel()

    def pasted(self, rows: Sequence[int]) -> str:
        lines = [[_as_text(column.heading) for column in self.columns]]
        lines += [[column.pasted(self.records[row]) for column in self.columns] for row in rows]
        return "".join("\t".join(line) + "\n" for line in lines)

    def rowCount(self, parent: QModelIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self.records)

    def columnCount(self, parent: QModelIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> object:
        shown = orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole
        return self.columns[section].heading if shown and section < len(self.columns) else None

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> object:
        if not index.isValid():
            return None
        column, record = self.columns[index.column()], int(self.records[index.row()])
        if role == Role.DisplayRole:
            return column.text(record)
        if role == Role.DecorationRole and index.column() == 0 and record < len(self.colours):
            return QColor(self.colours[record])
        if role == Role.TextAlignmentRole:
            return RIGHT if column.format else LEFT
        if role == Role.ToolTipRole and not column.format and column.text(record):
            return plain_tooltip(column.text(record))
        return None
