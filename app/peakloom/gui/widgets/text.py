"""Showing the user's words as they are. Left alone, Qt renders whatever looks like HTML."""

from __future__ import annotations

import html

from PyQt5.QtCore import QSize, Qt
from PyQt5.QtGui import QResizeEvent
from PyQt5.QtWidgets import QLabel, QSizePolicy, QWidget


def plain_label(text: str = "") -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setText(text)
    return label


def paragraph(text: str = "") -> QLabel:
    """A label that wraps and can be copied. A long word in it never widens the window."""
    label = plain_label(text)
    label.setWordWrap(True)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    policy = label.sizePolicy()
    policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
    label.setSizePolicy(policy)
    return label


def plain_tooltip(text: str) -> str:
    """A tooltip has no plain mode, so the text goes in as escaped HTML."""
    return f'<p style="white-space: pre">{html.escape(text)}</p>'


def single_line(text: str = "") -> QLabel:
    """As `paragraph`, but cut off where there is no more room."""
    label = paragraph(text)
    label.setWordWrap(False)
    return label


class SteadyLine(QWidget):
    """As `single_line`, for a text that changes with every row.

    A label's new text has all that is around it laid out and painted again, unless it stands
    in no layout, as here.
    """

    def __init__(self) -> None:
        super().__init__()
        self._label = single_line()
        self._label.setParent(self)
        self.text, self.setText = self._label.text, self._label.setText
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def sizeHint(self) -> QSize:
        return QSize(0, self._label.fontMetrics().height())

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._label.resize(self.size())


def heading(text: str, scale: float = 1.0) -> QLabel:
    label = plain_label(text)
    font = label.font()
    font.setBold(True)
    font.setPointSizeF(scale * font.pointSizeF())
    label.setFont(font)
    return label
