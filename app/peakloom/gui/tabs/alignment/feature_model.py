"""The feature table: some facts about each row, and then its area in each sample."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PyQt5.QtCore import QAbstractTableModel, QModelIndex, Qt
from PyQt5.QtGui import QColor, QFont, QPixmap

from peakloom.analysis.flags import areas_of
from peakloom.gui.palette import GroupStyle
from peakloom.gui.widgets.column_model import LEFT, RIGHT, ROOT, Column, ColumnModel, Role
from peakloom.gui.widgets.text import plain_tooltip
from peakloom.gui.wording import SECONDS_IN_MINUTE, folded
from peakloom.model import Confidence, Feature, FeatureTable, Hit, State
from peakloom.workflow.edits.cell import ACCEPTED
from peakloom.workflow.edits.label_commands import LANDMARK

SWATCH_PIXELS = 10
WHOLE_NUMBERS_FROM = 100

# A state shows in the type as well as the colour. The colours are translucent, to suit any theme.
BACKFILLED_TINT = QColor(230, 159, 0, 60)
ABSENT_INK = QColor(128, 128, 128)
KEY = "Areas in italics on amber were backfilled from the raw signal; those in bold were edited."
MEANINGS = {
    State.MISSING: "not looked for",
    State.ABSENT: "absent: looked for in the raw signal, and not there",
    State.DETECTED: "detected as a peak",
    State.BACKFILLED: "backfilled from the raw signal",
    State.MANUAL: "set by hand",
}

ChosenHit = Callable[[Feature], Hit | None]


def _facts_of(table: FeatureTable, chosen_hit: ChosenHit) -> list[Column]:
    """Columns that are unknown in every row are left out."""
    features = table.features
    hits = [None if f.confidence is Confidence.GIVEN else chosen_hit(f) for f in features]

    def numbers(name: str) -> NDArray[Any]:
        return np.array([getattr(feature, name) for feature in features], float)

    facts = [
        Column("Feature", numbers("number"), ".0f"),
        Column("Time (min)", numbers("rt_seconds") / SECONDS_IN_MINUTE, ".3f"),
        Column("Index", numbers("ri"), ".1f"),
        Column("Ion (m/z)", numbers("quant_mz"), "g"),
        Column("Name", [feature.name for feature in features]),
        Column("Confidence", [f.confidence.value if f.confidence else None for f in features]),
        Column("Probability", [hit and hit.probability for hit in hits], ".2f"),
        Column("Sure of", [hit and hit.sure_of for hit in hits]),
        Column("Flags", [_flags_of(feature) for feature in features]),
        Column("Comment", [feature.comment for feature in features]),
        Column("Detected in", (table.cells.state == State.DETECTED).sum(axis=1), ".0f"),
    ]
    return [fact for fact in facts if not fact.unknown.all()]


def _flags_of(feature: Feature) -> str:
    landmark = {1.0: "landmark", 0.0: "no landmark"}.get(feature.quality.get(LANDMARK, -1))
    accepted = ACCEPTED if ACCEPTED in feature.quality else None
    return ", ".join(filter(None, (*feature.flags, accepted, landmark)))


class FeatureModel(QAbstractTableModel):
    """A `feature` is a position in the table, and a `row` one in the sorted and filtered view."""

    def __init__(
        self,
        table: FeatureTable,
        styles: Mapping[str, GroupStyle],
        chosen_hit: ChosenHit = lambda _: None,
    ) -> None:
        super().__init__()
        self._table = table
        self._styles = styles
        self.facts = _facts_of(table, chosen_hit)
        self._sorted = self._order = np.arange(len(table.features))
        self._kept = np.ones(len(table.features), bool)
        self.only: NDArray[np.bool_] | None = None  # the features that the filter may leave

    def feature_at(self, row: int) -> int:
        return int(self._order[row])

    def row_of(self, feature: int) -> int:
        """-1 if the filter hides it."""
        return int((self._order == feature).argmax()) if self._kept[feature] else -1

    def column_like(self, other: FeatureModel, column: int) -> int:
        """Where a column of an earlier model of the same samples is in this one."""
        if column >= len(other.facts):
            return column - len(other.facts) + len(self.facts)
        heading = other.facts[column].heading
        return next((n for n, fact in enumerate(self.facts) if fact.heading == heading), 0)

    def widest_facts(self) -> list[str]:
        return [
            "" if fact.format else max(filter(None, fact.values), key=len) for fact in self.facts
        ]

    def keep(self, text: str) -> None:
        """Show only the rows whose facts hold every word."""
        self.beginResetModel()
        self._kept[:] = True
        if words := text.casefold().split():
            for feature in range(len(self._kept)):
                line = "\t".join(fact.text(feature) for fact in self.facts).casefold()
                self._kept[feature] = all(word in line for word in words)
        if self.only is not None:
            self._kept &= self.only
        self._order = self._sorted[self._kept[self._sorted]]
        self.endResetModel()

    def pasted(self, rows: Sequence[int]) -> str:
        """Those rows under their headings, as a spreadsheet should get them."""
        areas = zip(self._table.samples, areas_of(self._table).T, strict=True)
        model = ColumnModel()
        model.arrange([*self.facts, *(Column(*area, ".10g") for area in areas)], (), -1, False)
        return model.pasted(list(map(self.feature_at, rows)))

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
            values = self.facts[column]
        else:
            values = Column("", self._table.cells.area[:, column - len(self.facts)], "g")
        ranks = np.unique(values.keys, return_inverse=True)[1]
        self.layoutAboutToBeChanged.emit()
        held = self.persistentIndexList()
        features = [self.feature_at(index.row()) for index in held]
        descending = order == Qt.SortOrder.DescendingOrder
        self._sorted = np.lexsort((-ranks if descending else ranks, values.unknown))
        self._order = self._sorted[self._kept[self._sorted]]
        moved = [
            self.index(self.row_of(f), i.column()) for f, i in zip(features, held, strict=True)
        ]
        self.changePersistentIndexList(held, moved)
        self.layoutChanged.emit()


def _fact_data(fact: Column, feature: int, role: int) -> object:
    if role == Role.TextAlignmentRole:
        return RIGHT if fact.format else LEFT
    if role == Role.DisplayRole:
        return fact.text(feature)
    if role == Role.ToolTipRole and not fact.format and fact.text(feature):
        return plain_tooltip(fact.text(feature))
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
