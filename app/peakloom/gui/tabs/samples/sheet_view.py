"""The sample sheet as a spreadsheet shows it: cells are selected, typed in, copied and pasted."""

from __future__ import annotations

from collections.abc import Sequence

from PyQt5.QtCore import QEvent, QModelIndex, QObject, Qt, pyqtSignal
from PyQt5.QtGui import QKeyEvent, QKeySequence
from PyQt5.QtWidgets import (
    QAbstractItemDelegate,
    QAction,
    QApplication,
    QComboBox,
    QLineEdit,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from peakloom.gui.tabs.samples.pasting import Grid
from peakloom.gui.tabs.samples.sheet_model import SheetModel
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.row_view import RowView
from peakloom.model import SampleType
from peakloom.workflow.curation.sheet_changes import FIELDS

ROOM_TO_TYPE = "n" * 4  # beyond the longest text
ENTER = Qt.Key.Key_Return, Qt.Key.Key_Enter
CHOSEN = "chosen"  # a property of a list in which the user has made a choice


class _Typing(QStyledItemDelegate):
    """Qt acts on Enter only later, so a quick typist's next letters would join the same cell."""

    entered = pyqtSignal()

    def eventFilter(self, editor: QObject | None, event: QEvent | None) -> bool:
        key = (
            event.key()
            if isinstance(event, QKeyEvent) and event.type() == event.Type.KeyPress
            else 0
        )
        if key not in ENTER:
            return super().eventFilter(editor, event)
        self.commitData.emit(editor)
        self.closeEditor.emit(editor, QAbstractItemDelegate.EndEditHint.NoHint)
        self.entered.emit()
        return True


class _TypeChoice(_Typing):
    def createEditor(
        self, parent: QWidget | None, option: QStyleOptionViewItem, index: QModelIndex
    ) -> QWidget:
        box = QComboBox(parent)
        box.addItems(kind.value for kind in SampleType)
        box.activated.connect(lambda: self._take(box))
        return box

    def _take(self, box: QComboBox) -> None:
        box.setProperty(CHOSEN, True)
        self.commitData.emit(box)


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
        self.setTabKeyNavigation(True)
        typing, choosing = _Typing(self), _TypeChoice(self)
        self.setItemDelegate(typing)
        self.setItemDelegateForColumn(1 + FIELDS.index("type"), choosing)
        for delegate in (typing, choosing):
            delegate.entered.connect(self._move_down)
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
        """While the sheet keeps its shape, its columns only grow."""
        if not (in_place := self.sheet.update(columns)):
            self._arrange(columns)
        for number in range(len(columns)):
            texts = (self.sheet.index(n, number).data() or "" for n in range(self.sheet.rowCount()))
            width = self.columnWidth(number) * in_place
            self.fit_column(number, max(texts, key=len, default="") + ROOM_TO_TYPE)
            self.setColumnWidth(number, max(width, self.columnWidth(number)))
        if viewport := self.viewport():
            viewport.update()  # the labels follow the groups

    def grid(self, typed_in: QModelIndex | None = None) -> Grid:
        """What is typed in a selected cell is meant for all that are selected."""
        cells = self.selected_cells()
        if typed_in is not None and (cell := (typed_in.row(), typed_in.column())) not in cells:
            cells = [cell]
        return Grid(self.sheet.fields(), self.sheet.shown(), cells)

    def commitData(self, editor: QWidget | None) -> None:
        """Merely opening a cell must not copy it to the other selected ones."""
        if isinstance(editor, QLineEdit) and not editor.isModified():
            return
        if isinstance(editor, QComboBox) and not editor.property(CHOSEN):
            return
        super().commitData(editor)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.key() in ENTER:
            self._move_down()
        else:
            super().keyPressEvent(event)

    def _move_down(self) -> None:
        """To below the selected cells. In the last row only that cell stays selected."""
        current, selection = self.currentIndex(), self.selectionModel()
        if current.isValid() and selection:
            below = max([current.row(), *self.selected_rows()]) + 1
            index = self.sheet.index(min(below, self.sheet.rowCount() - 1), current.column())
            selection.setCurrentIndex(index, selection.SelectionFlag.ClearAndSelect)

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
