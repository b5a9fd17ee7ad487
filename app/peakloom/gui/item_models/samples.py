"""The project's samples, with the group and colour of each."""

from __future__ import annotations

from PyQt5.QtCore import QAbstractTableModel, QModelIndex, Qt
from PyQt5.QtGui import QColor

from peakloom.gui.document import Document
from peakloom.gui.widgets.text import plain_tooltip

Role = Qt.ItemDataRole
ROOT = QModelIndex()
HEADINGS = ("Sample", "Group")


class SampleModel(QAbstractTableModel):
    def __init__(self, document: Document) -> None:
        super().__init__()
        self.names = [sample.name for sample in document.samples]
        self._styles = document.styles

    def rowCount(self, parent: QModelIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self.names)

    def columnCount(self, parent: QModelIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(HEADINGS)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> object:
        shown = orientation == Qt.Orientation.Horizontal and role == Role.DisplayRole
        return HEADINGS[section] if shown else None

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> object:
        if not index.isValid():
            return None
        name = self.names[index.row()]
        text = (name, self._styles[name].label)[index.column()]
        if role == Role.DisplayRole:
            return text
        if role == Role.ToolTipRole:
            return plain_tooltip(text)
        if role == Role.DecorationRole and index.column() == 0:
            return QColor(self._styles[name].colour)
        return None
