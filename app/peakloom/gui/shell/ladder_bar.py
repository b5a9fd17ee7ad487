"""Asking about a sample whose peaks are those of a ladder."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PyQt5.QtWidgets import QFormLayout, QSpinBox, QWidget

from peakloom.gui.jobs import Jobs
from peakloom.gui.shell.notice_bar import SKY_BLUE, NoticeBar
from peakloom.gui.state import ViewState
from peakloom.gui.widgets.question import Question
from peakloom.model import SampleType
from peakloom.workflow import Monitor
from peakloom.workflow.curation.sheet_changes import confirm_as_sample, edit_samples
from peakloom.workflow.pipeline.unfinished import latest_options

USE = "Take retention indices from it, and make the table without it."
CARBON_RANGE = re.compile(r"C\d+ to C\d+")
NO_CARBONS = "The run does not show its markers' carbon numbers. The mixture's label gives them."
MOST_CARBONS, WIDEST_STEP = 60, 4


class CarbonQuestion(Question):
    """It suggests no first marker: a wrong one would shift every index unseen."""

    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, "Use as the Ladder", NO_CARBONS)
        self.first, self.step, form = QSpinBox(), QSpinBox(), QFormLayout()
        self.first.setRange(0, MOST_CARBONS)
        self.first.setSpecialValueText("?")
        self.first.valueChanged.connect(lambda first: self.accept_button.setEnabled(first > 0))
        self.accept_button.setEnabled(False)
        self.step.setRange(1, WIDEST_STEP)
        form.addRow("Carbons of the first marker in the run", self.first)
        form.addRow("Carbons from one marker to the next", self.step)
        self.body.addLayout(form)

    def settings(self) -> dict[str, int]:
        return {
            "step.ri.first_carbon": self.first.value(),
            "step.ri.carbon_step": self.step.value(),
        }


class LadderBar(NoticeBar):
    def __init__(self, state: ViewState, jobs: Jobs) -> None:
        super().__init__(SKY_BLUE)
        self._state, self._jobs = state, jobs
        self.use_button = self.add_button("Use It as the Ladder", self._use, USE)
        self.keep_button = self.add_button("It Is a Sample", self._keep, "Do not ask again.")
        state.document.watch(self._follow)
        jobs.started.connect(self._follow)
        jobs.ended.connect(self._follow)

    def _follow(self) -> None:
        document = self._state.document.value
        runs = document.ladder_runs if document and not document.unfinished else ()
        self.label.setText(str(runs[0]) if runs else "")
        self.setVisible(bool(runs) and not self._jobs.running)

    def _use(self) -> None:
        if not (document := self._state.document.value):
            return
        project, run = document.project.path, document.ladder_runs[0]
        if CARBON_RANGE.search(run.content):
            self._make_ladder(project, run.sample, {})
            return
        question = CarbonQuestion(self)
        question.accepted.connect(
            lambda: self._make_ladder(project, run.sample, question.settings())
        )
        question.finished.connect(question.deleteLater)
        question.open()

    def _make_ladder(self, project: Path, name: str, settings: Mapping[str, int]) -> None:
        def prepare() -> dict[str, Any]:
            edit_samples(project, {name: {"type": SampleType.LADDER.value}})
            options = latest_options(project)
            return options | {"settings": {**options.get("settings", {}), **settings}}

        self._jobs.process_after(prepare, project)

    def _keep(self) -> None:
        if not (document := self._state.document.value):
            return
        name = document.ladder_runs[0].sample

        def work(project: Path, monitor: Monitor) -> str:
            confirm_as_sample(project, name)
            return f"{name} stays a sample."

        self._jobs.change("Saving", document.project.path, work)
