"""Running slow reads off the GUI thread."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from PyQt5.QtCore import QObject, Qt, pyqtSignal

from peakloom.gui.jobs import Jobs

T = TypeVar("T")

THREADS = 2  # so that one long read does not hold up the others


class Background(QObject):
    """Only the latest request of each owner is answered, so a view never shows stale data."""

    failed = pyqtSignal(BaseException)
    write_asked = pyqtSignal()
    busy_changed = pyqtSignal(bool)
    _finished = pyqtSignal(object, object)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self._threads = ThreadPoolExecutor(THREADS, "peakloom-read")
        self._writer = ThreadPoolExecutor(1, "peakloom-write")
        self._latest: dict[Hashable, tuple[Future[Any], Callable[[Any], object]]] = {}
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)  # type: ignore[call-arg]
        self.jobs = Jobs(self.write, self)
        self.jobs.failed.connect(self.failed)

    @property
    def busy(self) -> bool:
        return bool(self._latest)

    def request(self, owner: Hashable, read: Callable[[], T], show: Callable[[T], object]) -> None:
        """Call `read` in another thread, and then `show` with its value in the GUI thread."""
        self.forget(owner)
        self._await(owner, self._threads.submit(read), show)

    def write(self, work: Callable[[], T], show: Callable[[T], object]) -> None:
        """As `request`, but writes run in the order given, and none is ever dropped."""
        self.write_asked.emit()
        self._await(object(), self._writer.submit(work), show)

    def _await(self, owner: Hashable, future: Future[T], show: Callable[[T], object]) -> None:
        self._latest[owner] = future, show
        future.add_done_callback(lambda done: self._finished.emit(owner, done))
        self.busy_changed.emit(True)

    def forget(self, owner: Hashable) -> None:
        if request := self._latest.pop(owner, None):
            request[0].cancel()
            self.busy_changed.emit(self.busy)

    def stop(self) -> None:
        self._latest.clear()
        self.jobs.cancel()
        self._writer.shutdown()
        self._threads.shutdown(cancel_futures=True)

    def _deliver(self, owner: Hashable, future: Future[Any]) -> None:
        if owner not in self._latest or self._latest[owner][0] is not future:
            return
        _, show = self._latest.pop(owner)
        try:
            if error := future.exception():
                self.failed.emit(error)
            else:
                show(future.result())
        finally:
            self.busy_changed.emit(self.busy)
