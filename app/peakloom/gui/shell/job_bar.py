"""The progress of a job and what it had to say, in view from every tab."""

from __future__ import annotations

from PyQt5.QtCore import Qt, QTimer
from PyQt5.QtWidgets import QHBoxLayout, QLabel, QPlainTextEdit, QProgressBar, QPushButton, QWidget

from peakloom.gui.background import Background
from peakloom.gui.jobs import Jobs
from peakloom.gui.widgets.text import plain_label, single_line

STEPS = 1000
BAR_WIDTH = 260
MESSAGES_HEIGHT = 110
NOTICED_MILLISECONDS = 200


class Activity(QLabel):
    """It tells of work in the background that lasts, and does not flicker with every row."""

    def __init__(self, background: Background) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self._jobs, self._wait = background.jobs, QTimer(self)
        self._wait.setSingleShot(True)
        self._wait.timeout.connect(self._tell)  # a lambda could be collected before it fires
        background.busy_changed.connect(self._follow)

    def _tell(self) -> None:
        self.setText("Working…" * (not self._jobs.running))

    def _follow(self, busy: bool) -> None:
        if not busy:
            self._wait.stop()
            self.setText("")
        elif not self._wait.isActive():
            self._wait.start(NOTICED_MILLISECONDS)


class JobBar(QWidget):
    """It goes in the status bar. `messages` is a pane for the window to place above that."""

    def __init__(self, jobs: Jobs) -> None:
        super().__init__()
        self._jobs = jobs
        self._count = 0
        self.label = single_line()
        self.notice = plain_label()
        self.progress = QProgressBar()
        self.progress.setFixedWidth(BAR_WIDTH)
        self.cancel_button = QPushButton("Cancel")
        self.cancel_button.clicked.connect(self._cancel)
        self.messages = QPlainTextEdit()
        self.messages.setReadOnly(True)
        self.messages.setFixedHeight(MESSAGES_HEIGHT)
        self.messages_button = QPushButton()
        self.messages_button.setCheckable(True)
        self.messages_button.toggled.connect(self.messages.setVisible)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(6, 0, 0, 0)
        layout.addWidget(self.label, 1)
        for widget in (self.progress, self.cancel_button, self.messages_button):
            layout.addWidget(widget)
            widget.hide()
        layout.addWidget(self.notice)
        self.messages.hide()
        jobs.started.connect(self._start)
        jobs.progressed.connect(self._advance)
        jobs.warned.connect(self._add_message)
        jobs.ended.connect(self._end)

    def reset(self) -> None:
        self._count = 0
        self.label.clear()
        self.messages.clear()
        self.messages_button.setChecked(False)
        self.messages_button.hide()

    def _start(self, title: str) -> None:
        self.reset()
        self.label.setText(f"{title}…")
        self.progress.setRange(0, 0)
        self.progress.show()
        self.cancel_button.setEnabled(True)
        self.cancel_button.show()

    def _advance(self, stage: str, share: float) -> None:
        if self.cancel_button.isEnabled():
            self.label.setText(f"{stage}…")
        self.progress.setRange(0, STEPS)
        self.progress.setValue(round(share * STEPS))

    def _add_message(self, message: str) -> None:
        self._count += 1
        self.messages.appendPlainText(message)
        self.messages_button.setText(f"Messages ({self._count:,})")
        self.messages_button.show()

    def _cancel(self) -> None:
        self._jobs.cancel()
        self.cancel_button.setEnabled(False)
        self.label.setText("Stopping…")

    def _end(self, line: str) -> None:
        self.label.setText(line)
        self.progress.hide()
        self.cancel_button.hide()
