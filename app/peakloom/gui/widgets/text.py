"""Showing the user's words as they are. Left alone, Qt renders whatever looks like HTML."""

from __future__ import annotations

import html

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QLabel, QSizePolicy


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


def heading(text: str, scale: float = 1.0) -> QLabel:
    label = plain_label(text)
    font = label.font()
    font.setBold(True)
    font.setPointSizeF(scale * font.pointSizeF())
    label.setFont(font)
    return label
