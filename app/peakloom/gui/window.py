"""The main window: menus, a line for errors, and the tabs."""

from __future__ import annotations

from pathlib import Path

from PyQt5.QtCore import QMimeData, QSize
from PyQt5.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QScreen
from PyQt5.QtWidgets import (
    QAction,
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
from peakloom.gui.places import ask_for_project, is_read_only, writable_folder
from peakloom.gui.preferences import prefers_dark, remember_project, set_prefers_dark
from peakloom.gui.shell.checks_bar import ChecksBar
from peakloom.gui.shell.error_bar import ErrorBar
from peakloom.gui.shell.example import open_example
from peakloom.gui.shell.export_dialog import ExportDialog
from peakloom.gui.shell.first_use import FirstUse
from peakloom.gui.shell.help import shortcuts, show_page
from peakloom.gui.shell.job_bar import Activity, JobBar
from peakloom.gui.shell.ladder_bar import LadderBar
from peakloom.gui.shell.menus import build_menus
from peakloom.gui.shell.plugins_dialog import PluginsDialog
from peakloom.gui.shell.quit_question import QuitQuestion
from peakloom.gui.shell.resume_bar import ResumeBar
from peakloom.gui.state import ViewState
from peakloom.gui.tabs.alignment.tab import AlignmentTab
from peakloom.gui.tabs.base import Tab
from peakloom.gui.tabs.checks.tab import ChecksTab
from peakloom.gui.tabs.chromatograms.tab import ChromatogramsTab
from peakloom.gui.tabs.library.tab import LibraryTab
from peakloom.gui.tabs.peaks.tab import PeaksTab
from peakloom.gui.tabs.process.tab import ProcessTab
from peakloom.gui.tabs.retention.tab import RetentionTab
from peakloom.gui.tabs.review.tab import ReviewTab
from peakloom.gui.tabs.samples.tab import SamplesTab
from peakloom.gui.tabs.start.tab import StartTab
from peakloom.gui.tabs.statistics.tab import StatisticsTab
from peakloom.gui.tabs.targets.tab import TargetsTab
from peakloom.gui.theme import DARK, LIGHT, apply_theme, desktop_is_dark
from peakloom.model import PeakloomError
from peakloom.workflow import PluginInfo, list_plugins
from peakloom.workflow.pipeline.reprocessing import import_alignment

TITLE = "Peakloom"
FIRST_SIZE = QSize(1340, 700)  # fits a 1366x768 screen with its title bar and task bar
FRAME = QSize(10, 40)
TABS: tuple[type[Tab], ...] = (
    *(StartTab, SamplesTab, ProcessTab, ChromatogramsTab, PeaksTab),
    *(RetentionTab, AlignmentTab, TargetsTab, ChecksTab, ReviewTab),
    *(LibraryTab, StatisticsTab),
)
READ_ONLY = "Read-only: to edit this project, copy it to a folder that you can write to."


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.state = ViewState()
        self.state.dark.set(prefers_dark(default=desktop_is_dark()))
        apply_theme(DARK if self.state.dark.value else LIGHT)
        self.state.dark.watch(self._change_theme)
        self.background = Background(self)
        self.errors = ErrorBar()
        self.background.failed.connect(self.errors.show_error)
        self.job_bar = JobBar(self.background.jobs)
        self.first_use = FirstUse(self.background)
        self.background.write_asked.connect(self.errors.hide)
        self.background.jobs.processed.connect(self._show_processed)
        bar = QMenuBar()
        self.setMenuBar(bar)
        self.menu_actions = build_menus(bar, self)
        self.tabs: dict[type[Tab], Tab] = {
            kind: kind(self.state, self.background, self.menu_actions) for kind in TABS
        }
        self._start = next(tab for tab in self.tabs.values() if isinstance(tab, StartTab))
        self._start.project_chosen.connect(self.open_project)
        self.resume_bar = ResumeBar(self.state, self.background.jobs)
        self.ladder_bar = LadderBar(self.state, self.background.jobs)
        self.checks_bar = ChecksBar(self.state)
        self.checks_bar.show_button.clicked.connect(lambda: self.show_tab(ChecksTab))
        checks = next(tab for tab in self.tabs.values() if isinstance(tab, ChecksTab))
        checks.chromatogram_wanted.connect(lambda: self.show_tab(ChromatogramsTab))
        self._pages = QTabWidget()
        self.state.new_study.watch(self._follow_new_study)
        self._lay_out()
        self.setWindowTitle(TITLE)
        self.setAcceptDrops(True)
        self.resize(_first_size(self.screen()))

    def _lay_out(self) -> None:
        self._pages.setDocumentMode(True)
        for tab in self.tabs.values():
            self._pages.addTab(tab, tab.title)
        centre = QWidget()
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.errors)
        layout.addWidget(self.resume_bar)
        layout.addWidget(self.ladder_bar)
        layout.addWidget(self.checks_bar)
        layout.addWidget(self._pages, 1)
        layout.addWidget(self.job_bar.messages)
        self.setCentralWidget(centre)
        activity, status = Activity(self.background), QStatusBar()
        status.addWidget(self.job_bar, 1)
        status.addPermanentWidget(self.first_use)
        status.addPermanentWidget(activity)
        self.setStatusBar(status)

    def show_tab(self, kind: type[Tab]) -> None:
        self._pages.setCurrentWidget(self.tabs[kind])

    def turn_page(self, step: int) -> None:
        self._pages.setCurrentIndex((self._pages.currentIndex() + step) % self._pages.count())

    def show_help(self, title: str, text: str) -> None:
        show_page(self, title, text)

    def show_shortcuts(self) -> None:
        self.show_help("Keyboard Shortcuts", shortcuts(self.findChildren(QAction)))

    def _change_theme(self) -> None:
        set_prefers_dark(self.state.dark.value)
        apply_theme(DARK if self.state.dark.value else LIGHT)
        for tab in self.tabs.values():
            tab.invalidate()

    def _is_starting(self) -> bool:
        return self._pages.currentWidget() is self._start or self.state.new_study.value is not None

    def _follow_new_study(self) -> None:
        if self.state.new_study.value:
            self.show_tab(ProcessTab)

    def open_project(self, path: Path) -> None:
        """If that fails, the project that is open stays open."""
        self.errors.hide()
        self.background.request(self, lambda: Document.open(path), self._show_opened)

    def _show_opened(self, document: Document) -> None:
        remember_project(document.project.path)
        self._start.list_recent()
        self.show_document(document)

    def _show_processed(self, document: Document, finished: bool) -> None:
        shown = self.state.document.value
        is_new = self._is_starting()
        if finished:
            self._start.findings.hide()
        if is_new and not finished:
            self.state.show(document)  # stay by the button that resumes
            self._name_project(document)
        elif shown and shown.project.path == document.project.path and not is_new:
            self.state.update(document)
            if document.result and not shown.result and self.tabs[ChromatogramsTab].isVisible():
                self.show_tab(AlignmentTab)
        else:
            self._show_opened(document)

    def show_document(self, document: Document | None) -> None:
        is_new = self._is_starting()
        self.state.show(document)
        self.state.new_study.set(None)
        if not self.background.jobs.running:
            self.job_bar.reset()
        self._name_project(document)
        if document is None:
            self.show_tab(StartTab)
        elif is_new:
            self.show_tab(AlignmentTab if document.result else ChromatogramsTab)

    def _name_project(self, document: Document | None) -> None:
        read_only = document is not None and is_read_only(document.project.path)
        self.job_bar.notice.setText(READ_ONLY * read_only)
        if document is None:
            self.setWindowTitle(TITLE)
            return
        name = document.project.path.name.replace("[*]", "[*][*]")  # Qt reads one as a placeholder
        self.setWindowTitle(f"{name}{' (read-only)' * read_only} - {TITLE}")

    def look_at(self, paths: list[Path]) -> None:
        self.errors.hide()
        self.show_tab(StartTab)
        self._start.look_at(paths)

    def choose_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "A Folder of Runs"):
            self.look_at([Path(name)])

    def open_example(self) -> None:
        open_example(self.background.jobs)

    def choose_alignment(self, *, folder: bool) -> None:
        """Into the open project. With none open, it asks where to save a new one."""
        title, document = "Another Tool's Alignment", self.state.document.value
        if folder:
            name = QFileDialog.getExistingDirectory(self, title)
        else:
            name = QFileDialog.getOpenFileName(self, title)[0]
        if not name:
            return
        path = Path(name)
        suggested = writable_folder(path.parent) / f"{path.stem}.peakloom"
        if project := document.project.path if document else ask_for_project(self, suggested):
            self.background.jobs.remake(project, import_alignment, alignment=path)

    def show_plugins(self) -> None:
        PluginsDialog(self, self.state, self.background).open()

    def choose_export(self) -> None:
        self.errors.hide()
        self.background.request(ExportDialog, list_plugins, self._offer_exporters)

    def _offer_exporters(self, plugins: list[PluginInfo]) -> None:
        exporters = [info for info in plugins if info.kind == "exporter" and info.usable]
        if (document := self.state.document.value) is None or document.result is None:
            self.errors.show_error(PeakloomError("There is no table to export yet."))
        elif not exporters:
            self.errors.show_error(PeakloomError("No exporter is installed."))
        else:
            ExportDialog(self, self.background.jobs, document, exporters).open()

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
        if event and _dropped_paths(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        if event and (paths := _dropped_paths(event.mimeData())):
            event.acceptProposedAction()
            tab = self._pages.currentWidget()
            if paths[0].suffix.lower() == ".peakloom":
                self.open_project(paths[0])
            elif isinstance(tab, SamplesTab) and self.state.document.value:
                tab.add(paths)
            else:
                self.look_at(paths)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        if event and self.background.jobs.running:
            event.ignore()
            question = QuitQuestion(self, self.background.jobs.title)
            question.quit_button.clicked.connect(self._stop_and_quit)
            question.open()
            return
        self.background.jobs.blockSignals(True)
        self.close_project()
        self.first_use.stop()
        self.background.stop()
        super().closeEvent(event)

    def _stop_and_quit(self) -> None:
        """The window stays until the job has stopped, and says so."""
        if self.background.jobs.running:
            self.background.jobs.ended.connect(self._stop_and_quit)
            self.job_bar.cancel_button.click()
        else:
            self.close()


def _first_size(screen: QScreen | None) -> QSize:
    """Scaling can leave less room than the pixels suggest. An offscreen window has any room."""
    if screen is None or QGuiApplication.platformName() == "offscreen":
        return FIRST_SIZE
    return FIRST_SIZE.boundedTo(screen.availableSize() - FRAME)


def _dropped_paths(data: QMimeData | None) -> list[Path]:
    urls = data.urls() if data else []
    return [Path(url.toLocalFile()) for url in urls if url.isLocalFile()]
