"""The sample sheet, what was read from each file, and adding more."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from PyQt5.QtCore import QModelIndex, Qt
from PyQt5.QtWidgets import (
    QAction,
    QApplication,
    QFileDialog,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QSplitter,
    QWidget,
)

from peakloom.gui.document import Document
from peakloom.gui.places import is_read_only
from peakloom.gui.tabs.base import Tab
from peakloom.gui.tabs.samples import pasting
from peakloom.gui.tabs.samples.name_parts import PartsQuestion
from peakloom.gui.tabs.samples.sheet_model import sheet_columns
from peakloom.gui.tabs.samples.sheet_view import SheetView
from peakloom.gui.widgets.question import Question
from peakloom.gui.widgets.text import paragraph
from peakloom.gui.wording import SECONDS_IN_MINUTE, counted
from peakloom.model import PeakloomError
from peakloom.name_lists import listed
from peakloom.workflow import Monitor
from peakloom.workflow.curation import sheet_changes
from peakloom.workflow.curation.sheet_changes import Origin, Typed
from peakloom.workflow.pipeline import reprocessing

HINT = (
    "Type in one selected cell or several, or paste from a spreadsheet. Each change is saved at "
    "once, and can be undone."
)
TARGET_PROMPT = (
    "The target's name, as in the target list. For that target, its column takes the place of "
    "Concentration."
)


class SamplesTab(Tab):
    title = "Samples"

    def build(self, actions: Mapping[str, QAction]) -> None:
        self._shown: Document | None = None
        self._origins: Mapping[str, Sequence[Origin]] = {}
        self._added: list[str] = []
        self.view = SheetView()
        self.view.moved.connect(self._select)
        self.view.paste_asked.connect(self._paste)
        self.view.clear_asked.connect(self._clear)
        self.view.sheet.typed.connect(self._type)
        self.details = QPlainTextEdit()
        self.details.setReadOnly(True)
        self.details.setPlaceholderText("Select a sample to see what was read from its file.")
        self.caption = paragraph()
        self._commands = QWidget()
        self._row = QHBoxLayout(self._commands)
        self._row.setContentsMargins(0, 0, 0, 0)
        self.files_button = self._button("Add Files…", self._add_files)
        self.folder_button = self._button("Add Folder…", self._add_folder)
        self.sheet_button = self._button("Load Sample Sheet…", self._load_sheet)
        self.paste_button = self._button("Paste", self._paste)
        self.groups_button = self._button("Groups from Names…", self._ask_for_parts)
        self.column_button = self._button("Concentration of…", self._ask_for_target)
        self.column_button.setToolTip("Add a column for one target's concentration in standards.")
        self.remove_button = self._button("Remove Samples", self._remove)
        self.remove_button.setToolTip("Make the table without the selected samples.")
        self.update_button = self._button("Update the Table", lambda: self.add([]))
        top, splitter = QHBoxLayout(), QSplitter(Qt.Orientation.Vertical)
        top.addWidget(self._commands)
        top.addStretch(2)
        top.addWidget(self.view.filter, 1)
        splitter.addWidget(self.view)
        splitter.addWidget(self.details)
        splitter.setSizes([720, 280])
        self.body.addLayout(top)
        self.body.addWidget(self.caption)
        self.body.addWidget(splitter, 1)

    def _button(self, text: str, act: Callable[[], None]) -> QPushButton:
        button = QPushButton(text)
        button.clicked.connect(lambda: act())
        self._row.addWidget(button)
        return button

    def load(self, document: Document | None) -> None:
        if not (document and self._shown and document.project.path == self._shown.project.path):
            self._shown, self._added = None, []
            self.view.filter.clear()
            self.view.sheet.arrange((), (), -1, False)
        if document is None:
            return
        self.view.sheet.editable = not is_read_only(document.project.path)
        self._commands.setEnabled(self.view.sheet.editable)
        behind = document.out_of_date()
        self.update_button.setVisible(bool(behind))
        remark = f"The table is out of date for {listed(behind)}." if behind else HINT
        count = counted(len(document.samples), "sample")
        self.caption.setText(f"{count}. {remark * self.view.sheet.editable}")

    def refresh(self, document: Document) -> None:
        name = self.state.selection.value.sample
        known = self._origins if document is self._shown else None

        def read() -> tuple[Mapping[str, Sequence[Origin]], str]:
            origins = known or sheet_changes.origins_of(document.project.path)
            return origins, _details(document, name, origins.get(name, ())) if name else ""

        self.read(read, lambda found: self._show(document, name, *found))

    def _show(
        self,
        document: Document,
        name: str | None,
        origins: Mapping[str, Sequence[Origin]],
        text: str,
    ) -> None:
        if document is not self._shown:
            self._shown, self._origins = document, origins
            self.view.sheet.colours = [document.styles[s.name].colour for s in document.samples]
            self.view.sheet.labels = document.labels
            self.view.fill(sheet_columns(document, origins, self._added))
        self.details.setPlainText(text)
        shown, current = self.view.sheet.shown(), self.view.currentIndex()
        if name is not None and name in shown and shown.index(name) != current.row():
            self.view.clearSelection()
            self.view.follow(shown.index(name), max(current.column(), 0))

    def _select(self, index: QModelIndex) -> None:
        self.state.select_sample(self.view.sheet.shown()[index.row()])

    def _edit(self, typed: Typed) -> None:
        self.change(lambda path: sheet_changes.edit_samples(path, typed))

    def _type(self, index: QModelIndex, text: str) -> None:
        self._edit(pasting.filled(text, self.view.grid(typed_in=index)))

    def _ask_for_parts(self) -> None:
        """For the selected samples, if there are several, or else for all that are in view."""
        shown, rows = self.view.sheet.shown(), self.view.selected_rows()
        if names := [shown[row] for row in rows] if len(rows) > 1 else shown:
            question = PartsQuestion(self, names)
            question.accepted.connect(lambda: self._edit(question.typed()))
            question.finished.connect(question.deleteLater)
            question.open()

    def _ask_for_target(self) -> None:
        question, name = Question(self, "Add Column", TARGET_PROMPT), QLineEdit()
        question.body.addWidget(name)
        name.setFocus()
        question.accepted.connect(lambda: self._add_column(name.text()))
        question.finished.connect(question.deleteLater)
        question.open()

    def _add_column(self, target: str) -> None:
        field = sheet_changes.field_called(f"{sheet_changes.CONCENTRATION}:{target}")
        if field and self._shown:
            self._added.append(field)
            self.view.fill(sheet_columns(self._shown, self._origins, self._added))
            fields = [known.casefold() for known in self.view.sheet.fields()]
            self.view.setCurrentIndex(self.view.sheet.index(0, fields.index(field.casefold())))
            self.view.setFocus()

    def _remove(self) -> None:
        shown, document = self.view.sheet.shown(), self.state.document.value
        names = sorted({shown[row] for row, _ in self.view.selected_cells()})
        if not names:
            self.jobs.failed.emit(PeakloomError("Select the samples to remove."))
        elif document:
            self.jobs.remake(document.project.path, reprocessing.remove_samples, names=names)

    def _paste(self) -> None:
        clipboard = QApplication.clipboard()
        text = clipboard.text() if clipboard else ""
        self._place(lambda grid: pasting.placed(text, self._origins, grid))

    def _clear(self) -> None:
        self._place(lambda grid: pasting.filled("", grid))

    def _place(self, place: Callable[[pasting.Grid], Typed]) -> None:
        try:
            self._edit(place(self.view.grid()))
        except PeakloomError as error:
            self._background.failed.emit(error)

    def _load_sheet(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self, "Sample Sheet")
        if not name or (document := self.state.document.value) is None:
            return

        def work(project: Path, monitor: Monitor) -> str:
            changed = sheet_changes.apply_sheet(project, Path(name), monitor)
            return f"Changed {counted(changed, 'sample')}."

        self.jobs.change("Loading the sheet", document.project.path, work)

    def _add_files(self) -> None:
        if names := QFileDialog.getOpenFileNames(self, "Runs or Peak Lists")[0]:
            self.add(names)

    def _add_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "A Folder of Runs, or a .D Folder"):
            self.add([name])

    def add(self, inputs: Sequence[str | Path]) -> None:
        if document := self.state.document.value:
            self.jobs.extend(document.project.path, inputs=inputs)


def _details(document: Document, name: str, origins: Sequence[Origin]) -> str:
    lines = []
    for origin in origins:
        settings = "".join(f", {key} = {value}" for key, value in origin.step.settings.items())
        lines.append(f"Read from {origin.path} as {origin.step.plugin}{settings}")
        lines += [f"Assumed: {note}" for note in origin.assumed]
        lines += [f"Dropped: {note}" for note in origin.dropped]
        if not (origin.assumed or origin.dropped):
            lines.append("Nothing was assumed or dropped.")
    if (overview := document.project.overview(name)) and len(overview.rt_seconds):
        first, last = overview.rt_seconds[[0, -1]]
        span = f"from {first / SECONDS_IN_MINUTE:.2f} to {last / SECONDS_IN_MINUTE:.2f} min"
        lines.append(f"{counted(len(overview.rt_seconds), 'scan')} {span}")
    if (result := document.result) and name in result.study.names:
        lines.append(counted(len(result.study.peak_lists[result.study.names.index(name)]), "peak"))
    if (
        overview
        and len(overview.rt_seconds)
        and (run := document.project.signal(name, first, first))
    ):
        lines += [f"{key}: {value}" for key, value in run.attributes.items()]
    return "\n".join(lines)
