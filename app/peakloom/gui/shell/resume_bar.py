"""A line above every tab, while the project holds processing that was not finished."""

from __future__ import annotations

from pathlib import Path

from PyQt5.QtWidgets import QFrame, QHBoxLayout

from peakloom.gui.jobs import Jobs
from peakloom.gui.state import ViewState
from peakloom.gui.widgets.button import button
from peakloom.gui.widgets.text import paragraph
from peakloom.name_lists import listed
from peakloom.workflow import Monitor
from peakloom.workflow.intake.sample_names import sample_name
from peakloom.workflow.pipeline.unfinished import give_up

TINT = "rgba(86, 180, 233, 30%)"  # sky blue, thin enough for either theme's text


class ResumeBar(QFrame):
    def __init__(self, state: ViewState, jobs: Jobs) -> None:
        super().__init__()
        self.setStyleSheet(f"ResumeBar {{ background: {TINT} }}")
        self._state, self._jobs = state, jobs
        self.label = paragraph()
        self.resume_button = button("Resume", self._resume, "With the same files and settings.")
        self.give_up_button = button("Give Up", self._give_up, "Keep only the finished samples.")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(9, 2, 9, 2)
        layout.addWidget(self.label, 1)
        layout.addWidget(self.resume_button)
        layout.addWidget(self.give_up_button)
        self.hide()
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
