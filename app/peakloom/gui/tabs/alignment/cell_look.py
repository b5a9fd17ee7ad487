"""How the feature table's cells look."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from PyQt5.QtCore import QModelIndex, QObject, Qt
from PyQt5.QtGui import QBrush, QColor, QFont, QPalette
from PyQt5.QtWidgets import QStyledItemDelegate, QStyleOptionViewItem

from peakloom.gui.widgets.column_model import RIGHT, Role
from peakloom.model import State

WHOLE_NUMBERS_FROM = 100
AREA = ",.0f"

# A state shows in the type as well as the colour. The colours are translucent, to suit any theme.
BACKFILLED_TINT = QColor(230, 159, 0, 60)
MEAN_TINT = QColor(0, 114, 178, 28)
ABSENT_INK = QColor(128, 128, 128)


class Look(NamedTuple):
    text: str
    alignment: int = RIGHT
    tint: QColor | None = None
    ink: QColor | None = None
    italic: bool = False
    bold: bool = False

    def data(self, role: int) -> object:
        if role == Role.FontRole:
            return self.restyled(QFont()) if self.italic or self.bold else None
        by_role: dict[int, object] = {
            Role.DisplayRole: self.text,
            Role.TextAlignmentRole: self.alignment,
            Role.BackgroundRole: self.tint,
            Role.ForegroundRole: self.ink,
        }
        return by_role.get(role)

    def restyled(self, font: QFont) -> QFont:
        font.setItalic(self.italic)
        font.setBold(self.bold)
        return font


class LookDelegate(QStyledItemDelegate):
    """It asks once for each cell. Qt would ask for seven roles, which slows scrolling."""

    def __init__(self, look_at: Callable[[QModelIndex], Look], parent: QObject) -> None:
        super().__init__(parent)
        self._look_at = look_at

    def initStyleOption(self, option: QStyleOptionViewItem | None, index: QModelIndex) -> None:
        assert option is not None
        look = self._look_at(index)
        option.features |= QStyleOptionViewItem.ViewItemFeature.HasDisplay  # type: ignore[assignment]
        option.text = look.text
        option.displayAlignment = Qt.Alignment(look.alignment)  # type: ignore[call-overload]
        if look.tint:
            option.backgroundBrush = QBrush(look.tint)
        if look.ink:
            option.palette.setColor(QPalette.ColorRole.Text, look.ink)
        if look.italic or look.bold:
            option.font = look.restyled(option.font)


def mean_look(mean: float) -> Look:
    return Look("" if math.isnan(mean) else _area_text(mean), tint=MEAN_TINT)


def area_look(state: int, area: float) -> Look:
    if state == State.ABSENT:
        return Look("absent", ink=ABSENT_INK)
    if state == State.MISSING and math.isnan(area):
        return Look("")
    text = "no area" if math.isnan(area) else _area_text(area)
    if state == State.BACKFILLED:
        return Look(text, tint=BACKFILLED_TINT, italic=True)
    return Look(text, bold=state == State.MANUAL)


def _area_text(area: float) -> str:
    return format(area, AREA if abs(area) >= WHOLE_NUMBERS_FROM else ".3g")
