"""How to begin, and what the open project holds."""

from __future__ import annotations

from collections.abc import Mapping

from PyQt5.QtCore import Qt
from PyQt5.QtGui import QFontDatabase
from PyQt5.QtWidgets import QAction, QHBoxLayout, QPushButton, QVBoxLayout

from peakloom.gui.document import Document
from peakloom.gui.tabs.base import Tab
from peakloom.gui.widgets.text import paragraph, plain_label
from peakloom.gui.wording import counted

COMMAND = "peakloom run FOLDER --project STUDY.peakloom"
GAP = 18


class StartTab(Tab):
    title = "Start"
    position = 0

    def build(self, actions: Mapping[str, QAction]) -> None:
        heading = plain_label("Peakloom")
        font = heading.font()
        font.setPointSizeF(2.2 * font.pointSizeF())
        heading.setFont(font)
        self.open_button = QPushButton(actions["open"].iconText())
        self.open_button.clicked.connect(actions["open"].trigger)
        command = paragraph(COMMAND)
        command.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.summary = paragraph()

        column = QVBoxLayout()
        column.addStretch(2)
        column.addWidget(heading)
        column.addWidget(paragraph("From a folder of GC-MS runs to a compound table."))
        column.addSpacing(GAP)
        column.addWidget(paragraph("Open a project, or drop its .peakloom file on this window."))
        column.addWidget(self.open_button, alignment=Qt.AlignmentFlag.AlignLeft)
        column.addSpacing(GAP)
        column.addWidget(paragraph("To make a project from your runs, type this in a terminal:"))
        column.addWidget(command)
        column.addSpacing(2 * GAP)
        column.addWidget(self.summary)
        column.addStretch(3)
        centred = QHBoxLayout()
        centred.addStretch(3)
        centred.addLayout(column, 4)
        centred.addStretch(2)
        self.body.addLayout(centred)

    def advice_for(self, document: Document | None) -> None:
        return None

    def load(self, document: Document | None) -> None:
        self.summary.setText("\n".join(_summary_lines(document)) if document else "")


def _summary_lines(document: Document) -> list[str]:
    lines = [f"Now open: {document.project.path.name}"]
    if (result := document.result) is None:
        return [*lines, f"{counted(len(document.samples), 'sample')}, and no table yet"]
    features, samples = result.table.cells.state.shape
    steps = [f"{s.kind.capitalize()}: {s.plugin}, version {s.version}" for s in result.steps]
    return [*lines, f"{counted(features, 'feature')} in {counted(samples, 'sample')}", *steps]
