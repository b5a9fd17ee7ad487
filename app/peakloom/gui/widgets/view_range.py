"""Typing the range that a plot shows."""

from __future__ import annotations

import math
from collections.abc import Sequence

from matplotlib.axes import Axes
from PyQt5.QtWidgets import QGridLayout, QLineEdit, QWidget

from peakloom.gui.widgets.question import Question
from peakloom.gui.widgets.text import plain_label


class RangeQuestion(Question):
    """A limit that is no number stays as it is."""

    def __init__(self, parent: QWidget, plots: Sequence[Axes]) -> None:
        super().__init__(parent, "Set Range", "The range that each axis shows.")
        self._axes = [axis for axes in plots if axes.axison for axis in (axes.xaxis, axes.yaxis)]
        self.fields: list[list[QLineEdit]] = []
        grid = QGridLayout()
        for row, axis in enumerate(self._axes):
            title, label = axis.axes.get_title("left"), axis.get_label_text() or "Rows"
            self.fields.append([QLineEdit(f"{end:.6g}") for end in axis.get_view_interval()])
            grid.addWidget(plain_label(f"{title}: {label}" if title else label), row, 0)
            for column, field in enumerate(self.fields[-1], start=1):
                grid.addWidget(field, row, column)
        self.body.addLayout(grid)
        self.accepted.connect(self._apply)

    def _apply(self) -> None:
        for axis, fields in zip(self._axes, self.fields, strict=True):
            first, last = map(_number_or, fields, axis.get_view_interval())
            if first != last:
                (axis.axes.set_xlim if axis is axis.axes.xaxis else axis.axes.set_ylim)(first, last)


def _number_or(field: QLineEdit, present: float) -> float:
    try:
        number = float(field.text())
    except ValueError:
        return present
    return number if math.isfinite(number) else present
