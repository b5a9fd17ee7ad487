"""Getting, adding and removing the user's own libraries, for the tabs that offer it."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QFormLayout, QLineEdit, QWidget

from peakloom.gui.library_file import ask_for_library
from peakloom.gui.search_actions import annotate_all, search_another_library
from peakloom.gui.tabs.base import Tab
from peakloom.gui.widgets.button import button
from peakloom.gui.widgets.question import Question
from peakloom.gui.widgets.text import paragraph
from peakloom.workflow import Monitor
from peakloom.workflow.libraries import massbank
from peakloom.workflow.libraries.collection import add_library, remove_library

ABOUT = (
    "MassBank is a free library of mass spectra. Peakloom downloads it and keeps the EI records."
)
NOTHING_KEPT = "Stopped. No library was added."


class MassBankQuestion(Question):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Download", ABOUT)
        self.setWindowTitle("Get MassBank")
        self.address = QLineEdit(massbank.ADDRESS)
        form = QFormLayout()
        form.addRow("From", self.address)
        self.body.addWidget(paragraph(massbank.LICENCES))
        self.body.addLayout(form)
        self.body.addStretch()


def offer_massbank(tab: Tab, *, or_a_file: bool = False) -> None:
    """Nothing is fetched until the licences have been shown and the user agrees."""
    dialog = MassBankQuestion(tab)
    if or_a_file:
        instead = button("Use a Library File of Mine Instead…", dialog.reject)
        instead.setAutoDefault(False)
        instead.clicked.connect(lambda: search_another_library(tab))
        dialog.body.addWidget(instead, 0, Qt.AlignmentFlag.AlignLeft)

    def fetch() -> None:
        url = dialog.address.text().strip()
        _change(
            tab, "Getting MassBank", lambda monitor: massbank.get_massbank(url, monitor).summary
        )

    dialog.accepted.connect(fetch)
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def add_own_library(tab: Tab) -> None:
    if path := ask_for_library(tab):
        _change(tab, "Adding a library", lambda monitor: add_library(path, monitor).summary)


def remove_own_library(tab: Tab, path: Path) -> None:
    prompt = f"Delete Peakloom's copy of {path.stem}? Projects keep their names."
    dialog = Question(tab, "Remove", prompt)

    def remove(_: Monitor) -> str:
        remove_library(path.stem)
        return f"Removed {path.stem}."

    dialog.accepted.connect(lambda: _change(tab, "Removing a library", remove, then_name=False))
    dialog.finished.connect(dialog.deleteLater)
    dialog.open()


def lacks_names(tab: Tab) -> bool:
    """Whether the open table has spectra, and no search has given it hits."""
    result = (document := tab.state.document.value) and document.result
    return bool(result and not result.hits and any(f.spectrum for f in result.table.features))


def _change(tab: Tab, title: str, work: Callable[[Monitor], str], then_name: bool = True) -> None:
    def finish(line: str) -> str:
        tab.state.library_changes.set(tab.state.library_changes.value + 1)
        if then_name and lacks_names(tab):
            QTimer.singleShot(0, lambda: annotate_all(tab))  # once this job has ended
        return line

    tab.jobs.start(title, work, finish, NOTHING_KEPT if then_name else "Stopped.")
