"""A line above every tab, while the study has findings that the user has not looked at."""

from __future__ import annotations

from peakloom.gui.shell.notice_bar import ORANGE, NoticeBar
from peakloom.gui.state import ViewState
from peakloom.gui.wording import counted
from peakloom.name_lists import listed


class ChecksBar(NoticeBar):
    def __init__(self, state: ViewState) -> None:
        super().__init__(ORANGE)
        self._state = state
        self._told: set[object] = set()
        self.show_button = self.add_button("Show Checks", self.hide)
        self.add_button("Dismiss", self.hide)
        state.document.watch(self._follow)

    def _follow(self) -> None:
        """An edit brings the line back only if it brings a new finding."""
        document = self._state.document.value
        if not (document and document.result and (findings := document.result.checks)):
            self._told = set()
            self.hide()
            return
        kinds = listed(list(dict.fromkeys(f.check.replace("-", " ") for f in findings)))
        if len(findings) == 1:
            cause = findings[0].message.partition(". ")[0].removesuffix(".")
            kinds = f"{findings[0].sample}: {cause}" if findings[0].sample else cause
        self.label.setText(
            f"Read {counted(len(findings), 'finding')} before you use this table: {kinds}."
        )
        present: set[object] = {
            (document.project.path, document.number, f.sample, f.check) for f in findings
        }
        if present - self._told:
            self.show()
        self._told = present
