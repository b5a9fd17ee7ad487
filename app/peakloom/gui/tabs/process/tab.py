"""Choosing methods, settings, libraries and a ladder; a preview; and processing."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from PyQt5.QtWidgets import (
    QAction,
    QCheckBox,
    QFileDialog,
    QHBoxLayout,
    QPushButton,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from peakloom.execution.workers import available_cores
from peakloom.gui.document import Document
from peakloom.gui.preferences import set_worker_count, worker_count
from peakloom.gui.relevance import Traits
from peakloom.gui.state import NewStudy
from peakloom.gui.tabs.base import Tab
from peakloom.gui.tabs.process.estimates import described, estimates_of
from peakloom.gui.tabs.process.file_list import FileList
from peakloom.gui.tabs.process.formats import Formats, formats_of
from peakloom.gui.tabs.process.preview_panel import PreviewPanel
from peakloom.gui.tabs.process.stage_pages import StagePages
from peakloom.gui.widgets.text import paragraph, plain_label
from peakloom.gui.wording import counted
from peakloom.model import SampleType, UsageError
from peakloom.workflow import Monitor, PluginInfo, list_plugins
from peakloom.workflow.intake.settings_files import PluginValues, read_settings, write_settings
from peakloom.workflow.pipeline.preview import Preview, preview
from peakloom.workflow.pipeline.recipes import METHOD_KINDS, Recipe
from peakloom.workflow.pipeline.unfinished import latest_recipe
from peakloom.workflow.results.overwriting import check_confirmed

SETTINGS_FILES = "Settings (*.toml *.csv);;All files (*)"


@dataclass(frozen=True)
class _Facts:
    project: Path
    plugins: list[PluginInfo]
    recipe: Recipe
    estimates: dict[tuple[str, str], str]
    formats: Formats


class ProcessTab(Tab):
    title = "Process"

    def build(self, actions: Mapping[str, QAction]) -> None:
        self._facts: _Facts | None = None
        self._subject: tuple[Document | None, NewStudy | None] = None, None
        self._remembered: dict[str, object] = {}
        self.caption = paragraph()
        self.leave_button = QPushButton("Discard")
        self.leave_button.clicked.connect(lambda: self.state.new_study.set(None))
        self.choices = StagePages()
        self.pages = self.choices.pages
        self._add_extras()
        top = QHBoxLayout()
        top.addWidget(self.caption, 1)
        top.addWidget(self.leave_button)
        self.body.addLayout(top)
        self.body.addWidget(self.choices, 1)
        self.body.addWidget(self._commands())
        self.state.new_study.watch(self.invalidate)
        self.state.plugin_changes.watch(self._start_afresh)

    def _start_afresh(self) -> None:
        self._facts, self._subject = None, (None, None)
        self.invalidate()

    def _add_extras(self) -> None:
        self.keep_lists = QCheckBox("Where a run came with a peak list, use that list (auto only)")
        self.pages["processor"].extras.addWidget(self.keep_lists)
        self.preview = PreviewPanel()
        self.preview.button.clicked.connect(lambda: self._checked(self._preview))
        self.disable_during_jobs(self.preview.button)
        page = self.pages["processor"].layout()
        assert isinstance(page, QVBoxLayout)
        page.addWidget(self.preview, 1)
        self.ladder = FileList("Ladder", "The project's own, if it has one.", many=False)
        self.pages["ri"].extras.addWidget(self.ladder)
        absent = "None chosen. Your own libraries are searched, and entries that matched before."
        self.libraries = FileList("Libraries", absent, many=True)
        self.pages["search"].extras.addWidget(self.libraries)
        self.ladder.changed.connect(self._suit)
        self.libraries.changed.connect(self._suit)
        note = paragraph("These apply to the files of a new study. Files are not read twice.")
        self.pages["importer"].extras.addWidget(note)

    def _commands(self) -> QWidget:
        self.load_button = QPushButton("Load Settings…")
        self.load_button.clicked.connect(self._load_settings)
        self.save_button = QPushButton("Save Settings…")
        self.save_button.clicked.connect(lambda: self._checked(self._save_settings))
        self.defaults_button = QPushButton("Restore Defaults")
        self.defaults_button.clicked.connect(lambda: self._show_choices(Recipe()))
        self.workers = QSpinBox()
        self.workers.setRange(0, available_cores())
        self.workers.setSpecialValueText("all")
        self.workers.setValue(worker_count() or 0)
        self.workers.valueChanged.connect(set_worker_count)
        self.process_button = QPushButton("Process")
        self.process_button.setDefault(True)
        self.process_button.setMinimumWidth(160)
        self.process_button.clicked.connect(lambda: self._checked(self._process))
        commands = QWidget()
        row = QHBoxLayout(commands)
        row.setContentsMargins(0, 0, 0, 0)
        for button in (self.load_button, self.save_button, self.defaults_button):
            row.addWidget(button)
        row.addStretch(1)
        for widget in (plain_label("Cores"), self.workers, self.process_button):
            row.addWidget(widget)
        self.disable_during_jobs(commands)
        return commands

    def advice_for(self, document: Document | None) -> str | None:
        return None if self.state.new_study.value else super().advice_for(document)

    def _catch_up(self) -> None:
        super()._catch_up()
        document, new = subject = self.state.document.value, self.state.new_study.value
        project = new.project if new else document.project.path if document else None
        if project is None or subject == self._subject:
            return
        result = document.result if document and not new else None
        known = self._facts.plugins if self._facts else None

        def read() -> _Facts:
            estimates = estimates_of(result) if result else {}
            recipe, formats = latest_recipe(project), formats_of(document, new)
            return _Facts(project, known or list_plugins(), recipe, estimates, formats)

        self._content.setEnabled(self._facts is not None and self._facts.project == project)
        self.read(read, lambda facts: self._show(facts, document, new))

    def _show(self, facts: _Facts, document: Document | None, new: NewStudy | None) -> None:
        before, self._facts = self._facts, facts
        if before is None:
            self.choices.offer(facts.plugins)
        # What the user has typed outlasts an edit in another tab, and a run that failed.
        if before is None or before.project != facts.project or new is not self._subject[1]:
            self._take_up(facts.recipe, new)
        elif before.recipe != facts.recipe and not new:
            self._take_up(facts.recipe, None)
        self._subject = document, new
        self._suit()
        for page in self.pages.values():
            page.show_estimates(facts.estimates)
        runs: dict[str, str | Path] = {}
        if new:
            runs = {path.name: path for path in new.inputs}
            self.caption.setText(f"New study: {counted(len(runs), 'file')} into {facts.project}")
        elif document:
            ordered = sorted(document.samples, key=lambda s: s.type is not SampleType.SAMPLE)
            runs = {sample.name: sample.name for sample in ordered}
            self.caption.setText(_caption(facts, len(runs)))
        self.preview.offer(runs)
        self.leave_button.setVisible(new is not None)
        self._content.setEnabled(True)

    def _suit(self) -> None:
        (document, new), study = self._subject, Traits()
        if new and not (new.samples or new.project.exists()):
            study = Traits(ladder=False, blanks=False, qc_samples=False, groups=False)
        elif document and not new:
            study = Traits.of(document)
        if self._facts:
            formats = self._facts.formats
            study = replace(study, ladder=study.ladder or bool(self.ladder.paths))
            further = formats.readers_of([*self.ladder.paths, *self.libraries.paths])
            self.choices.suit(study, formats.importers | further, has_runs=formats.has_runs)

    def _take_up(self, recipe: Recipe, new: NewStudy | None) -> None:
        self._show_choices(recipe)
        self._remembered = self.choices.settings("step")
        self.keep_lists.setVisible(recipe.keeps_lists is not None)
        self.libraries.show_paths((new and new.libraries) or recipe.libraries)
        self.ladder.show_paths([new.ladder] if new and new.ladder else [])

    def _show_choices(self, recipe: Recipe) -> None:
        self.keep_lists.setChecked(recipe.keeps_lists is not False)
        self.choices.show_recipe(recipe)

    def _checked(self, act: Callable[[Path], None]) -> None:
        assert self._facts is not None  # the controls are disabled until then
        try:
            act(self._facts.project)
        except UsageError as error:
            self._background.failed.emit(error)

    def _process(self, project: Path) -> None:
        methods = {kind: self.pages[kind].chosen for kind in METHOD_KINDS}
        options = Recipe(methods=methods, keeps_lists=self.keep_lists.isChecked()).options()
        # The project renumbers an internal standard that it remembers, so that is not repeated.
        options["settings"] = {
            name: value
            for name, value in self.choices.settings().items()
            if (name, value) not in self._remembered.items()
        }
        options["libraries"] = self.libraries.paths
        new = self.state.new_study.value
        if new or self.ladder.paths:
            options["ladder"] = next(iter(self.ladder.paths), None)
        if new:
            inputs = [path for path in new.inputs if path not in self.ladder.paths]
            options |= {"inputs": inputs, "samples": new.samples, "targets": new.targets}
        self.jobs.process(project, **options)

    def _preview(self, project: Path) -> None:
        page, name = self.pages["processor"], self.preview.choice.currentText()
        run, method, jobs = self.preview.chosen, page.chosen, worker_count()
        settings = self.choices.settings("importer", "processor")

        def work(monitor: Monitor) -> Preview:
            return preview(
                project, run, processor=method, settings=settings, jobs=jobs, monitor=monitor
            )

        def show(found: Preview) -> str:
            text = described(f"Estimated from {name}", [found.peaks.estimates])
            page.show_estimates({(page.kind, method): text})
            return self.preview.show_preview(name, found)

        self.jobs.start("Previewing", work, show)

    def _load_settings(self) -> None:
        if not (name := QFileDialog.getOpenFileName(self, "Load Settings", "", SETTINGS_FILES)[0]):
            return

        def work(monitor: Monitor) -> PluginValues:
            values, notes = read_settings(Path(name))
            for note in notes:
                monitor.warn(note)
            return values

        self.jobs.start("Loading settings", work, self._apply)

    def _apply(self, values: PluginValues) -> str:
        line = self.choices.apply(values)
        self._suit()
        return line

    def _save_settings(self, project: Path) -> None:
        settings, suggested = self.choices.settings(), str(project.with_suffix(".toml"))
        name, _ = QFileDialog.getSaveFileName(self, "Save Settings", suggested, "TOML (*.toml)")

        def work(_: Monitor) -> None:
            check_confirmed(Path(name))
            write_settings(Path(name), settings)

        if name:
            self.jobs.start("Saving settings", work, lambda _: f"Saved {name}")


def _caption(facts: _Facts, samples: int) -> str:
    text = (
        f"{counted(samples, 'sample')}. Only what a change affects is computed again, and earlier "
        "results stay in the project."
    )
    installed = {(plugin.kind, plugin.name) for plugin in facts.plugins if plugin.usable}
    lacking = [" ".join(pair) for pair in facts.recipe.methods.items() if pair not in installed]
    return f"{text} Used before, but not installed: {', '.join(lacking)}." if lacking else text
