"""The sample sheet as a spreadsheet shows it: cells are selected, typed in, copied and pasted."""

from __future__ import annotations

from collections.abc import Sequence

from PyQt5.QtCore import QModelIndex, Qt, pyqtSignal
from PyQt5.QtGui import QKeySequence
from PyQt5.QtWidgets import (
    QAction,
    QApplication,
    QComboBox,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from peakloom.gui.tabs.samples.pasting import HEADINGS
from peakloom.gui.tabs.samples.sheet_model import SheetModel
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.row_view import RowView
from peakloom.model import SampleType

ROOM_TO_TYPE = "n" * 6  # beyond the longest text


class _TypeChoice(QStyledItemDelegate):
    def createEditor(
        self, parent: QWidget | None, option: QStyleOptionViewItem, index: QModelIndex
    ) -> QWidget:
        box = QComboBox(parent)
        box.addItems(kind.value for kind in SampleType)
        box.activated.connect(lambda: self.commitData.emit(box))
        return box


class SheetView(RowView):
    """`filter` is for the tab to place."""

    paste_asked = pyqtSignal()
    clear_asked = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.sheet = SheetModel()
        self.show_model(self.sheet)
        self.setSelectionBehavior(RowView.SelectionBehavior.SelectItems)
        self.setSelectionMode(RowView.SelectionMode.ExtendedSelection)
        self.setItemDelegateForColumn(HEADINGS.index("type"), _TypeChoice(self))
        self.filter = QLineEdit()
        self.filter.setPlaceholderText("Filter samples")
        self.filter.setClearButtonEnabled(True)
        self.filter.textChanged.connect(lambda: self._arrange(self.sheet.columns))
        self.headings.setStretchLastSection(True)
        self.headings.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        self.headings.setSortIndicatorShown(True)
        self.headings.sortIndicatorChanged.connect(lambda: self._arrange(self.sheet.columns))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        for text, keys, act in (
            ("Copy", QKeySequence.StandardKey.Copy, self.copy),
            ("Paste", QKeySequence.StandardKey.Paste, self.paste_asked),
            ("Clear", QKeySequence.StandardKey.Delete, self.clear_asked),
        ):
            action = QAction(text, self)
            action.setShortcut(QKeySequence(keys))
            action.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
            action.triggered.connect(act)
            self.addAction(action)

    def fill(self, columns: Sequence[Column]) -> None:
        if not self.sheet.update(columns):
            self._arrange(columns)
            for number, column in enumerate(columns):
                texts = map(column.text, range(len(column.values)))
                self.fit_column(number, max(texts, key=len, default="") + ROOM_TO_TYPE)

    def selected_cells(self) -> list[tuple[int, int]]:
        return [(index.row(), index.column()) for index in self.selectedIndexes()]

    def copy(self) -> None:
        """The selected cells. The whole sheet comes with its headings."""
        sheet, cells = self.sheet, self.selected_cells()
        rows, columns = sorted({r for r, _ in cells}), sorted({c for _, c in cells})
        if len(cells) in (0, sheet.rowCount() * sheet.columnCount()):
            text = sheet.pasted(range(sheet.rowCount()))
        else:
            lines = ([sheet.columns[c].pasted(sheet.records[r]) for c in columns] for r in rows)
            text = "".join("\t".join(line) + "\n" for line in lines)
        if clipboard := QApplication.clipboard():
            clipboard.setText(text)

    def _arrange(self, columns: Sequence[Column]) -> None:
        descending = self.headings.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
        words = self.filter.text().casefold().split()
        self.sheet.arrange(columns, words, self.headings.sortIndicatorSection(), descending)
