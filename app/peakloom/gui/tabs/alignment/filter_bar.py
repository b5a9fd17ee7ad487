"""The table's filter: typed words and comparisons, and a list of names."""

from __future__ import annotations

import numpy as np
from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtGui import QKeySequence
from PyQt5.QtWidgets import QAction, QHBoxLayout, QWidget

from peakloom.gui.tabs.alignment.feature_model import FeatureModel
from peakloom.gui.tabs.alignment.feature_view import FeatureView
from peakloom.gui.tabs.alignment.filter_dialogs import NamesQuestion, RangeFilterQuestion
from peakloom.gui.widgets.button import button
from peakloom.gui.widgets.question import Question
from peakloom.gui.widgets.row_filter import HELP, kept_by, named_in
from peakloom.model import FeatureTable
from peakloom.name_lists import listed

BY_NAMES = "By Names…"


class FilterBar(QWidget):
    """`remark` is on what the last filtering did not understand or find."""

    edited = pyqtSignal()

    def __init__(self, view: FeatureView) -> None:
        super().__init__()
        self._view = view
        self._names: list[str] = []
        self._labels: list[str | None] = []
        self.remark = ""
        self.dialog: Question | None = None
        self.line = view.filter
        self.line.setPlaceholderText("Filter: words, or comparisons such as time>5")
        self.line.setToolTip(HELP)
        self.line.textChanged.connect(lambda: self.edited.emit())
        self.line.returnPressed.connect(view.setFocus)
        self.finding = QAction("Filter the Compounds", self)
        self.finding.setShortcut(QKeySequence(QKeySequence.StandardKey.Find))
        self.finding.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.finding.triggered.connect(
            lambda: self.line.setFocus(Qt.FocusReason.ShortcutFocusReason)
        )
        self.number_button = button("By Number…", self._ask_for_range)
        self.names_button = button(BY_NAMES, self._ask_for_names)
        self.clear_button = button("Clear", self._clear, "Empty the filter and the list of names.")
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.line, 1)
        for widget in (self.number_button, self.names_button, self.clear_button):
            layout.addWidget(widget)

    def reset(self) -> None:
        """Without `edited` being emitted."""
        self.blockSignals(True)
        self._clear()
        self.blockSignals(False)

    def kept(self, model: FeatureModel, table: FeatureTable) -> np.ndarray:
        self._labels = [feature.name for feature in table.features]
        kept, problem = kept_by(self.line.text(), model.facts, [*model.means, *model.areas])
        self.remark = "" if kept.any() else problem
        if self._names:
            named, lacking = named_in(self._names, self._labels)
            kept &= named
            if lacking:
                self.remark = f"{self.remark} Not found: {listed(lacking)}.".strip()
        self.clear_button.setEnabled(bool(self._names or self.line.text()))
        return kept

    def _clear(self) -> None:
        self.line.clear()
        self._list([])

    def _list(self, names: list[str]) -> None:
        self._names = names
        self.names_button.setText(f"By Names ({len(names):,})…" if names else BY_NAMES)
        self.edited.emit()

    def _ask(self, dialog: Question) -> None:
        if self.dialog:
            self.dialog.deleteLater()
        self.dialog = dialog
        dialog.open()

    def _ask_for_names(self) -> None:
        dialog = NamesQuestion(self, self._names, self._labels)
        dialog.accepted.connect(lambda: self._list(dialog.names()))
        self._ask(dialog)

    def _ask_for_range(self) -> None:
        if model := self._view.features:
            dialog = RangeFilterQuestion(self, model.columns, self._view.place().heading)
            dialog.accepted.connect(lambda: self._narrow(dialog.conditions()))
            self._ask(dialog)

    def _narrow(self, conditions: str) -> None:
        """They hold for each of the alternatives that are typed already."""
        parts = [part.strip() for part in self.line.text().split(";") if part.strip()] or [""]
        self.line.setText("; ".join(f"{part} {conditions}".strip() for part in parts))
