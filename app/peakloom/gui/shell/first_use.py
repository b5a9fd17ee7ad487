"""Compiling the default method in the background, while the user is choosing files."""

from __future__ import annotations

from collections.abc import Sequence

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QLabel

from peakloom.gui.background import Background
from peakloom.gui.preferences import worker_count
from peakloom.kernels.notices import COMPILING
from peakloom.workflow.pipeline.rehearsal import Part, Rehearsal, unrehearsed_defaults

POLL_MILLISECONDS = 200
NOTICE = f"{COMPILING}. You can go on meanwhile."


class FirstUse(QLabel):
    """It goes in the status bar, and shows only while something is being compiled."""

    def __init__(self, background: Background) -> None:
        super().__init__(NOTICE)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self._background = background
        self._rehearsal: Rehearsal | None = None
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._follow)
        self.hide()

    def start(self) -> None:
        self._background.request(self, unrehearsed_defaults, self._rehearse)

    def stop(self) -> None:
        self._background.forget(self)
        self._timer.stop()
        if self._rehearsal:
            self._rehearsal.stop()

    def _rehearse(self, parts: Sequence[Part]) -> None:
        if parts:
            self._rehearsal = Rehearsal(parts, worker_count())
            self._timer.start(POLL_MILLISECONDS)

    def _follow(self) -> None:
        assert self._rehearsal
        busy = self._rehearsal.busy
        # A job that has to wait for the compiler says so itself.
        self.setVisible(
            busy and self._rehearsal.have_compiled and not self._background.jobs.running
        )
        if not busy:
            self._timer.stop()
            self._rehearsal.remember()
