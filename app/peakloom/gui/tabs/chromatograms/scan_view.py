"""One run below the chromatograms: the spectrum at the cursor, and the map of time by m/z."""

from __future__ import annotations

import numpy as np
from matplotlib.backend_bases import MouseEvent
from PyQt5.QtCore import QTimer, pyqtSignal
from PyQt5.QtWidgets import QDoubleSpinBox, QPushButton, QSpinBox

from peakloom.gui.plots.axes import FONT_SIZE, explain_absence
from peakloom.gui.plots.spectrum import plot_spectrum
from peakloom.gui.tabs.chromatograms.background import Cleaned, less_background
from peakloom.gui.tabs.chromatograms.drawing import plot_map
from peakloom.gui.tabs.chromatograms.reading import RunMap
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.clickable_panel import ClickablePanel
from peakloom.gui.widgets.text import paragraph
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.model import Spectrum
from peakloom.model.arrays import Floats

HIGHEST_THRESHOLD = 1e12
GLANCE_MILLISECONDS = 60  # moves of the mouse within this time are drawn once
NONE, AROUND, KEPT = "none", "around", "kept"
BACKGROUNDS = {NONE: "As recorded", AROUND: "Less the background", KEPT: "Less this scan"}
BACKGROUND_TIP = (
    "The background is taken from the lowest scans before and after the cursor. To choose it "
    "yourself, click there, choose Less this scan, and then click the peak."
)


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
        self._kept_seconds = 0.0
        self.background = Choice(BACKGROUNDS, width=17)
        self.background.setToolTip(BACKGROUND_TIP)
        self.background.activated.connect(self._choose_background)
        self.search_button = QPushButton("Search This Spectrum")
        self.controls.addWidget(self.scan)
        self.controls.addWidget(self.background)
        self.controls.addWidget(self.search_button)
        self.controls.addWidget(self.heading, 1)
        self.controls.addWidget(self.threshold)
        self.clicked.connect(self._pick)

    @property
    def place(self) -> float | None:
        """Where the cursor is on the chromatograms' axis."""
        return float(self._places[self.scan.value() - 1]) if self._map else None

    @property
    def background_places(self) -> list[float]:
        """Where the scans lie that are subtracted at the cursor."""
        if self._map is None:
            return []
        seconds = self._cleaned(self._map, self.scan.value() - 1).background_seconds
        return list(np.interp(seconds, self._map.run.rt_seconds, self._places))

    def spectrum(self) -> Spectrum | None:
        """That at the cursor, as it is shown."""
        return self._cleaned(self._map, self.scan.value() - 1).spectrum if self._map else None

    def show_nothing(self) -> None:
        self._map = None
        self.search_button.setEnabled(False)
        self.scan.setEnabled(False)
        self.heading.clear()
        self.clear()

    def show_run(self, found: RunMap, name: str, places: Floats, label: str, scan: int) -> None:
        """`scan` counts from 0, and `places` gives each scan's place on the axis."""
        same = found is self._map and label == self._label
        if self.background.value == KEPT and not (self._map and self._map.sample == found.sample):
            self.background.follow(AROUND)  # the scan that was chosen is another run's
        self._map, self._places, self._label = found, places, label
        self.heading.setText(name)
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

    def _choose_background(self) -> None:
        if self._map:
            self._kept_seconds = float(self._map.run.rt_seconds[self.scan.value() - 1])
            self._move()

    def _cleaned(self, found: RunMap, scan: int) -> Cleaned:
        seconds = float(found.run.rt_seconds[scan])
        if self.background.value == NONE:
            return Cleaned(found.run.scan(scan), seconds, ())
        kept = self._kept_seconds if self.background.value == KEPT else None
        return less_background(found.acquisition, seconds, kept)

    def _move(self) -> None:
        self._draw(keep_zoom=True)
        self.moved.emit()

    def _draw(self, *, keep_zoom: bool) -> None:
        if self._map is None:
            return
        image = self.axes[1]
        across, up = image.get_xlim(), image.get_ylim()
        with self.redrawing():
            self._plot_scan(self._map, self.scan.value() - 1)
            plot_map(image, self._map, self._places, self._label, self.threshold.value())
        self.search_button.setEnabled(bool(self.spectrum()))
        if keep_zoom:
            image.set(xlim=across, ylim=up)

    def _draw_glance(self) -> None:
        if self._map is None:
            return
        scan = self.scan.value() - 1 if self._glance is None else self._scan_at(self._glance)
        if scan != self._plotted:
            self.axes[0].clear()
            self._plot_scan(self._map, scan)
            self.canvas.draw_idle()  # type: ignore[no-untyped-call]

    def _plot_scan(self, found: RunMap, scan: int) -> None:
        axes, self._plotted = self.axes[0], scan
        cleaned = self._cleaned(found, scan)
        if (ions := cleaned.spectrum) and ions.intensity.max() > 0:
            plot_spectrum(axes, ions)
            minutes, top = cleaned.rt_seconds / SECONDS_IN_MINUTE, ions.intensity.max()
            less = " less background" * bool(cleaned.background_seconds)
            title = f"At {minutes:.3f} min{less}, base peak {top:,.0f}"
            axes.set_title(title, loc="left", fontsize=FONT_SIZE + 1)
        elif cleaned.background_seconds:
            explain_absence(axes, "Nothing here is above the background. Click a peak.")
        else:
            explain_absence(axes, "This scan has no ions.")
