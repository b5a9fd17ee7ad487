"""A push button with its effect."""

from __future__ import annotations

from collections.abc import Callable

from PyQt5.QtWidgets import QPushButton


def button(text: str, act: Callable[[], None], tip: str = "") -> QPushButton:
    made = QPushButton(text)
    made.setToolTip(tip)
    made.clicked.connect(lambda: act())
    return made
