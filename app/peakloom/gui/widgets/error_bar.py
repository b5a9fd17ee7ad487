"""A line that shows an error without getting in the way."""

from __future__ import annotations

import traceback

from PyQt5.QtWidgets import QFrame, QHBoxLayout, QPushButton

from peakloom.gui.widgets.text import paragraph
from peakloom.model import PeakloomError


class ErrorBar(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setStyleSheet("ErrorBar { background: #FBE3D0 } QLabel { color: black }")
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
