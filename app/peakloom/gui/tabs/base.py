"""What every tab does: follow the shared state while it is in view, and explain being empty."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import ClassVar, TypeVar

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QAction, QStackedWidget, QVBoxLayout, QWidget

from peakloom.gui.background import Background
from peakloom.gui.document import Document
from peakloom.gui.state import ViewState
from peakloom.gui.widgets.data_table import DataTable
from peakloom.gui.widgets.text import paragraph

T = TypeVar("T")

NO_PROJECT = "No project is open. Drop a folder of runs or a .peakloom file here."


class Tab(QStackedWidget):
    """Subclasses fill `body` in `build`. A hidden tab does no work until it is shown again."""

    title: ClassVar[str]
    picture: ClassVar[str] = ""  # what `--screenshots` calls its file, if not the title

    def __init__(
        self, state: ViewState, background: Background, actions: Mapping[str, QAction]
    ) -> None:
        super().__init__()
        self.state = state
        self._background = background
        self.jobs = background.jobs
        self._loaded: Document | None = None
        self._stale = True
        self.advice = paragraph()
        self.advice.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._content = QWidget()
        self.body = QVBoxLayout(self._content)
        self.addWidget(self.advice)
        self.addWidget(self._content)
        self.build(actions)
        for observable in (state.document, state.selection, state.corrected_times):
            observable.watch(self.invalidate)
        state.project.watch(self._reset_tables)

    def _reset_tables(self) -> None:
        """A filter must not hide rows of the next project."""
        for table in self.findChildren(DataTable):
            table.reset()

    def build(self, actions: Mapping[str, QAction]) -> None:
        """Create the widgets. `actions` are those of the menus, by name."""

    def advice_for(self, document: Document | None) -> str | None:
        """What to do next, if this tab has nothing to show."""
        return None if document else NO_PROJECT

    def load(self, document: Document | None) -> None:
        """Take up another project, before the first `refresh` for it."""

    def refresh(self, document: Document) -> None:
        """Show the selection."""

    def refresh_without_project(self) -> None:
        """For a tab that is of use before any project is open."""

    def read(self, read: Callable[[], T], show: Callable[[T], object]) -> None:
        """Read in the background. The value is dropped if the state changes meanwhile."""
        self._background.request(self, read, show)

    def change(self, work: Callable[[Path], object]) -> None:
        """Call `work` with the project's path in the background, then show the changed project."""
        if (document := self.state.document.value) is None or self.jobs.refuse_if_running():
            return
        path = document.project.path

        def changed() -> Document:
            work(path)
            return Document.open(path)

        def show(newer: Document) -> None:
            if (shown := self.state.document.value) and shown.project.path == path:
                self.state.update(newer)
            else:
                newer.project.close()

        self._background.write(changed, show)

    def disable_during_jobs(self, widget: QWidget) -> None:
        self.jobs.started.connect(lambda: widget.setEnabled(False))
        self.jobs.ended.connect(lambda: widget.setEnabled(True))

    def invalidate(self) -> None:
        self._stale = True
        self._background.forget(self)
        if self.isVisible():
            self._catch_up()

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        if self._stale:
            self._catch_up()

    def _catch_up(self) -> None:
        self._stale = False
        document = self.state.document.value
        advice = self.advice_for(document)
        self.advice.setText(advice)
        self.setCurrentWidget(self.advice if advice else self._content)
        if document is not self._loaded:
            self._loaded = document
            self.load(document)
        if document and not advice:
            self.refresh(document)
        elif not advice:
            self.refresh_without_project()
