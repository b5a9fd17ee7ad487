"""From a folder to a table with one button; the example, and recent projects."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import (
    QAction,
    QFrame,
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QVBoxLayout,
)

from peakloom.gui.document import Document
from peakloom.gui.preferences import recent_projects
from peakloom.gui.tabs.base import Tab
from peakloom.gui.tabs.start.findings import Findings
from peakloom.gui.widgets.switch import button_for
from peakloom.gui.widgets.text import heading, paragraph, plain_tooltip
from peakloom.gui.wording import counted
from peakloom.workflow.intake.survey import survey

GAP = 18
INVITATION = (
    "Drop a folder of runs or peak lists on this window. A sample sheet, libraries, a ladder and "
    "a target list beside the runs are found and used."
)


class StartTab(Tab):
    title = "Start"

    project_chosen = pyqtSignal(Path)

    def build(self, actions: Mapping[str, QAction]) -> None:
        self.folder_button = button_for(actions["new"], "Choose Folder…")
        self.open_button = button_for(actions["open"])
        self.example_button = button_for(actions["example"])
        self.findings = Findings()
        self.findings.process_button.clicked.connect(self._process)
        self.findings.methods_button.clicked.connect(
            lambda: self.state.new_study.set(self.findings.study())
        )
        self.disable_during_jobs(self.findings)
        self.recent = QListWidget()
        self.recent.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.recent.itemActivated.connect(
            lambda item: self.project_chosen.emit(item.data(Qt.ItemDataRole.UserRole))
        )
        self.list_recent()
        self.jobs.ended.connect(self.list_recent)
        self.summary = paragraph()
        columns = QHBoxLayout()
        columns.setSpacing(GAP)
        columns.addWidget(self._new_study(), 3)
        columns.addWidget(self._earlier_studies(), 2)
        self.body.setContentsMargins(3 * GAP, 2 * GAP, 3 * GAP, GAP)
        self.body.addWidget(heading("Peakloom", 2.2))
        self.body.addWidget(paragraph("From a folder of GC-MS runs to a compound table."))
        self.body.addSpacing(GAP)
        self.body.addLayout(columns, 1)

    def _new_study(self) -> QFrame:
        card, column = _card("A new study", INVITATION, [self.folder_button])
        column.addSpacing(GAP)
        column.addWidget(self.findings)
        column.addStretch(1)
        return card

    def _earlier_studies(self) -> QFrame:
        buttons = [self.open_button, self.example_button]
        card, column = _card("A project", "Open one, or drop its .peakloom file here.", buttons)
        column.addSpacing(GAP)
        column.addWidget(heading("Recent projects"))
        column.addWidget(self.recent, 1)
        column.addWidget(self.summary)
        return card

    def advice_for(self, document: Document | None) -> None:
        return None

    def list_recent(self) -> None:
        self.recent.clear()
        for path in recent_projects():
            item = QListWidgetItem(f"{path.name}  in {path.parent.name}", self.recent)
            item.setData(Qt.ItemDataRole.UserRole, path)
            item.setToolTip(plain_tooltip(str(path)))

    def load(self, document: Document | None) -> None:
        self.summary.setText("\n".join(_summary_lines(document)) if document else "")

    def look_at(self, paths: Sequence[Path]) -> None:
        self.findings.hide()
        self._background.request(self.findings, lambda: survey(paths), self.findings.show_survey)

    def _process(self) -> None:
        new = self.findings.study()
        inputs = [path for path in new.inputs if path != new.ladder]
        options: dict[str, Any] = {"libraries": new.libraries} if new.libraries else {}
        options |= {"samples": new.samples, "ladder": new.ladder, "targets": new.targets}
        self.jobs.extend(new.project, inputs=inputs, **options)


def _card(title: str, text: str, buttons: Sequence[QPushButton]) -> tuple[QFrame, QVBoxLayout]:
    card = QFrame()
    card.setFrameShape(QFrame.Shape.StyledPanel)
    column, row = QVBoxLayout(card), QHBoxLayout()
    column.setContentsMargins(GAP, GAP, GAP, GAP)
    column.setSpacing(GAP // 2)
    column.addWidget(heading(title, 1.3))
    column.addWidget(paragraph(text))
    for button in buttons:
        row.addWidget(button)
    row.addStretch(1)
    column.addLayout(row)
    return card, column


def _summary_lines(document: Document) -> list[str]:
    lines = [f"Now open: {document.project.path.name}"]
    if (result := document.result) is None:
        return [*lines, f"{counted(len(document.samples), 'sample')}, and no table yet"]
    features, samples = result.table.cells.state.shape
    return [*lines, f"{counted(features, 'feature')} in {counted(samples, 'sample')}"]
