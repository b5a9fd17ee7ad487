"""A line that shows an error without getting in the way."""

from __future__ import annotations

import traceback

from PyQt5.QtWidgets import QFrame, QHBoxLayout, QPushButton

from peakloom.gui.widgets.text import paragraph
from peakloom.model import PeakloomError

TINT = "rgba(213, 94, 0, 22%)"  # vermilion, thin enough for either theme's text


class ErrorBar(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setStyleSheet(f"ErrorBar {{ background: {TINT} }}")
        self.label = paragraph()
        dismiss = QPushButton("Dismiss")
        dismiss.clicked.connect(self.hide)
        layout = QHBoxLayout(self)
        layout.addWidget(self.label, 1)
        layout.addWidget(dismiss)
        self.hide()

    def show_error(self, error: BaseException) -> None:
        if isinstance(error, PeakloomError):
            self.label.setText(str(error))
        else:
            traceback.print_exception(error)  # a fault of ours: keep what a report would need
            self.label.setText(f"Unexpected error: {type(error).__name__}: {error}")
        self.show()
