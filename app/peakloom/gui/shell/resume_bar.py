"""A line above every tab, while the project holds processing that was not finished."""

from __future__ import annotations

from pathlib import Path

from peakloom.gui.jobs import Jobs
from peakloom.gui.shell.notice_bar import SKY_BLUE, NoticeBar
from peakloom.gui.state import ViewState
from peakloom.name_lists import listed
from peakloom.workflow import Monitor
from peakloom.workflow.intake.sample_names import sample_name
from peakloom.workflow.pipeline.unfinished import give_up


class ResumeBar(NoticeBar):
    def __init__(self, state: ViewState, jobs: Jobs) -> None:
        super().__init__(SKY_BLUE)
        self._state, self._jobs = state, jobs
        self.resume_button = self.add_button("Resume", self._resume, "With the same settings.")
        self.give_up_button = self.add_button("Give Up", self._give_up, "Finished samples stay.")
        state.document.watch(self._follow)
        jobs.started.connect(self._follow)
        jobs.ended.connect(self._follow)

    def _follow(self) -> None:
        document = self._state.document.value
        if not (document and document.unfinished) or self._jobs.running:
            self.hide()
            return
        inputs = document.unfinished.inputs
        left = [path.name for path in inputs if sample_name(path) not in document.styles]
        remark = f" Still to read: {listed(left)}." if left else ""
        self.label.setText(f"Processing was stopped before it had finished.{remark}")
        self.show()

    def _resume(self) -> None:
        if document := self._state.document.value:
            self._jobs.extend(document.project.path)

    def _give_up(self) -> None:
        def work(project: Path, monitor: Monitor) -> str:
            give_up(project)
            return "The finished samples stay. Samples > Update the Table makes a table of them."

        if document := self._state.document.value:
            self._jobs.change("Giving up", document.project.path, work)
