"""The feature table's view. Its sorting, filter, selection and place outlast an edit."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from PyQt5.QtCore import QModelIndex, Qt, pyqtSignal
from PyQt5.QtGui import QKeySequence
from PyQt5.QtWidgets import QAction, QApplication, QLineEdit

from peakloom.gui.document import Document
from peakloom.gui.state import Selection
from peakloom.gui.tabs.alignment.cell_look import Look, LookDelegate
from peakloom.gui.tabs.alignment.feature_model import FeatureModel
from peakloom.gui.widgets.row_view import RowView

NAMED_ROW_PIXELS, NUMBERED_ROW_PIXELS = 190, 50


@dataclass(frozen=True)
class Place:
    """Where the user is in the table. It goes by features' numbers, which outlast an edit."""

    numbers: Sequence[int] = ()
    current: int = 0
    selected: frozenset[int] = frozenset()
    heading: str | None = None
    scrolled: Sequence[int] = (0, 0)

    def next_in(self, model: FeatureModel, leaving: Collection[int]) -> int | None:
        """The next feature from here that `model` shows, else the one before, else its first."""
        shown = {n: row for row, n in enumerate(model.shown_numbers()) if n not in leaving}
        order = (*self.numbers[self.current :], *reversed(self.numbers[: self.current]), *shown)
        return next((model.feature_at(shown[n]) for n in order if n in shown), None)


def _look_at(index: QModelIndex) -> Look:
    model = index.model()
    return model.look(index) if isinstance(model, FeatureModel) else Look("")


class FeatureView(RowView):
    chosen = pyqtSignal(Selection)

    def __init__(self) -> None:
        super().__init__()
        self.features: FeatureModel | None = None
        self.filter = QLineEdit()
        self.setItemDelegate(LookDelegate(_look_at, self))
        self.setSelectionMode(RowView.SelectionMode.ExtendedSelection)
        self.rows.setTextElideMode(Qt.TextElideMode.ElideRight)
        self.rows.setSectionResizeMode(self.rows.ResizeMode.Fixed)
        self.rows.setSectionsClickable(True)
        self.setCornerButtonEnabled(False)
        self.moved.connect(self._choose)
        self.headings.setSortIndicatorShown(True)
        self.headings.sortIndicatorChanged.connect(self._sort)
        self.copying = QAction("Copy", self)
        self.copying.setShortcut(QKeySequence(QKeySequence.StandardKey.Copy))
        self.copying.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        self.copying.triggered.connect(self._copy)
        self.addAction(self.copying)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)

    def keyboardSearch(self, search: str | None) -> None:
        """Letters are edits here, so one that is none must not move the selection."""

    def scrollContentsBy(self, dx: int, dy: int) -> None:
        """Once the names have scrolled out of sight, the rows' headings give them."""
        super().scrollContentsBy(dx, dy)
        if dx and self.features:
            headings = [fact.heading for fact in self.features.facts]
            named = "Name" in headings
            self.rows.setFixedWidth(NAMED_ROW_PIXELS if named else NUMBERED_ROW_PIXELS)
            column = headings.index("Name") if named else 1
            self.rows.setVisible(self.columnViewportPosition(column) < 0)

    def fill(self, document: Document | None, same: bool, *, means: bool) -> None:
        before, self.features = self.features, None
        by, order = self.headings.sortIndicatorSection(), self.headings.sortIndicatorOrder()
        if document is None or document.result is None or not document.result.table.features:
            self.show_model(None)
            return
        model = FeatureModel.of(document, document.result, means=means)
        if same and before:
            by = model.column_like(before, by)
        else:
            by, order = 0, Qt.SortOrder.AscendingOrder
        model.sort(by, order)
        self.show_model(model)
        self.headings.setSortIndicator(by, order)
        self.features = model
        for column, widest in enumerate(model.widest()):
            self.fit_column(column, widest)

    def place(self) -> Place:
        model, current = self.features, self.currentIndex()
        bars = [
            bar.value() for bar in (self.horizontalScrollBar(), self.verticalScrollBar()) if bar
        ]
        if model is None:
            return Place()
        column = max(current.column(), 0)
        return Place(
            numbers=model.shown_numbers(),
            current=max(current.row(), 0),
            selected=frozenset(model.number_at(row) for row in self.selected_rows()),
            heading=model.columns[column].heading,
            scrolled=bars,
        )

    def return_to(self, place: Place, selection: Selection) -> None:
        """Of the rows that were selected at `place`, those that are still shown stay so."""
        if (model := self.features) is None:
            return
        self.updateGeometries()
        bars = [bar for bar in (self.horizontalScrollBar(), self.verticalScrollBar()) if bar]
        for bar, value in zip(bars, place.scrolled, strict=True):
            bar.setValue(value)
        headings = [column.heading for column in model.columns]
        self.show_selection(
            selection, headings.index(place.heading) if place.heading in headings else 0
        )
        current = self.currentIndex().row()
        held = place.selected and {*place.selected, place.numbers[place.current]}
        if current >= 0 and model.number_at(current) in held:
            numbers = model.shown_numbers()
            self.select_rows([row for row, n in enumerate(numbers) if n in place.selected])

    def selected_features(self) -> list[int]:
        return list(map(self.features.feature_at, self.selected_rows())) if self.features else []

    def show_selection(self, selection: Selection, column: int | None = None) -> None:
        if (model := self.features) is None:
            return
        if column is None:
            column = self.currentIndex().column()
        if (own := model.column_of(selection.sample)) is not None:
            column = own
        elif column < 0 or model.sample_at(column):
            column = 0
        self.follow(-1 if selection.feature is None else model.row_of(selection.feature), column)

    def _choose(self, index: QModelIndex) -> None:
        if model := self.features:
            self.chosen.emit(
                Selection(model.feature_at(index.row()), model.sample_at(index.column()))
            )

    def _sort(self, column: int, order: Qt.SortOrder) -> None:
        if self.features:
            self.features.sort(column, order)

    def _copy(self) -> None:
        if (model := self.features) and (clipboard := QApplication.clipboard()):
            clipboard.setText(model.pasted(self.selected_rows() or range(model.rowCount())))
