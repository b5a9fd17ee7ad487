"""File > Export: any installed exporter, with its settings."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import (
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
from peakloom.gui.jobs import Jobs
from peakloom.gui.places import writable_folder
from peakloom.gui.widgets.settings_form import SettingsForm
from peakloom.gui.widgets.text import paragraph, plain_label
from peakloom.model import UsageError

SIZE = 820, 460
LIST_WIDTH = 200
# Only for the name that is suggested. Folders, and formats that are not listed, get no ending.
ENDINGS = {
    **{name: f".{name}" for name in ("xlsx", "html", "msp", "msl")},
    **dict.fromkeys(("metaboanalyst", "matrix"), ".csv"),
    **dict.fromkeys(("gcaligner", "gckovats", "fragmentalign-standards"), ".txt"),
    "mztab": ".mzTab",
    "library": ".msp",
    "iden": ".IDEN",
    "metcofei-spectrum": ".txt",
}


class ExportDialog(QDialog):
    def __init__(
        self, parent: QWidget, jobs: Jobs, project: Path, exporters: Sequence[workflow.PluginInfo]
    ) -> None:
        super().__init__(parent)
        self._jobs, self._project = jobs, project
        self.forms = [SettingsForm(exporter) for exporter in exporters]
        self.formats = QListWidget()
        self.formats.addItems(exporter.name for exporter in exporters)
        self.formats.setFixedWidth(LIST_WIDTH)
        self.summary, self.remark = paragraph(), paragraph()
        self._pages = QStackedWidget()
        for form in self.forms:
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
        top.addWidget(self.formats)
        top.addLayout(details, 1)
        for widget in (plain_label("Save as"), self.target, browse):
            place.addWidget(widget)
        buttons.addWidget(self.remark, 1)
        buttons.addWidget(cancel)
        buttons.addWidget(self.export_button)
        layout = QVBoxLayout(self)
        for part in (top, place, buttons):
            layout.addLayout(part)

    def _path(self) -> Path:
        """A bare name goes beside the project."""
        return self._project.absolute().parent / Path(self.target.text().strip()).expanduser()

    def _show_format(self, row: int) -> None:
        exporter = self.forms[row].plugin
        self.summary.setText(exporter.summary)
        self._pages.setCurrentIndex(row)
        ending = ENDINGS.get(exporter.name, "")
        part = "" if ending.lower() == f".{exporter.name}" else f"-{exporter.name}"
        self.target.setText(str(self._path().parent / f"{self._project.stem}{part}{ending}"))

    def _check_target(self) -> None:
        given = bool(self.target.text().strip())
        try:
            taken = given and self._path().exists()
        except (OSError, RuntimeError):  # a name that is too long, or ~ with half a user's name
            given = taken = False
        self.export_button.setEnabled(given)
        self.export_button.setText("Replace" if taken else "Export")
        self.remark.setText("This exists already. Files of the same name will be replaced." * taken)

    def _browse(self) -> None:
        quiet = QFileDialog.Option.DontConfirmOverwrite  # this dialog says so itself
        name, _ = QFileDialog.getSaveFileName(self, "Export", self.target.text(), options=quiet)
        if name:
            self.target.setText(name)

    def _export(self) -> None:
        form, project, out = self.forms[self.formats.currentRow()], self._project, self._path()
        try:
            name, settings = form.plugin.name, form.values()
        except UsageError as error:
            self.remark.setText(str(error))
            return
        self._jobs.start(
            "Exporting",
            lambda monitor: workflow.export(
                project, out=out, format=name, settings=settings, monitor=monitor
            ),
            lambda _: f"Exported to {out}",
        )
        self.accept()
