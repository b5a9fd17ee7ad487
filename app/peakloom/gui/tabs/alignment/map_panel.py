"""The map with its controls. It reads and draws only the samples that are in view."""

from __future__ import annotations

import numpy as np
from matplotlib.backend_bases import Event, MouseEvent
from matplotlib.figure import Figure
from matplotlib.layout_engine import LayoutEngine
from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QDoubleSpinBox, QHBoxLayout, QScrollBar, QWidget

from peakloom.gui.curation.focus import Focus
from peakloom.gui.state import Selection
from peakloom.gui.tabs.alignment.peak_map import NO_ROW, PeakMap, plot_map
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.clickable_panel import ClickablePanel
from peakloom.gui.widgets.text import plain_label, single_line
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.model import NO_PEAK

LEFT, RIGHT, BOTTOM, TOP = 1.45, 0.1, 0.42, 0.04  # inches; the samples' names are on the left
LINE_PIXELS, AXIS_PIXELS = 13, 46
REACH_PIXELS = 12
USUAL_STRENGTH = 3  # most peaks are far smaller than the largest
BASES = {
    "largest": "Largest peaks",
    "feature": "Selected feature",
    "peak": "Selected peak",
    "sample": "Largest of this sample",
}


class _Margins(LayoutEngine):
    _adjust_compatible = False
    _colorbar_gridspec = False

    def execute(self, fig: Figure) -> None:
        width, height = fig.get_size_inches()
        size = 1 - (LEFT + RIGHT) / width, 1 - (BOTTOM + TOP) / height
        if min(size) > 0:
            fig.axes[0].set_position((LEFT / width, BOTTOM / height, *size))


class _MapPlot(ClickablePanel):
    def _zoom_by_wheel(self, event: Event) -> None:
        """Only time zooms: the scroll bar chooses the samples."""
        samples = self.axes[0].get_ylim()
        super()._zoom_by_wheel(event)
        self.axes[0].set_ylim(samples)


class MapPanel(QWidget):
    chosen = pyqtSignal(Selection)
    anchored = pyqtSignal()
    moved = pyqtSignal()  # other samples are in view

    def __init__(self) -> None:
        super().__init__()
        self._shown: tuple[PeakMap, Focus, Focus | None] | None = None
        self._bases: dict[int, int] = {}
        self._followed: int | None = None
        self.plot = _MapPlot()
        self.plot.figure.set_layout_engine(_Margins())
        self.plot.canvas.mpl_connect("resize_event", lambda _: self.moved.emit())
        self.plot.canvas.mpl_connect("button_press_event", self._press)
        self.plot.clicked.connect(self._click)
        self.strength = QDoubleSpinBox()
        self.strength.setRange(0.1, 10_000)
        self.strength.setDecimals(1)
        self.strength.setValue(USUAL_STRENGTH)
        self.strength.valueChanged.connect(self._redraw)
        self.gradation = QCheckBox("Gradation")
        self.gradation.setChecked(True)
        self.gradation.toggled.connect(self._redraw)
        self.base = Choice(BASES, 14)
        self.base.activated.connect(self._choose_base)
        for widget in (
            *(plain_label("Colour strength"), self.strength, self.gradation),
            *(plain_label("Base colour"), self.base),
        ):
            self.plot.controls.addWidget(widget)
        self.plot.controls.addWidget(single_line("Double-click a peak to anchor it."), 1)
        self.samples = QScrollBar(Qt.Orientation.Vertical)
        self.samples.valueChanged.connect(self.moved)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.plot, 1)
        layout.addWidget(self.samples)

    def reset(self) -> None:
        self._shown, self._bases, self._followed = None, {}, None
        self.base.follow("largest")
        self.plot.clear()

    def in_view(self, focus: Focus) -> range:
        """The columns that fit. A newly selected sample is scrolled into them."""
        count, bar = len(focus.table.samples), self.samples
        lines = min(max((self.plot.canvas.height() - AXIS_PIXELS) // LINE_PIXELS, 1), count)
        bar.blockSignals(True)
        bar.setRange(0, count - lines)
        bar.setPageStep(lines)
        if focus.column is not None and focus.column != self._followed:
            bar.setValue(min(max(bar.value(), focus.column - lines + 1), focus.column))
        bar.blockSignals(False)
        self._followed = focus.column
        return range(bar.value(), bar.value() + lines)

    def draw(self, peaks: PeakMap, focus: Focus, anchor: Focus | None) -> None:
        (axes,), kept = self.plot.axes, self._shown is not None
        (left, right), minutes = axes.get_xlim(), focus.feature.rt_seconds / SECONDS_IN_MINUTE
        if self._shown and self._shown[1].number != focus.number and not left < minutes < right:
            left, right = minutes - (right - left) / 2, minutes + (right - left) / 2
        self._shown = peaks, focus, anchor
        strength = self.strength.value()
        brightness = peaks.brightness(self._bases, strength)
        with self.plot.redrawing():
            shown = brightness if self.gradation.isChecked() else np.ones(len(brightness))
            plot_map(axes, peaks, shown, focus, anchor)
        if kept:
            axes.set_xlim(left, right)

    def _redraw(self) -> None:
        if self._shown:
            self.draw(*self._shown)

    def _choose_base(self) -> None:
        if self._shown is None:
            return
        focus = self._shown[1]
        if self.base.value == "largest":
            self._bases = {}
        elif self.base.value == "feature":
            held = enumerate(focus.table.cells.peak[focus.row].tolist())
            self._bases = {column: peak for column, peak in held if peak != NO_PEAK}
        elif self.base.value == "sample":
            self._bases = {n: peak for n, peak in self._bases.items() if n != focus.column}
        elif focus.column is not None and focus.peak is not None:
            self._bases[focus.column] = focus.peak
        self._redraw()

    def _click(self, event: MouseEvent) -> None:
        self._choose(event)

    def _press(self, event: Event) -> None:
        if isinstance(event, MouseEvent) and event.dblclick and self._choose(event):
            self.anchored.emit()

    def _choose(self, event: MouseEvent) -> bool:
        """A peak in no feature leaves the selected feature as it is, so that it can join it."""
        if self._shown is None or not len(self._shown[0].row):
            return False
        peaks, focus, _ = self._shown
        places = self.plot.axes[0].transData.transform(np.c_[peaks.minutes, peaks.column])
        gaps = np.hypot(*(places - (event.x, event.y)).T)
        if gaps[dot := gaps.argmin()] > REACH_PIXELS * self.devicePixelRatioF():
            return False
        row = focus.row if peaks.row[dot] == NO_ROW else int(peaks.row[dot])
        sample = focus.table.samples[peaks.column[dot]]
        self.chosen.emit(Selection(row, sample, int(peaks.position[dot])))
        return True
