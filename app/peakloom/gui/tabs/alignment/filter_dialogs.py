"""Asking for a range of numbers, or a list of names, to filter the table by."""

from __future__ import annotations

import re
from collections.abc import Sequence

from PyQt5.QtWidgets import QDialogButtonBox, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.question import Question
from peakloom.gui.widgets.row_filter import NUMBER, named_in, plain_heading
from peakloom.gui.widgets.text import paragraph, plain_label
from peakloom.name_lists import listed

NUMBERS = "Keep the rows within these limits. They go into the filter, where you can change them."
NAMES = (
    "Type or paste names, one on each line. A name is found as whole words: alanine finds "
    "“L-Alanine, 2TMS”, but not “Phenylalanine”. An empty list keeps every row."
)


class RangeFilterQuestion(Question):
    def __init__(self, parent: QWidget, columns: Sequence[Column], first: str | None) -> None:
        super().__init__(parent, "Filter", NUMBERS)
        self.column = Choice({c.heading: c.heading for c in columns if c.format})
        self.column.follow(first if first != columns[0].heading else columns[1].heading)
        self.limits = {">=": QLineEdit(), "<=": QLineEdit()}
        form = QFormLayout()
        form.addRow(plain_label("Column"), self.column)
        for label, line in zip(("At least", "At most"), self.limits.values(), strict=True):
            line.textChanged.connect(self._check)
            form.addRow(plain_label(label), line)
        self.body.addLayout(form)
        self.limits[">="].setFocus()
        self._check()

    def conditions(self) -> str:
        heading = plain_heading(self.column.value)
        return " ".join(f"{heading}{sign}{number}" for sign, number in self._given().items())

    def _given(self) -> dict[str, str]:
        texts = {sign: line.text().strip().lower() for sign, line in self.limits.items()}
        return {sign: text for sign, text in texts.items() if text}

    def _check(self) -> None:
        given = self._given().values()
        box = self.findChild(QDialogButtonBox)
        for button in box.buttons():
            if box.buttonRole(button) == QDialogButtonBox.ButtonRole.AcceptRole:
                button.setEnabled(bool(given) and all(re.fullmatch(NUMBER, x) for x in given))


class NamesQuestion(Question):
    def __init__(self, parent: QWidget, names: Sequence[str], labels: Sequence[str | None]) -> None:
        super().__init__(parent, "Filter", NAMES)
        self._labels = labels
        self.lines, self.found = QPlainTextEdit("\n".join(names)), paragraph()
        self.lines.setTabChangesFocus(True)
        self.lines.textChanged.connect(self._count)
        self.body.addWidget(self.lines, 1)
        self.body.addWidget(self.found)
        self.lines.setFocus()
        self._count()

    def names(self) -> list[str]:
        """A spreadsheet's cells come between tabs, and some in quotes."""
        cells = re.split(r"[\t\r\n]", self.lines.toPlainText())
        return list(
            dict.fromkeys(filter(None, (cell.strip().strip('"').strip() for cell in cells)))
        )

    def _count(self) -> None:
        kept, lacking = named_in(names := self.names(), self._labels)
        absent = f" Not found: {listed(lacking)}." if lacking else ""
        self.found.setText(f"Features with these names: {kept.sum():,}.{absent}" if names else "")
