"""The buttons that change the target list."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from PyQt5.QtWidgets import QDialog, QFileDialog, QGridLayout, QPushButton, QWidget

from peakloom import workflow
from peakloom.analysis.targets.drafting import extended, target_for
from peakloom.gui.document import Document
from peakloom.gui.jobs import Jobs
from peakloom.gui.library_file import ask_for_library
from peakloom.gui.places import writable_folder
from peakloom.gui.preferences import worker_count
from peakloom.gui.tabs.targets.questions import CompoundsQuestion, SettingsQuestion, TargetQuestion
from peakloom.gui.widgets.button import button
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.menu import Menu
from peakloom.gui.wording import SECONDS_IN_MINUTE, counted
from peakloom.model import Target
from peakloom.workflow.curation.settings_changes import remembered_choices
from peakloom.workflow.libraries.browsing import OpenLibrary, open_library
from peakloom.workflow.libraries.target_drafts import targets_of_entries

MEASURING = "Measuring targets"
LISTS = "Target lists (*.csv *.tsv *.txt *.xlsx);;All files (*)"
MANY_CELLS = 20_000  # targets times samples: below that, starting workers costs more than it saves


class ListActions(QWidget):
    """`selected` gives the positions of the targets that are selected in the list."""

    def __init__(self, jobs: Jobs, selected: Callable[[], list[int]]) -> None:
        super().__init__()
        self._jobs, self._selected = jobs, selected
        self._document: Document | None = None
        self._targets: Sequence[Target] = ()
        self.question: QDialog | None = None
        self.add_button, menu = QPushButton("Add"), Menu(self)
        for text, act in (
            ("By Name, Time and Ion…", lambda: self._ask_about(None)),
            ("Rows of the Compound Table…", self._add_rows),
            ("Entries of a Library…", self._add_entries),
        ):
            menu.addAction(text, act)
        self.add_button.setMenu(menu)
        self.change_button = button("Change…", self.change_selected)
        self.remove_button = button("Remove", self._remove)
        self.open_button = button("Open List…", self._open, "It replaces the present list.")
        self.save_button = button("Save List…", self._save, "To use it on the next study.")
        self.settings_button = button("Settings…", self.ask_settings, "Curve, weighting, tracer.")
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        buttons = self.add_button, self.change_button, self.remove_button
        for n, one in enumerate(
            (*buttons, self.open_button, self.save_button, self.settings_button)
        ):
            grid.addWidget(one, n // 3, n % 3)

    def follow(self, document: Document | None, targets: Sequence[Target]) -> None:
        self._document, self._targets = document, targets
        for one in (self.change_button, self.remove_button, self.save_button):
            one.setEnabled(bool(targets))

    def _set(
        self,
        targets: Callable[[workflow.Monitor], Path | Sequence[Target] | None],
        settings: Mapping[str, object] | None = None,
    ) -> None:
        if self._document is None:
            return
        cells, jobs = len(self._document.samples) * max(len(self._targets), 10), worker_count()

        def work(project: Path, monitor: workflow.Monitor) -> str:
            workers = jobs if cells > MANY_CELLS else 1
            workflow.set_targets(
                project, targets(monitor), settings=settings, jobs=workers, monitor=monitor
            )
            with workflow.Project(project) as opened:
                return f"{counted(len(opened.targets()), 'target')} in the list."

        self._jobs.change(MEASURING, self._document.project.path, work)

    def _ask(self, question: QDialog) -> None:
        self.question = question
        question.finished.connect(question.deleteLater)
        question.open()

    def _ask_about(self, position: int | None) -> None:
        if self._document:
            settings = remembered_choices(self._document.project.path).targets
            question = TargetQuestion(self, self._targets, position, settings)
            question.accepted.connect(lambda: self._put(question.targets))
            self._ask(question)

    def _put(self, targets: Sequence[Target]) -> None:
        self._set(lambda _: targets)

    def change_selected(self) -> None:
        if selected := self._selected():
            self._ask_about(selected[0])

    def _remove(self) -> None:
        """An internal standard that still serves is refused, since responses would change scale."""
        if gone := set(self._selected()):
            self._put([target for n, target in enumerate(self._targets) if n not in gone])

    def _add_rows(self) -> None:
        if not (self._document and self._document.result):
            return
        features = self._document.result.table.features
        columns = [
            Column("Feature", [f.number for f in features], "d"),
            Column("Name", [f.name for f in features]),
            Column("Time (min)", [f.rt_seconds / SECONDS_IN_MINUTE for f in features], ".3f"),
            Column("m/z", [f.quant_mz for f in features], "g"),
        ]

        def add(rows: list[int]) -> None:
            self._put(extended(self._targets, (target_for(features[row]) for row in rows)))

        self._ask(CompoundsQuestion(self, columns, add))

    def _add_entries(self) -> None:
        if path := ask_for_library(self):
            self._jobs.start("Opening the library", lambda _: open_library(path), self._offer)

    def _offer(self, library: OpenLibrary) -> str:
        names, targets = [entry.name for entry in library.entries], self._targets
        result = self._document.result if self._document else None

        def add(rows: list[int]) -> None:
            if result:
                entries = [library.entries[row] for row in rows]
                self._set(lambda _: extended(targets, targets_of_entries(result, entries)))

        indices = [entry.ri for entry in library.entries]
        self._ask(
            CompoundsQuestion(self, [Column("Name", names), Column("RI", indices, ".0f")], add)
        )
        return f"Opened {library.name}."

    def _open(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "Open a Target List", "", LISTS)[0]:
            self._set(lambda _: Path(name))

    def _save(self) -> None:
        if self._document is None:
            return
        project = self._document.project.path
        suggested = writable_folder(project.parent) / f"{project.stem}-targets.csv"
        if name := QFileDialog.getSaveFileName(
            self, "Save the List", str(suggested), "CSV (*.csv)"
        )[0]:
            out, marked = (
                Path(f"{name.removesuffix('.csv')}.csv"),
                {"target-list.byte_order_mark": True},
            )
            self._jobs.start(
                "Saving the list",
                lambda monitor: workflow.export(
                    project,
                    out=out,
                    format="target-list",
                    settings=marked,
                    force=str(out) == name,
                    monitor=monitor,
                ),
                lambda _: f"Saved the list as {out}",
            )

    def ask_settings(self) -> None:
        if self._document:
            settings = remembered_choices(self._document.project.path).targets
            traces = not self._targets or any(target.formula for target in self._targets)
            question = SettingsQuestion(self, settings, traces)
            question.accepted.connect(lambda: self._apply(question.values))
            self._ask(question)

    def _apply(self, settings: Mapping[str, object]) -> None:
        self._set(lambda _: None, settings)
