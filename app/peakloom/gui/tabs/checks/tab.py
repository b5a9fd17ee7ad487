"""The study's findings in full, each with the way to its sample's chromatogram."""

from __future__ import annotations

from collections.abc import Mapping

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QAction, QPushButton

from peakloom.gui.document import Document
from peakloom.gui.tabs.base import NO_PROJECT, Tab
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.data_table import DataTable
from peakloom.gui.widgets.row_view import ROW_PADDING
from peakloom.model import Finding

NO_TABLE = "There is no table to check yet. The Process tab makes one."
CLEAN = "The checks found nothing to doubt in this study. The Review tab goes through single cells."
MESSAGE_LINES = 3  # a fixed height spares measuring thousands of rows
WHOLE_STUDY = "(whole study)"


class ChecksTab(Tab):
    title = "Checks"
    chromatogram_wanted = pyqtSignal()

    def build(self, actions: Mapping[str, QAction]) -> None:
        self._findings: tuple[Finding, ...] = ()
        self.findings = DataTable("findings")
        self.findings.chosen.connect(self._choose)
        view = self.findings.view
        view.setWordWrap(True)
        view.headings.setStretchLastSection(True)
        if (rows := view.verticalHeader()) is not None:
            rows.setDefaultSectionSize(
                MESSAGE_LINES * view.fontMetrics().lineSpacing() + ROW_PADDING
            )
        self.show_button = QPushButton("Show Chromatogram")
        for signal in (self.show_button.clicked, view.activated):
            signal.connect(self._go_to_sample)
        self.findings.controls.addWidget(self.show_button)
        self.body.addWidget(self.findings)

    def advice_for(self, document: Document | None) -> str | None:
        if document is None or document.result is None:
            return NO_TABLE if document else NO_PROJECT
        return None if document.result.checks else CLEAN

    def load(self, document: Document | None) -> None:
        self._findings = findings = document.result.checks if document and document.result else ()
        self.findings.fill(
            [
                Column("Sample", [finding.sample or WHOLE_STUDY for finding in findings]),
                Column("Check", [finding.check for finding in findings]),
                Column("Cause, and what to do", [finding.message for finding in findings]),
            ]
        )
        self.findings.follow(0 if findings else None)

    def _choose(self, record: int) -> None:
        self.state.select_sample(self._findings[record].sample)

    def _go_to_sample(self) -> None:
        if self.findings.record is not None:
            self._choose(self.findings.record)
        self.chromatogram_wanted.emit()
