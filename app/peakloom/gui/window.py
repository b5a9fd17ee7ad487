"""The main window: menus, a line for errors, and the tabs."""

from __future__ import annotations

from pathlib import Path

from PyQt5.QtCore import QMimeData
from PyQt5.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PyQt5.QtWidgets import (
    QFileDialog,
    QMainWindow,
    QMenuBar,
    QStatusBar,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from peakloom.gui.background import Background
from peakloom.gui.document import Document
from peakloom.gui.menus import build_menus
from peakloom.gui.state import ViewState
from peakloom.gui.tabs import TABS, Tab
from peakloom.gui.tabs.chromatograms import ChromatogramsTab
from peakloom.gui.tabs.start import StartTab
from peakloom.gui.tabs.table import TableTab
from peakloom.gui.widgets.error_bar import ErrorBar
from peakloom.gui.widgets.text import plain_label

TITLE = "Peakloom"
FIRST_SIZE = 1340, 700  # fits a 1366x768 screen with its title bar and task bar


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.state = ViewState()
        self.background = Background(self)
        self.errors = ErrorBar()
        self.background.failed.connect(self.errors.show_error)
        bar = QMenuBar()
        self.setMenuBar(bar)
        self.menu_actions = build_menus(bar, self)
        self.tabs: dict[type[Tab], Tab] = {
            kind: kind(self.state, self.background, self.menu_actions) for kind in TABS
        }
        self._pages = QTabWidget()
        self._lay_out()
        self.setWindowTitle(TITLE)
        self.setAcceptDrops(True)
        self.resize(*FIRST_SIZE)

    def _lay_out(self) -> None:
        self._pages.setDocumentMode(True)
        for tab in self.tabs.values():
            self._pages.addTab(tab, tab.title)
        centre = QWidget()
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.errors)
        layout.addWidget(self._pages, 1)
        self.setCentralWidget(centre)
        activity, status = plain_label(), QStatusBar()
        status.addPermanentWidget(activity)
        self.setStatusBar(status)
        self.background.busy_changed.connect(lambda busy: activity.setText("Reading…" * busy))

    def show_tab(self, kind: type[Tab]) -> None:
        self._pages.setCurrentWidget(self.tabs[kind])

    def open_project(self, path: Path) -> None:
        """If that fails, the project that is open stays open."""
        self.errors.hide()
        self.background.request(self, lambda: Document.open(path), self.show_document)

    def show_document(self, document: Document | None) -> None:
        self.state.show(document)
        if document is None:
            self.setWindowTitle(TITLE)
            self.show_tab(StartTab)
            return
        name = document.project.path.name.replace("[*]", "[*][*]")  # Qt reads one as a placeholder
        self.setWindowTitle(f"{name} - {TITLE}")
        if self._pages.currentWidget() is self.tabs[StartTab]:
            self.show_tab(TableTab if document.result else ChromatogramsTab)

    def choose_project(self) -> None:
        document = self.state.document.value
        folder = str(document.project.path.parent) if document else ""
        kinds = "Peakloom projects (*.peakloom);;All files (*)"
        if name := QFileDialog.getOpenFileName(self, "Open Project", folder, kinds)[0]:
            self.open_project(Path(name))

    def reload_project(self) -> None:
        if document := self.state.document.value:
            self.open_project(document.project.path)

    def close_project(self) -> None:
        self.background.forget(self)
        self.errors.hide()
        self.show_document(None)

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and _dropped_path(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event and (path := _dropped_path(event.mimeData())):
            event.acceptProposedAction()
            self.open_project(path)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        self.close_project()
        self.background.stop()
        super().closeEvent(event)


def _dropped_path(data: QMimeData | None) -> Path | None:
    urls = data.urls() if data else []
    return next((Path(url.toLocalFile()) for url in urls if url.isLocalFile()), None)
