"""A dialog that Enter answers, and that does not block the window's reads."""

from __future__ import annotations

from PyQt5.QtWidgets import QDialog, QDialogButtonBox, QPushButton, QVBoxLayout, QWidget

from peakloom.gui.widgets.text import paragraph

WIDTH = 680


class Question(QDialog):
    def __init__(self, parent: QWidget, title: str, prompt: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setMinimumWidth(WIDTH)
        self.body = QVBoxLayout()
        buttons = QDialogButtonBox(self)
        buttons.addButton(QDialogButtonBox.StandardButton.Cancel)
        self.accept_button = QPushButton(title)
        buttons.addButton(self.accept_button, QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        layout.addWidget(paragraph(prompt))
        layout.addLayout(self.body, 1)
        layout.addWidget(buttons)
