"""A line above every tab, while the study has findings that the user has not looked at."""

from __future__ import annotations

from PyQt5.QtWidgets import QFrame, QHBoxLayout, QPushButton

from peakloom.gui.state import ViewState
from peakloom.gui.widgets.text import paragraph
from peakloom.gui.wording import counted
from peakloom.name_lists import listed

TINT = "rgba(230, 159, 0, 30%)"  # orange, thin enough for either theme's text


class ChecksBar(QFrame):
    def __init__(self, state: ViewState) -> None:
        super().__init__()
        self.setStyleSheet(f"ChecksBar {{ background: {TINT} }}")
        self._state = state
        self._told: set[object] = set()
        self.label = paragraph()
        self.show_button, dismiss = QPushButton("Show Checks"), QPushButton("Dismiss")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(9, 2, 9, 2)  # the tabs need the height of a small screen
        layout.addWidget(self.label, 1)
        for button in (self.show_button, dismiss):
            layout.addWidget(button)
            button.clicked.connect(self.hide)
        self.hide()
        state.document.watch(self._follow)

    def _follow(self) -> None:
        """An edit brings the line back only if it brings a new finding."""
        document = self._state.document.value
        if not (document and document.result and (findings := document.result.checks)):
            self._told = set()
            self.hide()
            return
        kinds = listed(list(dict.fromkeys(finding.check for finding in findings)))
        self.label.setText(
            f"Read {counted(len(findings), 'finding')} before you use this table: {kinds}."
        )
        present: set[object] = {
            (document.project.path, document.number, f.sample, f.check) for f in findings
        }
        if present - self._told:
            self.show()
        self._told = present
