"""Reading the selected row's picture, and then that of the row that is likely to be next."""

from __future__ import annotations

from PyQt5.QtCore import QObject, QTimer, pyqtSignal

from peakloom.gui.background import Background
from peakloom.gui.curation.row_picture import RowPicture, RowRequest

AHEAD_MILLISECONDS = 5  # so that the selected row is painted first
PATIENCE_MILLISECONDS = 150


class RowLoader(QObject):
    """One row is read at a time, so those that a held key passes meanwhile are never read.

    Only the picture that is wanted is given out. `late` says that the user is waiting for it,
    and `lost` that it cannot be read.
    """

    loaded = pyqtSignal(RowPicture)
    late = pyqtSignal(RowRequest)
    lost = pyqtSignal()

    def __init__(self, background: Background, parent: QObject) -> None:
        super().__init__(parent)
        self._background, self._reading = background, False
        self._wanted: RowRequest | None = None
        self._upcoming: RowRequest | None = None
        self._ready: RowPicture | None = None
        self._ahead, self._patience = QTimer(self), QTimer(self)
        for timer, wait in (
            (self._ahead, AHEAD_MILLISECONDS),
            (self._patience, PATIENCE_MILLISECONDS),
        ):
            timer.setSingleShot(True)
            timer.setInterval(wait)
        self._ahead.timeout.connect(self._read_next)
        self._patience.timeout.connect(self._lose_patience)

    def want(self, request: RowRequest, upcoming: RowRequest | None) -> None:
        self._wanted, self._upcoming = request, upcoming
        if self._ready and self._ready.request == request:
            self._give(self._ready)
            return
        self._ready = None
        if not self._patience.isActive():
            self._patience.start()
        self._read_next()

    def forget(self) -> None:
        self._wanted = self._upcoming = None

    def drop(self) -> None:
        """Also what has been read ahead, from a project that has changed since."""
        self._wanted = self._upcoming = self._ready = None

    def _give(self, picture: RowPicture) -> None:
        self._wanted = self._ready = None
        self._patience.stop()
        self._ahead.start()
        self.loaded.emit(picture)

    def _lose_patience(self) -> None:
        if self._wanted:
            self.late.emit(self._wanted)

    def _read_next(self) -> None:
        if self._reading or not (request := self._wanted or self._upcoming):
            return

        def read() -> RowPicture | Exception:
            try:
                return request.read()
            except Exception as error:  # which is news only if this row is wanted
                return error

        self._background.request(self, read, lambda found: self._take(request, found))
        self._reading = True

    def _take(self, request: RowRequest, found: RowPicture | Exception) -> None:
        self._reading = False
        if request != self._wanted:
            if request == self._upcoming:
                self._upcoming = None
                self._ready = found if isinstance(found, RowPicture) else None
            self._read_next()
        elif isinstance(found, RowPicture):
            self._give(found)
        else:
            self.forget()
            self.lost.emit()
            self._background.failed.emit(found)
