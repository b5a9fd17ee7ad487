"""One run below the chromatograms: the spectrum at the cursor, and the map of time by m/z."""

from __future__ import annotations

import numpy as np
from matplotlib.backend_bases import MouseEvent
from PyQt5.QtCore import QTimer, pyqtSignal
from PyQt5.QtWidgets import QDoubleSpinBox, QSpinBox

from peakloom.gui.plots.axes import FONT_SIZE, explain_absence
from peakloom.gui.plots.spectrum import plot_spectrum
from peakloom.gui.tabs.chromatograms.drawing import plot_map
from peakloom.gui.tabs.chromatograms.reading import RunMap
from peakloom.gui.widgets.clickable_panel import ClickablePanel
from peakloom.gui.widgets.text import paragraph
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.model import Run
from peakloom.model.arrays import Floats

HIGHEST_THRESHOLD = 1e12
GLANCE_MILLISECONDS = 60  # moves of the mouse within this time are drawn once


class ScanView(ClickablePanel):
    """`moved` is emitted when the user moves the cursor."""

    moved = pyqtSignal()

    def __init__(self) -> None:
        super().__init__(2)
        self._map: RunMap | None = None
        self._places: Floats = np.empty(0)
        self._label = ""
        self._glance: float | None = None
        self._plotted = -1
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._draw_glance)
        self.heading = paragraph()
        self.scan = QSpinBox()
        self.scan.setPrefix("Scan ")
        self.scan.setKeyboardTracking(False)
        self.scan.valueChanged.connect(self._move)
        self.threshold = QDoubleSpinBox()
        self.threshold.setDecimals(0)
        self.threshold.setRange(0, HIGHEST_THRESHOLD)
        self.threshold.setPrefix("Map from ")
        self.threshold.setSpecialValueText("Map threshold: automatic")
        self.threshold.setStepType(QDoubleSpinBox.StepType.AdaptiveDecimalStepType)
        self.threshold.setKeyboardTracking(False)
        self.threshold.valueChanged.connect(lambda: self._draw(keep_zoom=True))
        self.controls.addWidget(self.scan)
        self.controls.addWidget(self.heading, 1)
        self.controls.addWidget(self.threshold)
        self.clicked.connect(self._pick)

    @property
    def place(self) -> float | None:
        """Where the cursor is on the chromatograms' axis."""
        return float(self._places[self.scan.value() - 1]) if self._map else None

    def show_nothing(self) -> None:
        self._map = None
        self.scan.setEnabled(False)
        self.heading.clear()
        self.clear()

    def show_run(self, found: RunMap, places: Floats, label: str, scan: int) -> None:
        """`scan` counts from 0, and `places` gives each scan's place on the axis."""
        same = found is self._map and label == self._label
        self._map, self._places, self._label = found, places, label
        self.heading.setText(found.sample)
        self.scan.blockSignals(True)
        self.scan.setRange(1, len(places))
        self.scan.setValue(scan + 1)
        self.scan.blockSignals(False)
        self.scan.setEnabled(True)
        self._draw(keep_zoom=same)

    def move_to(self, place: float) -> None:
        if self._map:
            self.scan.setValue(self._scan_at(place) + 1)

    def glance_at(self, place: float | None) -> None:
        """Show the spectrum there without moving the cursor. None goes back to the cursor's."""
        self._glance = place
        if not self._timer.isActive():
            self._timer.start(GLANCE_MILLISECONDS)

    def _scan_at(self, place: float) -> int:
        return int(np.abs(self._places - place).argmin())

    def _pick(self, event: MouseEvent) -> None:
        if event.inaxes is self.axes[1] and event.xdata is not None:
            self.move_to(event.xdata)

    def _move(self) -> None:
        self._draw(keep_zoom=True)
        self.moved.emit()

    def _draw(self, *, keep_zoom: bool) -> None:
        if self._map is None:
            return
        image = self.axes[1]
        across, up = image.get_xlim(), image.get_ylim()
        with self.redrawing():
            self._plot_scan(self._map.run, self.scan.value() - 1)
            plot_map(image, self._map, self._places, self._label, self.threshold.value())
        if keep_zoom:
            image.set(xlim=across, ylim=up)

    def _draw_glance(self) -> None:
        if self._map is None:
            return
        scan = self.scan.value() - 1 if self._glance is None else self._scan_at(self._glance)
        if scan != self._plotted:
            self.axes[0].clear()
            self._plot_scan(self._map.run, scan)
            self.canvas.draw_idle()  # type: ignore[no-untyped-call]

    def _plot_scan(self, run: Run, scan: int) -> None:
        spectrum, self._plotted = self.axes[0], scan
        if (ions := run.scan(scan)) and ions.intensity.max() > 0:
            plot_spectrum(spectrum, ions)
            minutes, top = run.rt_seconds[scan] / SECONDS_IN_MINUTE, ions.intensity.max()
            title = f"At {minutes:.3f} min, base peak {top:,.0f}"
            spectrum.set_title(title, loc="left", fontsize=FONT_SIZE + 1)
        else:
            explain_absence(spectrum, "This scan has no ions.")
