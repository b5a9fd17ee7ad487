"""The sample sheet, with the file that each sample came from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from PyQt5.QtCore import QModelIndex, Qt, pyqtSignal

from peakloom.gui.document import Document
from peakloom.gui.tabs.samples.pasting import HEADINGS
from peakloom.gui.widgets.column_model import Column, ColumnModel, Role
from peakloom.workflow.curation.sheet_changes import Origin

NUMBER = ".15g"  # as it was typed


def sheet_columns(document: Document, origins: Mapping[str, Sequence[Origin]]) -> list[Column]:
    samples = document.samples
    files = [origins.get(sample.name, ()) for sample in samples]
    further = dict.fromkeys(name for sample in samples for name in sample.attributes)
    return [
        Column("Sample", [sample.name for sample in samples]),
        Column("Group", [sample.group for sample in samples]),
        Column("Type", [sample.type.value for sample in samples]),
        Column("Batch", [sample.batch for sample in samples]),
        Column("Order", [sample.order for sample in samples], NUMBER),
        Column("Amount", [sample.amount for sample in samples], NUMBER),
        *(Column(name, [sample.attributes.get(name) for sample in samples]) for name in further),
        Column("File", [", ".join(Path(origin.path).name for origin in own) for own in files]),
        Column("Format", [", ".join(origin.step.plugin for origin in own) for own in files]),
        Column("Assumed or dropped", [_notes(own) for own in files]),
    ]


def _notes(origins: Sequence[Origin]) -> str:
    return "; ".join(note for origin in origins for note in (*origin.assumed, *origin.dropped))


class SheetModel(ColumnModel):
    """It changes nothing itself: it says what was `typed`, and later shows what was stored."""

    typed = pyqtSignal(str, str, str)  # the sample, the field and the text

    def __init__(self) -> None:
        super().__init__()
        self.editable = False

    def shown(self) -> list[str]:
        """The names of the samples, row by row."""
        return [self.columns[0].values[record] for record in self.records.tolist()]

    def update(self, columns: Sequence[Column]) -> bool:
        """Change cells in place, so that typing goes on. False if the table has another shape."""
        before = self.columns
        if [c.heading for c in before] != [c.heading for c in columns] or (
            before[0].values != columns[0].values
        ):
            return False
        self.columns = columns
        for number, (old, new) in enumerate(zip(before, columns, strict=True)):
            for row, record in enumerate(self.records.tolist()):
                if old.values[record] != new.values[record]:
                    self.dataChanged.emit(self.index(row, number), self.index(row, number))
        self.dataChanged.emit(self.index(0, 0), self.index(self.rowCount() - 1, 0))  # the colours
        return True

    def flags(self, index: QModelIndex) -> Qt.ItemFlags:
        flags = super().flags(index)
        editable = self.editable and 0 < index.column() < len(HEADINGS)
        return flags | Qt.ItemFlag.ItemIsEditable if editable else flags

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> object:
        return super().data(index, Role.DisplayRole if role == Role.EditRole else role)

    def setData(self, index: QModelIndex, value: object, role: int = Role.EditRole) -> bool:
        if value != self.data(index):
            name = self.columns[0].values[self.records[index.row()]]
            self.typed.emit(name, HEADINGS[index.column()], str(value))
        return True
