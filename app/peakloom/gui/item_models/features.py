"""The feature table: some facts about each row, and then its area in each sample."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PyQt5.QtCore import QAbstractTableModel, QModelIndex, Qt
from PyQt5.QtGui import QColor, QFont, QPixmap

from peakloom.gui.palette import GroupStyle
from peakloom.gui.widgets.text import plain_tooltip
from peakloom.gui.wording import SECONDS_IN_MINUTE, folded
from peakloom.model import FeatureTable, State

Role = Qt.ItemDataRole
ROOT = QModelIndex()
LEFT = int(Qt.AlignmentFlag.AlignLeft) | int(Qt.AlignmentFlag.AlignVCenter)
RIGHT = int(Qt.AlignmentFlag.AlignRight) | int(Qt.AlignmentFlag.AlignVCenter)
SWATCH_PIXELS = 10
WHOLE_NUMBERS_FROM = 100

# A state shows in the type as well as the colour. The colours are translucent, to suit any theme.
BACKFILLED_TINT = QColor(230, 159, 0, 60)
ABSENT_INK = QColor(128, 128, 128)
KEY = "Areas in italics on amber were backfilled from the raw signal."
MEANINGS = {
    State.MISSING: "not looked for",
    State.ABSENT: "absent: looked for in the raw signal, and not there",
    State.DETECTED: "detected as a peak",
    State.BACKFILLED: "backfilled from the raw signal",
    State.MANUAL: "integrated by hand",
}


@dataclass(frozen=True, eq=False)
class Fact:
    """A column that describes the row. Its `format` is None for text."""

    heading: str
    values: NDArray[Any]
    format: str | None


def _facts_of(table: FeatureTable) -> list[Fact]:
    """Columns that are unknown in every row are left out."""

    def numbers(name: str) -> NDArray[Any]:
        return np.array([getattr(feature, name) for feature in table.features], float)

    facts = [
        Fact("Feature", numbers("number"), ".0f"),
        Fact("Time (min)", numbers("rt_seconds") / SECONDS_IN_MINUTE, ".3f"),
        Fact("Index", numbers("ri"), ".1f"),
        Fact("Ion (m/z)", numbers("quant_mz"), "g"),
        Fact("Name", np.array([feature.name or "" for feature in table.features], object), None),
        Fact("Detected in", (table.cells.state == State.DETECTED).sum(axis=1), ".0f"),
    ]
    return [fact for fact in facts if not _unknown(fact.values).all()]


def _unknown(values: NDArray[Any]) -> NDArray[np.bool_]:
    unknown: NDArray[np.bool_] = values == "" if values.dtype == object else np.isnan(values)
    return unknown


class FeatureModel(QAbstractTableModel):
    """A `feature` is a position in the table, and a `row` one in the sorted view."""

    def __init__(self, table: FeatureTable, styles: Mapping[str, GroupStyle]) -> None:
        super().__init__()
        self._table = table
        self._styles = styles
        self.facts = _facts_of(table)
        self._order = np.arange(len(table.features))

    def feature_at(self, row: int) -> int:
        return int(self._order[row])

    def row_of(self, feature: int) -> int:
        return int((self._order == feature).argmax())

    def sample_at(self, column: int) -> str | None:
        return self._table.samples[column - len(self.facts)] if column >= len(self.facts) else None

    def column_of(self, sample: str | None) -> int | None:
        samples = self._table.samples
        return len(self.facts) + samples.index(sample) if sample in samples else None

    def rowCount(self, parent: QModelIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self._order)

    def columnCount(self, parent: QModelIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self.facts) + len(self._table.samples)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> object:
        if orientation != Qt.Orientation.Horizontal:
            return None
        sample = self.sample_at(section)
        if role == Role.DisplayRole:
            return folded(sample) if sample else self.facts[section].heading
        if sample and role == Role.ToolTipRole:
            return plain_tooltip(f"{sample} ({self._styles[sample].label})")
        if sample and role == Role.DecorationRole:
            swatch = QPixmap(SWATCH_PIXELS, SWATCH_PIXELS)
            swatch.fill(QColor(self._styles[sample].colour))
            return swatch
        return None

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> object:
        if not index.isValid():
            return None
        feature, column = self.feature_at(index.row()), index.column()
        if column < len(self.facts):
            return _fact_data(self.facts[column], feature, role)
        cell, cells = (feature, column - len(self.facts)), self._table.cells
        return _cell_data(State(cells.state[cell]), cells.area[cell], role)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """Unknown values come last in either direction, and ties keep the order of the table."""
        if column < 0:
            return
        if column < len(self.facts):
            values = self.facts[column].values
        else:
            values = self._table.cells.area[:, column - len(self.facts)]
        keys = np.array([text.casefold() for text in values]) if values.dtype == object else values
        ranks = np.unique(keys, return_inverse=True)[1]
        self.layoutAboutToBeChanged.emit()
        held = self.persistentIndexList()
        features = [self.feature_at(index.row()) for index in held]
        descending = order == Qt.SortOrder.DescendingOrder
        self._order = np.lexsort((-ranks if descending else ranks, _unknown(values)))
        rows = np.argsort(self._order)
        moved = [self.index(int(rows[f]), i.column()) for f, i in zip(features, held, strict=True)]
        self.changePersistentIndexList(held, moved)
        self.layoutChanged.emit()


def _fact_data(fact: Fact, feature: int, role: int) -> object:
    value = fact.values[feature]
    if role == Role.TextAlignmentRole:
        return LEFT if fact.format is None else RIGHT
    if role == Role.DisplayRole:
        if fact.format is None:
            return value
        return "" if math.isnan(value) else format(value, fact.format)
    if role == Role.ToolTipRole and fact.format is None and value:
        return plain_tooltip(value)
    return None


def _cell_data(state: State, area: float, role: int) -> object:
    if role == Role.DisplayRole:
        if state is State.ABSENT:
            return "absent"
        if math.isnan(area):
            return "" if state is State.MISSING else "no area"
        return f"{area:,.0f}" if abs(area) >= WHOLE_NUMBERS_FROM else f"{area:.3g}"
    if role == Role.TextAlignmentRole:
        return RIGHT
    if role == Role.ToolTipRole:
        return MEANINGS[state].capitalize()
    if role == Role.FontRole and state in (State.BACKFILLED, State.MANUAL):
        font = QFont()
        font.setItalic(state is State.BACKFILLED)
        font.setBold(state is State.MANUAL)
        return font
    if role == Role.BackgroundRole and state is State.BACKFILLED:
        return BACKFILLED_TINT
    if role == Role.ForegroundRole and state is State.ABSENT:
        return ABSENT_INK
    return None
