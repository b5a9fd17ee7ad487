"""File > Export: a job for each installed exporter, with its settings."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import (
    QCheckBox,
    QDialog,
    QFileDialog,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QPushButton,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from peakloom import workflow
from peakloom.gui.document import Document
from peakloom.gui.jobs import Jobs
from peakloom.gui.places import writable_folder
from peakloom.gui.relevance import Traits
from peakloom.gui.shell.export_jobs import JOBS, in_order, job_of
from peakloom.gui.widgets.settings_form import SettingsForm
from peakloom.gui.widgets.text import paragraph, plain_label
from peakloom.model import UsageError

SIZE = 1000, 420
LIST_WIDTH = 320
FILE_TAKEN = "This file exists, and will be replaced."
FOLDER_TAKEN = "This folder exists. Files of the same name will be replaced, and others stay."
FOR_EXCEL = {"byte_order_mark": True, "minutes": True}  # scripts have them off by default


class ExportDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        jobs: Jobs,
        document: Document,
        exporters: Sequence[workflow.PluginInfo],
    ) -> None:
        super().__init__(parent)
        project, has_targets = document.project.path, document.result and document.result.targets
        exporters = [e for e in in_order(exporters) if has_targets or not job_of(e).needs_targets]
        self._jobs, self._project = jobs, project
        self._replacing = False
        self.forms = [SettingsForm(exporter) for exporter in exporters]
        self.formats = QListWidget()
        self.formats.addItems(job_of(exporter).title for exporter in exporters)
        self.formats.setSpacing(2)
        self.formats.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.older = QCheckBox("Also the formats of older tools")
        self.older.toggled.connect(self._offer_older)
        self._offer_older(False)
        self.formats.setFixedWidth(LIST_WIDTH)
        self.summary, self.remark = paragraph(), paragraph()
        self._pages = QStackedWidget()
        for form in self.forms:
            form.show_values(FOR_EXCEL if form.plugin.name in JOBS else {})
            form.suit(Traits.of(document))
            self._pages.addWidget(form)
        self.target = QLineEdit(str(writable_folder(project.absolute().parent) / project.stem))
        self.export_button = QPushButton()
        self._lay_out()
        self.export_button.setDefault(True)
        self.export_button.clicked.connect(self._export)
        self.target.textChanged.connect(self._check_target)
        self.formats.currentRowChanged.connect(self._show_format)
        self.formats.setCurrentRow(0)
        self.setWindowTitle("Export")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(*SIZE)

    def _lay_out(self) -> None:
        browse, cancel = QPushButton("Browse…"), QPushButton("Cancel")
        browse.clicked.connect(self._browse)
        cancel.clicked.connect(self.reject)
        details, top, place, buttons = QVBoxLayout(), QHBoxLayout(), QHBoxLayout(), QHBoxLayout()
        details.addWidget(self.summary)
        details.addWidget(self._pages, 1)
        left = QVBoxLayout()
        left.addWidget(self.formats, 1)
        left.addWidget(self.older)
        top.addLayout(left)
        top.addLayout(details, 1)
        for widget in (plain_label("Save as"), self.target, browse):
            place.addWidget(widget)
        buttons.addWidget(self.remark, 1)
        buttons.addWidget(cancel)
        buttons.addWidget(self.export_button)
        layout = QVBoxLayout(self)
        for part in (top, place, buttons):
            layout.addLayout(part)

    def _offer_older(self, offered: bool) -> None:
        for row, form in enumerate(self.forms):
            self.formats.setRowHidden(row, job_of(form.plugin).for_older_tool and not offered)
        if self.formats.currentRow() > 0 and self.formats.isRowHidden(self.formats.currentRow()):
            self.formats.setCurrentRow(0)

    def _path(self) -> Path:
        """A bare name goes beside the project."""
        return self._project.absolute().parent / Path(self.target.text().strip()).expanduser()

    def _show_format(self, row: int) -> None:
        exporter = self.forms[row].plugin
        self.summary.setText(f"{exporter.summary}\nOn the command line: --format {exporter.name}")
        self._pages.setCurrentIndex(row)
        ending = job_of(exporter).ending
        part = "" if ending.lower() == f".{exporter.name}" else f"-{exporter.name}"
        self.target.setText(str(self._path().parent / f"{self._project.stem}{part}{ending}"))

    def _check_target(self) -> None:
        given = bool(self.target.text().strip())
        try:
            taken = given and self._path().exists()
        except (OSError, RuntimeError):  # a name that is too long, or ~ with half a user's name
            given = taken = False
        self._replacing = taken
        self.export_button.setEnabled(given)
        self.export_button.setText("Replace" if taken else "Export")
        self.remark.setText(
            (FOLDER_TAKEN if self._path().is_dir() else FILE_TAKEN) if taken else ""
        )

    def _browse(self) -> None:
        quiet = QFileDialog.Option.DontConfirmOverwrite  # this dialog says so itself
        name, _ = QFileDialog.getSaveFileName(self, "Export", self.target.text(), options=quiet)
        if name:
            self.target.setText(name)

    def _export(self) -> None:
        form, project, out = self.forms[self.formats.currentRow()], self._project, self._path()
        try:
            name, settings, force = form.plugin.name, form.values(), self._replacing
        except UsageError as error:
            self.remark.setText(str(error))
            return
        self._jobs.start(
            "Exporting",
            lambda monitor: workflow.export(
                project, out=out, format=name, settings=settings, force=force, monitor=monitor
            ),
            lambda _: f"Exported to {out}",
        )
        self.accept()
