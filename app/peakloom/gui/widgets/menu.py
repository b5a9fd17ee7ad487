"""A menu that keeps the letters typed into it. Qt would give them to the tab's one-key edits."""

from __future__ import annotations

from PyQt5.QtCore import QEvent
from PyQt5.QtWidgets import QMenu


class Menu(QMenu):
    def event(self, event: QEvent | None) -> bool:
        if event and event.type() == QEvent.Type.ShortcutOverride:
            event.accept()
            return True
        return super().event(event)
