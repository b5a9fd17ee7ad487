"""What was found in a folder, for the user to confirm with one button."""

from __future__ import annotations

import os
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import (
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from peakloom.gui.places import ask_for_project, writable_folder
from peakloom.gui.state import NewStudy
from peakloom.gui.widgets.text import paragraph, plain_tooltip
from peakloom.gui.wording import counted
from peakloom.model import Kind
from peakloom.name_lists import listed
from peakloom.workflow.intake.survey import Survey
from peakloom.workflow.libraries.collection import own_libraries

ROLES = {
    Kind.SAMPLES: "Sample sheet",
    Kind.LIBRARY: "Library",
    Kind.LADDER: "Ladder",
    Kind.TARGETS: "Target list",
}
WITHOUT = {
    Kind.SAMPLES: "No sample sheet: groups can be typed in the Samples tab afterwards.",
    Kind.LIBRARY: "No library, so no names. The Library tab gets a free one.",
}
ROWS_IN_VIEW = 5


class Findings(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self._survey: Survey | None = None
        self.project = Path()
        self.inputs, self.remarks, self.destination = paragraph(), paragraph(), paragraph()
        self.companions = QListWidget()
        self.companions.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.companions.itemChanged.connect(self._keep_one)
        self.change_button = QPushButton("Change…")
        self.change_button.clicked.connect(self._choose_project)
        self.process_button = QPushButton("Process")
        self.process_button.setDefault(True)
        self.process_button.setMinimumSize(160, 36)
        self.methods_button = QPushButton("Choose Methods First…")
        buttons = QHBoxLayout()
        buttons.addWidget(self.process_button)
        buttons.addWidget(self.methods_button)
        buttons.addStretch(1)
        place = QHBoxLayout()
        place.addWidget(self.destination, 1)
        place.addWidget(self.change_button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.inputs, self.companions, self.remarks):
            layout.addWidget(widget)
        layout.addLayout(place)
        layout.addLayout(buttons)
        self.hide()

    def show_survey(self, survey: Survey) -> None:
        self._survey = survey
        found = counted(len(survey.inputs), "run" if survey.kind is Kind.RUN else "peak list")
        names = listed([path.name for path in survey.inputs])
        self.inputs.setText(f"{found} in {survey.folder.name}: {names}")
        self.companions.clear()
        for companion in survey.companions:
            text = f"{ROLES[companion.kind]}: {os.path.relpath(companion.path, survey.folder)}"
            item = QListWidgetItem(f"{text} ({companion.doubt})" if companion.doubt else text)
            item.setToolTip(plain_tooltip(item.text()))
            item.setCheckState(
                Qt.CheckState.Unchecked if companion.doubt else Qt.CheckState.Checked
            )
            self.companions.addItem(item)
        rows = min(len(survey.companions), ROWS_IN_VIEW)
        self.companions.setFixedHeight(rows * self.companions.sizeHintForRow(0) + 6)
        self.companions.setVisible(rows > 0)
        kinds = {companion.kind for companion in survey.companions}
        without = dict(WITHOUT)
        if own := [library.name for library in own_libraries() if library.label]:
            without[Kind.LIBRARY] = f"Names will come from your libraries: {listed(own)}."
        remarks = [text for kind, text in without.items() if kind not in kinds]
        if survey.unused:
            remarks.append(f"Not used: {listed([path.name for path in survey.unused])}")
        self.remarks.setText("\n".join(remarks))
        self._set_project(_suggested_project(survey))
        self.show()
        self.process_button.setFocus()

    def study(self) -> NewStudy:
        assert self._survey is not None
        chosen: dict[Kind, list[Path]] = {kind: [] for kind in ROLES}
        for companion, item in zip(self._survey.companions, self._items(), strict=True):
            if item.checkState() == Qt.CheckState.Checked:
                chosen[companion.kind].append(companion.path)
        return NewStudy(
            project=self.project,
            inputs=self._survey.inputs,
            samples=next(iter(chosen[Kind.SAMPLES]), None),
            libraries=tuple(chosen[Kind.LIBRARY]),
            ladder=next(iter(chosen[Kind.LADDER]), None),
            targets=next(iter(chosen[Kind.TARGETS]), None),
        )

    def _items(self) -> list[QListWidgetItem]:
        return list(filter(None, map(self.companions.item, range(self.companions.count()))))

    def _keep_one(self, changed: QListWidgetItem) -> None:
        """Ticking a sheet, a ladder or a target list unticks the one before."""
        assert self._survey is not None
        kind = self._survey.companions[self.companions.row(changed)].kind
        if changed.checkState() == Qt.CheckState.Checked and kind is not Kind.LIBRARY:
            for companion, item in zip(self._survey.companions, self._items(), strict=True):
                if companion.kind is kind and item is not changed:
                    item.setCheckState(Qt.CheckState.Unchecked)

    def _set_project(self, path: Path) -> None:
        self.project = path
        verb = "Adds to the existing project" if path.exists() else "Saves the project as"
        self.destination.setText(f"{verb} {path}")

    def _choose_project(self) -> None:
        if path := ask_for_project(self, self.project):
            self._set_project(path)


def _suggested_project(survey: Survey) -> Path:
    """If the sheet lies one folder up, that is the study's, and this one is just its `runs`."""
    beside = writable_folder(survey.folder) / f"{survey.folder.name}.peakloom"
    above = survey.folder.parent
    if not beside.exists() and any(found.path.parent == above for found in survey.companions):
        return beside.with_name(f"{above.name or survey.folder.name}.peakloom")
    return beside
