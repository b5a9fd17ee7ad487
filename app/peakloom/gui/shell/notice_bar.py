"""A tinted line above every tab, with buttons that answer it."""

from __future__ import annotations

from collections.abc import Callable

from PyQt5.QtWidgets import QFrame, QHBoxLayout, QPushButton

from peakloom.gui.widgets.button import button
from peakloom.gui.widgets.text import paragraph

# Thin enough for either theme's text.
ORANGE, SKY_BLUE = "rgba(230, 159, 0, 30%)", "rgba(86, 180, 233, 30%)"


class NoticeBar(QFrame):
    def __init__(self, tint: str) -> None:
        super().__init__()
        self.setStyleSheet(f"NoticeBar {{ background: {tint} }}")
        self.label = paragraph()
        self._row = QHBoxLayout(self)
        self._row.setContentsMargins(9, 2, 9, 2)  # the tabs need the height of a small screen
        self._row.addWidget(self.label, 1)
        self.hide()

    def add_button(self, text: str, act: Callable[[], None], tip: str = "") -> QPushButton:
        self._row.addWidget(made := button(text, act, tip))
        return made
