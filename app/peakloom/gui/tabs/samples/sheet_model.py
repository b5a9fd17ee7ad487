"""The sample sheet, with the file that each sample came from."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from PyQt5.QtCore import QModelIndex, Qt, pyqtSignal
from PyQt5.QtGui import QColor

from peakloom.gui.document import Document
from peakloom.gui.palette import GREY
from peakloom.gui.tabs.samples.pasting import NAME
from peakloom.gui.widgets.column_model import Column, ColumnModel, Role
from peakloom.workflow.curation.sheet_changes import (
    ATTRIBUTES,
    FIELDS,
    LABEL,
    Origin,
    attribute_of,
    field_called,
)

NUMBER = ".15g"  # as it was typed
TIPS = {
    LABEL: "What tables and legends call the sample. Grey ones are made from its name or group.",
    "amount": "Weight or volume, which the statistics can divide by.",
    "dilution": "Concentrations that are found in the sample are multiplied by this.",
    "concentration": "Of every target, in a standard or a check.",
}


def sheet_columns(
    document: Document, origins: Mapping[str, Sequence[Origin]], added: Sequence[str] = ()
) -> list[Column]:
    """Those that can be edited come first. `added` fields have a column even while it is empty."""
    samples = document.samples
    files = [origins.get(sample.name, ()) for sample in samples]
    further = dict.fromkeys(name for sample in samples for name in sample.attributes)
    typed = {f.casefold(): f for f in (*ATTRIBUTES, *added, *map(field_called, further)) if f}
    return [
        Column("Sample", [sample.name for sample in samples]),
        Column("Group", [sample.group for sample in samples]),
        Column("Type", [sample.type.value for sample in samples]),
        Column("Batch", [sample.batch for sample in samples]),
        Column("Order", [sample.order for sample in samples], NUMBER),
        Column("Amount", [sample.amount for sample in samples], NUMBER),
        *(
            Column(field[0].upper() + field[1:], [attribute_of(s, field) for s in samples])
            for field in (*ATTRIBUTES, *sorted(set(typed.values()) - {*ATTRIBUTES, *FIELDS}))
        ),
        *(
            Column(name, [sample.attributes.get(name) for sample in samples])
            for name in further
            if field_called(name) in (None, *FIELDS)
        ),
        Column("File", [", ".join(Path(origin.path).name for origin in own) for own in files]),
        Column("Format", [", ".join(origin.step.plugin for origin in own) for own in files]),
        Column("Assumed or dropped", [_notes(own) for own in files]),
    ]


def _notes(origins: Sequence[Origin]) -> str:
    return "; ".join(note for origin in origins for note in (*origin.assumed, *origin.dropped))


class SheetModel(ColumnModel):
    """It changes nothing itself: it says what was `typed`, and later shows what was stored."""

    typed = pyqtSignal(QModelIndex, str)

    def __init__(self) -> None:
        super().__init__()
        self.editable = False
        self.labels: Mapping[str, str] = {}

    def fields(self) -> list[str]:
        """Of the first columns: the name, then all that can be edited."""
        fields = [NAME]
        for column in self.columns[1:]:
            if (field := field_called(column.heading)) is None or field in fields:
                break
            fields.append(field)
        return fields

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
        editable = self.editable and 0 < index.column() < len(self.fields())
        return flags | Qt.ItemFlag.ItemIsEditable if editable else flags

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> object:
        if role in (Role.DisplayRole, Role.ForegroundRole) and self._lacks_label(index):
            name = self.columns[0].values[self.records[index.row()]]
            return self.labels.get(name) if role == Role.DisplayRole else QColor(GREY)
        return super().data(index, Role.DisplayRole if role == Role.EditRole else role)

    def _lacks_label(self, index: QModelIndex) -> bool:
        if not index.isValid() or (column := self.columns[index.column()]).heading != "Label":
            return False
        return not column.values[self.records[index.row()]]

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> object:
        if role == Role.ToolTipRole and 0 <= section < len(fields := self.fields()):
            return TIPS.get(fields[section])
        return super().headerData(section, orientation, role)

    def setData(self, index: QModelIndex, value: object, role: int = Role.EditRole) -> bool:
        self.typed.emit(index, str(value))
        return True
