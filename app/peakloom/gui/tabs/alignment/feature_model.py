"""The feature table: some facts about each row, its groups' means, and its area in each sample."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PyQt5.QtCore import QAbstractTableModel, QModelIndex, Qt
from PyQt5.QtGui import QColor, QPixmap

from peakloom.analysis.flags import areas_of, groups_of
from peakloom.analysis.hiding import found_cells
from peakloom.gui.document import Document
from peakloom.gui.palette import GroupStyle
from peakloom.gui.tabs.alignment.cell_look import AREA, Look, area_look, mean_look
from peakloom.gui.widgets.column_model import LEFT, RIGHT, ROOT, Column, ColumnModel, Role
from peakloom.gui.widgets.index_column import index_column
from peakloom.gui.widgets.text import plain_tooltip
from peakloom.gui.wording import SECONDS_IN_MINUTE, counted, folded
from peakloom.model import (
    Calibration,
    Confidence,
    Feature,
    FeatureTable,
    Hit,
    Result,
    SampleType,
    State,
)
from peakloom.name_lists import natural_order
from peakloom.numerics.normalisation import quietly
from peakloom.workflow.edits.cell import ACCEPTED
from peakloom.workflow.edits.label_commands import LANDMARK

SWATCH_PIXELS = 10
LONGEST_NOTE = 16  # characters of a column that only adds to the name

KEY = "Areas in italics on amber were backfilled from the raw signal; those in bold were edited."
MEANINGS = {
    State.MISSING: "not looked for",
    State.ABSENT: "absent: looked for in the raw signal, and not there",
    State.DETECTED: "detected as a peak",
    State.BACKFILLED: "backfilled from the raw signal",
    State.MANUAL: "set by hand",
}

ChosenHit = Callable[[Feature], Hit | None]


def _facts_of(
    table: FeatureTable, chosen_hit: ChosenHit, calibrations: Sequence[Calibration]
) -> list[Column]:
    """Columns that are unknown in every row are left out."""
    features = table.features
    hits = [chosen_hit(feature) for feature in features]

    def numbers(name: str) -> NDArray[Any]:
        return np.array([getattr(feature, name) for feature in features], float)

    facts = [
        Column("Feature", numbers("number"), ".0f"),
        Column("Time (min)", numbers("rt_seconds") / SECONDS_IN_MINUTE, ".3f"),
        index_column(numbers("ri"), calibrations),
        Column("Ion (m/z)", numbers("quant_mz"), "g"),
        Column("Name", [feature.name for feature in features]),
        Column("Confidence", list(map(_confidence_of, features))),
        Column("Probability", [hit and hit.probability for hit in hits], ".2f"),
        Column("Flags", [_flags_of(feature) for feature in features]),
        Column("Comment", [feature.comment for feature in features]),
        Column("Detected in", found_cells(table).sum(axis=1), ".0f"),
    ]
    return [fact for fact in facts if not fact.unknown.all()]


def _confidence_of(feature: Feature) -> str | None:
    if feature.confidence is Confidence.GIVEN and not feature.name:
        return "unknown"
    return feature.confidence.value if feature.confidence else None


def _flags_of(feature: Feature) -> str:
    landmark = {1.0: "landmark", 0.0: "no landmark"}.get(feature.quality.get(LANDMARK, -1))
    accepted = ACCEPTED if ACCEPTED in feature.quality else None
    return ", ".join(filter(None, (*feature.flags, accepted, landmark)))


class FeatureModel(QAbstractTableModel):
    """A `feature` is a position in the table, and a `row` one in the sorted and filtered view.

    Samples stand group by group. Those that are `last`, which are the blanks, follow the others.
    """

    def __init__(
        self,
        table: FeatureTable,
        styles: Mapping[str, GroupStyle],
        chosen_hit: ChosenHit = lambda _: None,
        calibrations: Sequence[Calibration] = (),
        groups: Mapping[str, NDArray[np.bool_]] | None = None,
        labels: Mapping[str, str] | None = None,
        last: Collection[str] = (),
    ) -> None:
        super().__init__()
        self._table, self._styles, self._labels = table, styles, labels or {}
        self._groups = list((groups or {}).items())
        self.facts, areas = _facts_of(table, chosen_hit, calibrations), areas_of(table)
        with quietly():
            means = [np.nanmean(areas[:, members], axis=1) for _, members in self._groups]
        self.means = [
            Column(f"Mean {group}".strip(), values, AREA)
            for (group, _), values in zip(self._groups, means, strict=True)
        ]
        ranks = [(name in last, natural_order(styles[name].label)) for name in table.samples]
        self._places = sorted(range(len(table.samples)), key=ranks.__getitem__)
        self._samples = [table.samples[place] for place in self._places]
        self.areas = [
            Column(self._labels.get(sample, sample), areas[:, place], AREA)
            for sample, place in zip(self._samples, self._places, strict=True)
        ]
        self.columns = [*self.facts, *self.means, *self.areas]
        self._first_sample = len(self.facts) + len(self.means)
        self._sorted = self._order = np.arange(len(table.features))
        self.kept = np.ones(len(table.features), bool)

    @classmethod
    def of(cls, document: Document, result: Result, *, means: bool) -> FeatureModel:
        groups = groups_of(result.study.samples) if means else {}
        if len(groups) > 1 and "" in groups:
            groups["no group"] = groups.pop("")
        return cls(
            result.table,
            document.styles,
            result.chosen_hit,
            result.calibrations,
            groups,
            document.labels,
            {sample.name for sample in result.study.samples if sample.type is SampleType.BLANK},
        )

    def number_at(self, row: int) -> int:
        return self._table.features[self._order[row]].number or 0

    def shown_numbers(self) -> list[int]:
        return [self.number_at(row) for row in range(len(self._order))]

    def feature_at(self, row: int) -> int:
        return int(self._order[row])

    def row_of(self, feature: int) -> int:
        """-1 if the filter hides it."""
        return int((self._order == feature).argmax()) if self.kept[feature] else -1

    def column_like(self, other: FeatureModel, column: int) -> int:
        """Where a column of an earlier model of the same samples is in this one."""
        if sample := other.sample_at(column):
            return self.column_of(sample) or 0
        heading = other.columns[column].heading
        return next((n for n, own in enumerate(self.columns) if own.heading == heading), 0)

    def widest(self) -> list[str]:
        """The text that each column must have room for."""
        largest = f"{np.nanmax(self._table.cells.area, initial=10**6):,.0f}"
        facts = [
            fact.widest()[: None if fact.heading == "Name" else LONGEST_NOTE] for fact in self.facts
        ]
        return [*facts, *[largest] * (len(self.means) + len(self.areas))]

    def keep(self, kept: NDArray[np.bool_]) -> None:
        self.beginResetModel()
        self.kept = kept
        self._order = self._sorted[kept[self._sorted]]
        self.endResetModel()

    def pasted(self, rows: Sequence[int]) -> str:
        """Those rows under their headings, as a spreadsheet should get them."""
        headings = [*(mean.heading for mean in self.means), *self._samples]
        areas = zip(headings, (*self.means, *self.areas), strict=True)
        model = ColumnModel()
        exact = (Column(heading, column.values, ".10g") for heading, column in areas)
        model.arrange([*self.facts, *exact], (), -1, False)
        return model.pasted(list(map(self.feature_at, rows)))

    def sample_at(self, column: int) -> str | None:
        first = self._first_sample
        return self._samples[column - first] if column >= first else None

    def column_of(self, sample: str | None) -> int | None:
        samples = self._samples
        return self._first_sample + samples.index(sample) if sample in samples else None

    def rowCount(self, parent: QModelIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self._order)

    def columnCount(self, parent: QModelIndex = ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole
    ) -> object:
        if orientation != Qt.Orientation.Horizontal:
            if role != Role.DisplayRole or not 0 <= section < len(self._order):
                return None
            feature = self._table.features[self._order[section]]
            return " ".join(f"{feature.number} {feature.name or ''}".split())
        heading = self.columns[section].heading
        if section < len(self.facts):
            return heading if role == Role.DisplayRole else None
        if sample := self.sample_at(section):
            text, tip = folded(heading), f"{sample} ({self._styles[sample].label})"
        else:
            members = self._groups[section - len(self.facts)][1]
            sample, text = self._table.samples[members.argmax()], heading.replace(" ", "\n", 1)
            tip = f"The mean raw area in {counted(members.sum(), 'sample')}. Absent counts as 0."
        if role == Role.DecorationRole:
            swatch = QPixmap(SWATCH_PIXELS, SWATCH_PIXELS)
            swatch.fill(QColor(self._styles[sample].colour))
            return swatch
        if role == Role.ToolTipRole:
            return plain_tooltip(tip)
        return text if role == Role.DisplayRole else None

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> object:
        if not index.isValid():
            return None
        return self._tip(index) if role == Role.ToolTipRole else self.look(index).data(role)

    def look(self, index: QModelIndex) -> Look:
        feature, column = self.feature_at(index.row()), index.column()
        if column < len(self.facts):
            fact = self.facts[column]
            return Look(fact.text(feature), RIGHT if fact.format else LEFT)
        if column < self._first_sample:
            return mean_look(self.columns[column].values[feature])
        cell, cells = (feature, self._places[column - self._first_sample]), self._table.cells
        return area_look(cells.state.item(cell), cells.area.item(cell))

    def _tip(self, index: QModelIndex) -> str | None:
        if (place := index.column() - self._first_sample) >= 0:
            cell = self.feature_at(index.row()), self._places[place]
            return MEANINGS[State(self._table.cells.state[cell])].capitalize()
        look = self.look(index)
        return plain_tooltip(look.text) if look.text and look.alignment == LEFT else None

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        """Unknown values come last in either direction, and ties keep the order of the table."""
        if column < 0:
            return
        if column < self._first_sample:
            values = self.columns[column]
        else:
            values = Column(
                "", self._table.cells.area[:, self._places[column - self._first_sample]], "g"
            )
        ranks = np.unique(values.keys, return_inverse=True)[1]
        self.layoutAboutToBeChanged.emit()
        held = self.persistentIndexList()
        features = [self.feature_at(index.row()) for index in held]
        descending = order == Qt.SortOrder.DescendingOrder
        self._sorted = np.lexsort((-ranks if descending else ranks, values.unknown))
        self._order = self._sorted[self.kept[self._sorted]]
        moved = [
            self.index(self.row_of(f), i.column()) for f, i in zip(features, held, strict=True)
        ]
        self.changePersistentIndexList(held, moved)
        self.layoutChanged.emit()
