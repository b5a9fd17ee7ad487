"""Long work, such as processing or exporting, with its progress, messages and cancelling."""

from __future__ import annotations

import threading
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from PyQt5.QtCore import QObject, pyqtSignal

from peakloom import workflow
from peakloom.gui.document import Document
from peakloom.gui.preferences import forget_project, remember_project, worker_count
from peakloom.gui.shell.error_bar import Remediable
from peakloom.gui.wording import counted
from peakloom.kernels.notices import COMPILING, when_compiling
from peakloom.model import Cancelled, PeakloomError
from peakloom.name_lists import listed
from peakloom.workflow.intake.samples import ChangedFile
from peakloom.workflow.pipeline.unfinished import latest_options, run_resumably

T = TypeVar("T")

Write = Callable[[Callable[[], Any], Callable[[Any], object]], None]
PROCESSING = "Processing"
STOPPED = "Stopped. Finished samples are kept: process again to resume."


class _Relay(workflow.Monitor):
    """Signals carry the calls over to the GUI thread."""

    def __init__(self, jobs: Jobs) -> None:
        self._jobs = jobs
        self._share = 0.0
        self.stop = threading.Event()

    def progress(self, stage: str, done: float, total: float) -> None:
        self._share = done / total if total else 1.0
        self._jobs.progressed.emit(stage, self._share)

    def compiling(self) -> None:
        self._jobs.progressed.emit(COMPILING, self._share)

    def warn(self, message: str) -> None:
        self._jobs.warned.emit(message)

    def cancelled(self) -> bool:
        return self.stop.is_set()


class Jobs(QObject):
    """One job at a time. It takes its turn among the writes, so it sees every earlier edit."""

    started = pyqtSignal(str)
    progressed = pyqtSignal(str, float)
    warned = pyqtSignal(str)
    ended = pyqtSignal(str)
    failed = pyqtSignal(BaseException)
    processed = pyqtSignal(object, bool)  # the Document, and whether the work was finished

    def __init__(self, write: Write, parent: QObject) -> None:
        super().__init__(parent)
        self._write = write
        self._relay: _Relay | None = None
        self.title = ""

    @property
    def running(self) -> bool:
        return self._relay is not None

    def refuse_if_running(self) -> bool:
        if self.running:
            message = f"{self.title} is under way. Wait for it to finish, or cancel it."
            self.failed.emit(PeakloomError(message))
        return self.running

    def cancel(self) -> None:
        if self._relay:
            self._relay.stop.set()

    def start(
        self,
        title: str,
        work: Callable[[workflow.Monitor], T],
        finish: Callable[[T], str],
        stopped: str = "Stopped.",
    ) -> None:
        """`finish` gets the work's value in the GUI thread, and returns a line for the user."""
        if self.refuse_if_running():
            return
        relay = self._relay = _Relay(self)
        self.title = title

        def attempt() -> T | Exception:
            try:
                with when_compiling(relay.compiling):
                    return work(relay)
            except Exception as error:
                return error

        def end(outcome: T | Exception) -> None:
            self._relay, line = None, f"{title} failed."
            try:
                if isinstance(outcome, Cancelled):
                    line = stopped
                elif isinstance(outcome, Exception):
                    self.failed.emit(outcome)
                else:
                    line = finish(outcome)
            finally:
                self.ended.emit(line)

        self.started.emit(title)
        self._write(attempt, end)

    def process(self, project: Path, **options: Any) -> None:
        """`peakloom.run` with these options."""
        self.process_after(lambda: options, project)

    def extend(self, project: Path, **options: Any) -> None:
        """As `process`, with the methods, settings and libraries that the project had before."""
        self.process_after(lambda: latest_options(project) | options, project)

    def process_after(self, prepare: Callable[[], dict[str, Any]], project: Path) -> None:
        """`prepare` is called in the background, and returns the options."""
        self.remake(project, lambda path, **more: run_resumably(path, **prepare() | more))

    def remake(self, project: Path, make: Callable[..., workflow.Report], **options: Any) -> None:
        """`make` takes the project and the options of `run`."""
        jobs = worker_count()

        def work(path: Path, monitor: workflow.Monitor) -> str:
            try:
                return _summary_of(make(path, jobs=jobs, monitor=monitor, **options))
            except ChangedFile as error:
                again = partial(self.remake, project, make, **options | {"replace": True})
                raise Remediable(f"{error}.", "Replace the Sample", again) from error

        if not self.running:
            remember_project(project)  # now, so that it is found again even after a crash
        self.change(PROCESSING, project, work, STOPPED)

    def change(
        self,
        title: str,
        project: Path,
        work: Callable[[Path, workflow.Monitor], str],
        stopped: str = "Stopped.",
    ) -> None:
        """A job that returns a line for the user. However it ends, the project is shown anew."""

        def changing(monitor: workflow.Monitor) -> str:
            line = None
            try:
                line = work(project, monitor)
                return line
            finally:
                if project.is_file():
                    self.processed.emit(Document.open(project), line is not None)
                else:
                    forget_project(project)

        self.start(title, changing, str, stopped)


def _summary_of(report: workflow.Report) -> str:
    line = f"{counted(report.features, 'feature')} in {counted(report.samples, 'sample')}."
    line += " The Targets tab has the targets' amounts." * report.measured
    if report.skipped:
        return f"{line} Skipped: {listed([error.path.name for error in report.skipped])}."
    return line
