"""The evidence for a row's name: its hits, and its spectrum against the selected one's."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from PyQt5.QtCore import QModelIndex, Qt
from PyQt5.QtWidgets import QAction, QHBoxLayout, QPushButton, QSplitter, QVBoxLayout, QWidget

from peakloom.gui.curation.edit_actions import EditActions
from peakloom.gui.curation.focus import Focus
from peakloom.gui.curation.hit_columns import hit_columns
from peakloom.gui.plots.axes import explain_absence
from peakloom.gui.plots.spectrum import plot_mirror, plot_spectrum
from peakloom.gui.widgets.column_model import Column, ColumnModel
from peakloom.gui.widgets.plot_panel import PlotPanel
from peakloom.gui.widgets.row_view import RowView
from peakloom.gui.widgets.switch import button_for
from peakloom.gui.widgets.text import SteadyLine, paragraph, single_line
from peakloom.gui.wording import feature_title
from peakloom.model import Confidence, Feature, Hit
from peakloom.workflow.edits.label_commands import Rename

BUTTONS = ("Mark as Unknown", "Rename", "Take Back the Name")
WIDEST_BUTTON = "Confirm  "
WIDEST_NAME = 300


class NamePanel(QSplitter):
    def __init__(self, edits: EditActions, searching: QAction) -> None:
        super().__init__()
        self._edits = edits
        self._focus: Focus | None = None
        self._hits: Sequence[Hit] = ()
        self._editable = False
        self.take_buttons: list[QPushButton] = []
        self.heading, self.verdict = SteadyLine(), paragraph()
        self.heading.setStyleSheet("font-weight: bold")
        self.model, self.view = ColumnModel(), RowView()
        self.view.show_model(self.model)
        self.view.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # after a click, arrows still go by row
        self.view.moved.connect(self._compare)
        self.plot = PlotPanel(quick=True)
        self.key = single_line()
        self.plot.controls.addWidget(self.key, 1)
        self.buttons = {name: button_for(edits.named[name]) for name in BUTTONS}
        below = QHBoxLayout()
        for name, button in self.buttons.items():
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.setToolTip(f"Key: {edits.named[name].shortcut().toString()}")
            below.addWidget(button)
        below.addStretch()
        self.search_button = button_for(searching)
        below.addWidget(self.search_button)
        left = QWidget()
        layout = QVBoxLayout(left)
        layout.setContentsMargins(6, 4, 0, 2)
        layout.setSpacing(3)
        layout.addWidget(self.heading)
        layout.addWidget(self.verdict)
        layout.addWidget(self.view, 1)
        layout.addLayout(below)
        self.addWidget(left)
        self.addWidget(self.plot)
        self.setChildrenCollapsible(False)
        self.setSizes([700, 600])

    def allow(self, editable: bool) -> None:
        self._editable = editable
        for button in self.take_buttons:
            button.setEnabled(editable)

    def show_row(self, focus: Focus | None) -> None:
        before, self._focus = self._focus, focus
        if before and focus and before.feature is focus.feature:
            return
        self._hits = hits = focus.result.hits.get(focus.number, ()) if focus else ()
        chosen = focus.result.chosen_hit(focus.feature) if focus else None
        self.heading.setText(feature_title(focus.feature) if focus else "")
        self.verdict.setText(_verdict(focus, chosen, hits) if focus else "")
        self._list(focus.feature if focus else None, chosen)
        self.view.follow(next((n for n, hit in enumerate(hits) if hit is chosen), 0), 1)
        self._compare(self.view.currentIndex())

    def _list(self, feature: Feature | None, chosen: Hit | None) -> None:
        columns = [column for column in hit_columns(self._hits) if not column.unknown.all()]
        self.model.arrange([Column("", [None] * len(self._hits)), *columns], (), -1, False)
        self.view.headings.setVisible(bool(columns))
        self.view.fit_column(0, WIDEST_BUTTON)
        for number, column in enumerate(columns, start=1):
            self.view.fit_column(number, column.widest(), WIDEST_NAME)
        self.take_buttons = []
        for row, hit in enumerate(self._hits):
            if hit is chosen and feature and feature.confidence is Confidence.GIVEN:
                taken = QPushButton("Taken")
                taken.setEnabled(False)
                self.view.setIndexWidget(self.model.index(row, 0), taken)
                continue
            button = QPushButton("Confirm" if hit is chosen else "Take")
            button.setToolTip("Give the feature this name, which no later search replaces.")
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
            button.setEnabled(self._editable)
            button.clicked.connect(partial(self._take, hit))
            self.view.setIndexWidget(self.model.index(row, 0), button)
            self.take_buttons.append(button)

    def _take(self, hit: Hit, _checked: bool = False) -> None:
        if self._focus:
            self._edits.submit(Rename(self._focus.number, hit.entry.name, hit.entry.inchikey))

    def _compare(self, index: QModelIndex) -> None:
        feature, (axes,) = self._focus.feature if self._focus else None, self.plot.axes
        compared = feature and feature.spectrum and index.isValid()
        self.key.setText("Above: as measured. Click a hit to compare it." if compared else "")
        with self.plot.redrawing():
            if feature is None:
                explain_absence(axes, "Select a feature.")
            elif not feature.spectrum:
                explain_absence(axes, "This feature has no spectrum.")
            elif index.isValid():
                plot_mirror(axes, feature.spectrum, self._hits[index.row()].entry)
            else:
                plot_spectrum(axes, feature.spectrum, feature.quant_mz)


def _verdict(focus: Focus, chosen: Hit | None, hits: Sequence[Hit]) -> str:
    feature = focus.feature
    if feature.confidence is Confidence.GIVEN:
        return "You gave this name." if feature.name else "You marked it as unknown."
    if chosen and feature.confidence:
        sure = f" Sure of the {chosen.sure_of}." if chosen.sure_of else ""
        rivals = " Another compound fits about as well." * any(hit.rival for hit in hits)
        return f"{feature.confidence.value.capitalize()} confidence.{sure}{rivals}"
    if feature.name:
        return "The name came with the imported peaks."
    if hits:
        return "No hit is likely enough to name it."
    searched = any(step.plugin == "search" for step in focus.result.steps)
    return "No entry matches it." if searched else "No library has been searched yet."
