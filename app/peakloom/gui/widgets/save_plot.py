"""Asking which plot to save, and at what size."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PyQt5.QtCore import Qt
from PyQt5.QtGui import QPixmap
from PyQt5.QtWidgets import QDoubleSpinBox, QFileDialog, QHBoxLayout, QWidget

from peakloom.gui.places import writable_folder
from peakloom.gui.plots.saving import FORMATS, Sheet, picture_of, save_figure
from peakloom.gui.preferences import plot_size, recent_projects, set_plot_size
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.question import Question
from peakloom.gui.widgets.text import plain_label

PROMPT = "As it is zoomed, on white, without the marks of the selection. Text keeps its size."
PREVIEW_PIXELS = 700, 400
SMALLEST_CM, LARGEST_CM = 4, 60


class SaveQuestion(Question):
    def __init__(self, parent: QWidget, figure: Figure, plots: Sequence[Axes]) -> None:
        super().__init__(parent, "Save Plot", PROMPT)
        self._figure = figure
        titles: dict[Axes | None, str] = {
            axes: axes.get_title("left") or f"Plot {number}"
            for number, axes in enumerate(plots, start=1)
            if axes.axison and axes.get_visible() and axes in figure.axes
        }
        if len(titles) != 1:
            titles[None] = "All plots"
        self.plot = Choice(titles, width=28)
        self.width_cm, self.height_cm = map(_centimetres, plot_size())
        self.preview = plain_label()
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.preview.setFixedSize(*PREVIEW_PIXELS)
        row = QHBoxLayout()
        row.addWidget(self.plot, 1)
        for text, box in (("Width", self.width_cm), ("Height", self.height_cm)):
            row.addWidget(plain_label(text))
            row.addWidget(box)
            box.valueChanged.connect(self._show_preview)
        self.plot.currentIndexChanged.connect(self._show_preview)
        self.body.addLayout(row)
        self.body.addWidget(self.preview)
        self.accepted.connect(self._save)
        self.finished.connect(self.deleteLater)
        self._show_preview()

    def _sheet(self) -> Sheet:
        return Sheet(self.plot.value, self.width_cm.value(), self.height_cm.value())

    def _show_preview(self) -> None:
        pixmap = QPixmap()
        pixmap.loadFromData(picture_of(self._figure, self._sheet(), *PREVIEW_PIXELS))
        self.preview.setPixmap(pixmap)

    def _save(self) -> None:
        sheet, recent = self._sheet(), recent_projects()
        set_plot_size(sheet.width_cm, sheet.height_cm)
        suggested = str(writable_folder(recent[0].parent if recent else Path.home()) / "plot.png")
        parent, kinds = self.parentWidget(), ";;".join(FORMATS)
        name, kind = QFileDialog.getSaveFileName(parent, "Save Plot", suggested, kinds)
        if name:
            has_ending = Path(name).suffix.lower() in FORMATS.values()
            path = Path(name if has_ending else name + FORMATS.get(kind, ".png"))
            save_figure(self._figure, path, sheet)


def _centimetres(value: float) -> QDoubleSpinBox:
    box = QDoubleSpinBox()
    box.setRange(SMALLEST_CM, LARGEST_CM)
    box.setDecimals(1)
    box.setSuffix(" cm")
    box.setKeyboardTracking(False)
    box.setValue(value)
    return box
