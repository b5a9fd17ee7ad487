"""Undo, Redo, and the list of edits."""

from __future__ import annotations

from datetime import datetime

from PyQt5.QtGui import QColor, QKeySequence
from PyQt5.QtWidgets import QAction, QListWidget, QListWidgetItem, QMenuBar

from peakloom.gui.document import Document
from peakloom.gui.palette import GREY
from peakloom.gui.places import is_read_only
from peakloom.gui.tabs.base import Tab
from peakloom.gui.widgets.menu import Menu
from peakloom.gui.widgets.text import plain_tooltip
from peakloom.workflow.curation.editing import go_back_to, redo, undo
from peakloom.workflow.edits.replay import Entry

LONGEST_MENU_TEXT = 60


class UndoMenu(Menu):
    """The Edit menu. Its actions work whichever tab is in view."""

    def __init__(self, tab: Tab, bar: QMenuBar) -> None:
        super().__init__("&Edit", bar)
        self._state = tab.state
        self.undo, self.redo = QAction(self), QAction(self)
        self.undo.setShortcuts(QKeySequence.StandardKey.Undo)
        redo_keys = QKeySequence.keyBindings(QKeySequence.StandardKey.Redo)
        # The platforms differ on these two, and people bring their habit with them.
        usual = [QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")]
        self.redo.setShortcuts([*redo_keys, *(keys for keys in usual if keys not in redo_keys)])
        self.undo.triggered.connect(lambda: tab.change(undo))
        self.redo.triggered.connect(lambda: tab.change(redo))
        self.addActions([self.undo, self.redo])
        bar.insertMenu(bar.actions()[1], self)
        tab.state.document.watch(self._follow)
        self._follow()

    def _follow(self) -> None:
        document = self._state.document.value
        history = document.history if document and not is_read_only(document.project.path) else ()
        done = [entry for entry in history if not entry.edit.undone]
        for action, verb, entries in (
            (self.undo, "&Undo", done[-1:]),
            (self.redo, "&Redo", history[len(done) :]),
        ):
            what = entries[0].summary[:LONGEST_MENU_TEXT].replace("&", "&&") if entries else ""
            action.setText(f"{verb}: {what}" if what else verb)
            action.setEnabled(bool(entries))


class HistoryList(QListWidget):
    """Activating a line undoes or redoes up to it."""

    def __init__(self, tab: Tab) -> None:
        super().__init__()
        self.setWordWrap(True)

        def go(item: QListWidgetItem) -> None:
            count = self.row(item)
            tab.change(lambda path: go_back_to(path, count))

        self.itemActivated.connect(go)

    def fill(self, document: Document) -> None:
        self.clear()
        self.addItem("As processed")
        for entry in document.history:
            self.addItem(_item_of(entry, document.number))
        self.setCurrentRow(sum(not entry.edit.undone for entry in document.history))


def _item_of(entry: Entry, shown: int | None) -> QListWidgetItem:
    edit, text = entry.edit, entry.summary
    if edit.result not in (None, shown):
        text += f" (in result {edit.result})"
    if entry.problem:
        text = f"Could not follow: {text}. {entry.problem}"
    item = QListWidgetItem(f"Undone: {text}" if edit.undone else text)
    made = datetime.fromisoformat(edit.created).astimezone()
    item.setToolTip(plain_tooltip(f"{made:%Y-%m-%d %H:%M}. Double-click to return to this point."))
    if edit.undone:
        item.setForeground(QColor(GREY))
    return item
