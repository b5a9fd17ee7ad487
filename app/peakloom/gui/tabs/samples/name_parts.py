"""Making groups, batches or labels from parts of the samples' names."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QCheckBox, QHBoxLayout, QListWidget, QListWidgetItem, QWidget

from peakloom.gui.sample_labels import parts_of
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.column_model import Column, ColumnModel
from peakloom.gui.widgets.question import Question
from peakloom.gui.widgets.row_view import RowView
from peakloom.gui.widgets.text import paragraph, plain_label
from peakloom.gui.wording import counted
from peakloom.name_lists import listed, natural_order
from peakloom.workflow.curation.sheet_changes import LABEL, Typed

PROMPT = "Tick the parts of the names that samples of one group have in common."
FIELDS = {"group": "Group", "batch": "Batch", LABEL: "Label"}
SIZE = 900, 520


def split_names(names: Sequence[str], *, at_digits: bool, from_end: bool) -> list[list[str]]:
    """As many parts for each. Shorter names have empty ones at their end, or else their start."""
    rows = [parts_of(name) for name in names]
    if at_digits:
        rows = [re.findall(r"\d+(?:[.]\d+)?|[^\d ]+", " ".join(row)) for row in rows]
    width = max(map(len, rows))
    padded = ((row, [""] * (width - len(row))) for row in rows)
    return [gap + row if from_end else row + gap for row, gap in padded]


def likeliest_part(rows: Sequence[Sequence[str]]) -> int | None:
    """The first that is a word and has replicates. Bare numbers are mostly dates and counts."""
    for position, parts in enumerate(zip(*rows, strict=True)):
        repeats = all(parts) and 1 < len(set(parts)) <= len(parts) / 2
        if repeats and not all(map(str.isdecimal, parts)):
            return position
    return None


class PartsQuestion(Question):
    def __init__(self, parent: QWidget, names: Sequence[str]) -> None:
        super().__init__(parent, "Fill from Names", PROMPT)
        self._names = names
        self._rows: list[list[str]] = []
        self.field = Choice(FIELDS)
        self.at_digits = QCheckBox("Split letters from digits")
        self.from_end = QCheckBox("Count parts from the end")
        self.parts, self.summary = QListWidget(), paragraph()
        self.parts.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.model, self._preview = ColumnModel(), RowView()
        self._preview.show_model(self.model)
        self._preview.headings.setStretchLastSection(True)
        self._lay_out()
        self.at_digits.setChecked(all(len(parts_of(name)) == 1 for name in names))
        self._split()
        self.at_digits.toggled.connect(self._split)
        self.from_end.toggled.connect(self._split)
        self.parts.itemChanged.connect(self._show_preview)
        self.field.activated.connect(self._show_preview)

    def _lay_out(self) -> None:
        top, middle = QHBoxLayout(), QHBoxLayout()
        for widget in (plain_label("Column"), self.field, self.at_digits, self.from_end):
            top.addWidget(widget)
        top.addStretch(1)
        middle.addWidget(self.parts, 1)
        middle.addWidget(self._preview, 1)
        self.body.addLayout(top)
        self.body.addLayout(middle, 1)
        self.body.addWidget(self.summary)
        self.resize(*SIZE)

    def typed(self) -> Typed:
        """A sample whose name lacks the ticked parts stays as it is."""
        pairs = zip(self._names, self._values(), strict=True)
        return {name: {self.field.value: value} for name, value in pairs if value}

    def _values(self) -> list[str]:
        items = map(self.parts.item, range(self.parts.count()))
        ticks = [bool(item and item.checkState() == Qt.CheckState.Checked) for item in items]
        return [
            "_".join(part for part, ticked in zip(row, ticks, strict=True) if part and ticked)
            for row in self._rows
        ]

    def _split(self) -> None:
        at_digits, from_end = self.at_digits.isChecked(), self.from_end.isChecked()
        self._rows = split_names(self._names, at_digits=at_digits, from_end=from_end)
        suggested = likeliest_part(self._rows)
        self.parts.clear()
        for position, parts in enumerate(zip(*self._rows, strict=True)):
            values = sorted(set(parts) - {""}, key=natural_order)
            item = QListWidgetItem(f"Part {position + 1}: {listed(values)}")
            ticked = position == suggested
            item.setCheckState(Qt.CheckState.Checked if ticked else Qt.CheckState.Unchecked)
            self.parts.addItem(item)
        self._show_preview()

    def _show_preview(self) -> None:
        values, heading = self._values(), FIELDS[self.field.value]
        self.model.arrange([Column("Sample", self._names), Column(heading, values)], (), -1, False)
        self._preview.fit_column(0, max(self._names, key=len))
        sizes = Counter(value for value in values if value)
        each = [f"{value} ({sizes[value]})" for value in sorted(sizes, key=natural_order)]
        text = f"{counted(len(sizes), 'value')}: {listed(each)}." if sizes else "Tick a part."
        if sizes and (left := values.count("")):
            text += f" {counted(left, 'sample')} without these parts will not change."
        alike = self.field.value == LABEL and len(sizes) < sizes.total()
        self.summary.setText(text + " Labels must all differ: tick more parts." * alike)
        self.accept_button.setEnabled(bool(sizes) and not alike)
