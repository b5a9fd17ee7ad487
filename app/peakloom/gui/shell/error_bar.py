"""A line that shows an error without getting in the way."""

from __future__ import annotations

import traceback
from collections.abc import Callable

from PyQt5.QtWidgets import QFrame, QHBoxLayout, QPushButton

from peakloom.gui.widgets.text import paragraph
from peakloom.model import PeakloomError
from peakloom.surprises import in_plain_words

TINT = "rgba(213, 94, 0, 22%)"  # vermilion, thin enough for either theme's text


class Remediable(PeakloomError):
    """An error with a button that puts it right."""

    def __init__(self, message: str, button: str, remedy: Callable[[], object]) -> None:
        super().__init__(message)
        self.button, self.remedy = button, remedy


class ErrorBar(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setStyleSheet(f"ErrorBar {{ background: {TINT} }}")
        self.label = paragraph()
        self._remedy: Callable[[], object] = self.hide
        self.remedy_button = QPushButton()
        self.remedy_button.clicked.connect(self._put_right)
        dismiss = QPushButton("Dismiss")
        dismiss.clicked.connect(self.hide)
        layout = QHBoxLayout(self)
        layout.addWidget(self.label, 1)
        layout.addWidget(self.remedy_button)
        layout.addWidget(dismiss)
        self.hide()

    def show_error(self, error: BaseException) -> None:
        self.remedy_button.setVisible(isinstance(error, Remediable))
        if isinstance(error, Remediable):
            self.remedy_button.setText(error.button)
            self._remedy = error.remedy
        if isinstance(error, PeakloomError):
            self.label.setText(str(error))
        else:
            traceback.print_exception(error)  # a fault of ours: keep what a report would need
            self.label.setText(f"Unexpected error: {in_plain_words(error)}")
        self.show()

    def _put_right(self) -> None:
        self._remedy()
