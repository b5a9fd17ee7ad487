"""A page of methods and settings for each stage of the work, beside the list of stages."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from PyQt5.QtWidgets import QHBoxLayout, QListWidget, QStackedWidget, QWidget

from peakloom.gui.relevance import Traits
from peakloom.gui.tabs.process.method_page import MethodPage
from peakloom.model import UsageError
from peakloom.workflow import PluginInfo
from peakloom.workflow.intake.settings_files import PluginValues
from peakloom.workflow.pipeline.recipes import METHOD_KINDS, Recipe

# By the kind of plugin, or by the name of the host's step.
STAGES = {
    "importer": "Reading files",
    "processor": "Finding peaks",
    "aligner": "Aligning",
    "reviser": "Revising",
    "quantifier": "Measuring",
    "ri": "Retention indices",
    "search": "Names",
    "statistics": "Statistics",
}
STAGE_WIDTH = 170


class StagePages(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.stages, stack = QListWidget(), QStackedWidget()
        self.stages.setFixedWidth(STAGE_WIDTH)
        self.stages.setSpacing(3)
        self.stages.addItems(STAGES.values())
        self.stages.currentRowChanged.connect(stack.setCurrentIndex)
        self.pages: dict[str, MethodPage] = {}
        for stage in STAGES:
            kind = stage if stage in ("importer", *METHOD_KINDS) else "step"
            self.pages[stage] = MethodPage(kind, optional=kind == "reviser")
            stack.addWidget(self.pages[stage])
        self.stages.setCurrentRow(list(STAGES).index("processor"))
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.stages)
        layout.addWidget(stack, 1)

    def offer(self, plugins: Sequence[PluginInfo]) -> None:
        usable = [p for p in plugins if p.usable and (p.settings or p.kind != "importer")]
        for stage, page in self.pages.items():
            page.offer([p for p in usable if p.kind == page.kind and stage in (p.kind, p.name)])

    def suit(self, study: Traits, importers: Collection[str], *, has_runs: bool) -> None:
        """Leave out what cannot matter: the settings of other formats, and idle stages."""
        for page in self.pages.values():
            for form in page.forms.values():
                form.suit(study)
        reading = self.pages["importer"]
        reading.narrow(importers)
        wanted = {"importer": reading.choice.count() > 0, "processor": has_runs}
        for row, stage in enumerate(STAGES):
            self.stages.setRowHidden(row, not wanted.get(stage, True))
        if self.stages.isRowHidden(self.stages.currentRow()):
            self.stages.setCurrentRow(list(STAGES).index("processor" if has_runs else "aligner"))

    def show_recipe(self, recipe: Recipe) -> None:
        for page in self.pages.values():
            page.show_values(recipe.values)
            page.choose(recipe.methods.get(page.kind))

    def settings(self, *kinds: str) -> dict[str, object]:
        """Of these kinds, or of all. A wrong value brings its page to the front."""
        settings: dict[str, object] = {}
        for row, page in enumerate(self.pages.values()):
            try:
                settings |= page.values() if page.kind in kinds or not kinds else {}
            except UsageError:
                self.stages.setCurrentRow(row)
                raise
        return settings

    def apply(self, values: PluginValues) -> str:
        """A file that sets up one method of a stage also chooses it."""
        applied = []
        for page in self.pages.values():
            names = [name for name in page.forms if (page.kind, name) in values]
            for name in names:
                page.forms[name].show_values(values[page.kind, name])
                applied.append(f"{page.kind} {name}")
            if len(names) == 1:
                page.choose(names[0])
        return f"Loaded the settings of: {', '.join(applied) or 'nothing in this tab'}."
