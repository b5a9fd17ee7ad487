"""Asking before a job is cut short."""

from __future__ import annotations

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QMessageBox, QPushButton, QWidget

from peakloom.gui.jobs import PROCESSING

RESUMABLE = (
    "Finished samples are kept. The project will be under Recent projects, and offers to resume "
    "when you open it."
)


class QuitQuestion(QMessageBox):
    """Enter and Escape both let the job go on."""

    def __init__(self, parent: QWidget, job: str) -> None:
        super().__init__(QMessageBox.Icon.Question, "Quit", f"{job} is under way.", parent=parent)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setInformativeText(RESUMABLE if job == PROCESSING else "Quitting stops it.")
        self.stay_button = QPushButton("Keep Working")
        self.quit_button = QPushButton("Stop and Quit")
        self.addButton(self.stay_button, QMessageBox.ButtonRole.RejectRole)
        self.addButton(self.quit_button, QMessageBox.ButtonRole.DestructiveRole)
        self.setDefaultButton(self.stay_button)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
