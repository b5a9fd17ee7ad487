"""Asking about a sample whose peaks are those of a ladder."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from peakloom.gui.jobs import Jobs
from peakloom.gui.shell.notice_bar import SKY_BLUE, NoticeBar
from peakloom.gui.state import ViewState
from peakloom.model import SampleType
from peakloom.workflow import Monitor
from peakloom.workflow.curation.sheet_changes import confirm_as_sample, edit_samples
from peakloom.workflow.pipeline.unfinished import latest_options

USE = "Take retention indices from it, and make the table without it."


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
        project, name = document.project.path, document.ladder_runs[0].sample

        def prepare() -> dict[str, Any]:
            edit_samples(project, {name: {"type": SampleType.LADDER.value}})
            return latest_options(project)

        self._jobs.process_after(prepare, project)

    def _keep(self) -> None:
        if not (document := self._state.document.value):
            return
        name = document.ladder_runs[0].sample

        def work(project: Path, monitor: Monitor) -> str:
            confirm_as_sample(project, name)
            return f"{name} stays a sample."

        self._jobs.change("Saving", document.project.path, work)
