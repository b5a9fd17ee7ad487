"""The questions that edits ask."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from PyQt5.QtWidgets import (
    QDoubleSpinBox,
    QFormLayout,
    QLineEdit,
    QWidget,
)

from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.data_table import DataTable
from peakloom.gui.widgets.question import WIDTH, Question
from peakloom.gui.widgets.row_view import RowView
from peakloom.gui.widgets.text import plain_label
from peakloom.gui.wording import SECONDS_IN_MINUTE

LIST_HEIGHT = 440
LATEST_MINUTES = 100_000


class TextQuestion(Question):
    def __init__(self, parent: QWidget, title: str, prompt: str, text: str | None) -> None:
        super().__init__(parent, title, prompt)
        self.line = QLineEdit(text or "")
        self.line.selectAll()
        self.body.addWidget(self.line)
        self.line.setFocus()


class BoundsQuestion(Question):
    def __init__(self, parent: QWidget, prompt: str, bounds: Sequence[float]) -> None:
        super().__init__(parent, "Integrate", prompt)
        form, self.boxes = QFormLayout(), (QDoubleSpinBox(), QDoubleSpinBox())
        for label, box, seconds in zip(("Start", "End"), self.boxes, bounds, strict=True):
            box.setDecimals(3)
            box.setRange(0, LATEST_MINUTES)
            box.setSingleStep(0.005)
            box.setSuffix(" min")
            box.setValue(seconds / SECONDS_IN_MINUTE)
            form.addRow(plain_label(label), box)
        self._offered = [box.value() for box in self.boxes]
        self.body.addLayout(form)
        self.boxes[0].setFocus()

    def moved(self) -> list[float | None]:
        """In seconds. A bound that was left alone is None, so that rounding does not move it."""
        return [
            None if box.value() == offered else box.value() * SECONDS_IN_MINUTE
            for box, offered in zip(self.boxes, self._offered, strict=True)
        ]


class ListQuestion(Question):
    def __init__(
        self, parent: QWidget, title: str, prompt: str, columns: Sequence[Column], first: int | None
    ) -> None:
        super().__init__(parent, title, prompt)
        self.table = DataTable("the list")
        self.table.view.setSelectionMode(RowView.SelectionMode.SingleSelection)
        self.table.fill(columns)
        self.table.view.headings.setStretchLastSection(columns[-1].format is None)
        self.table.follow(first)
        self.table.view.doubleClicked.connect(self.accept)
        self.body.addWidget(self.table, 1)
        self.resize(WIDTH, LIST_HEIGHT)
        self.table.view.setFocus()

    def on_choice(self, chosen: Callable[[int], object]) -> None:
        def choose() -> None:
            if records := self.table.selected_records():
                chosen(records[0])

        self.accepted.connect(choose)
