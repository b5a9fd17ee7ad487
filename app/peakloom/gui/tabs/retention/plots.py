"""The plots of the Retention tab."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.backend_bases import MouseEvent
from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QSplitter

from peakloom.gui.plots.axes import explain_absence
from peakloom.gui.plots.points import REACH_INCHES, nearest
from peakloom.gui.plots.spectrum import plot_spectrum
from peakloom.gui.tabs.retention.drawing import plot_ladder, plot_markers, plot_warps
from peakloom.gui.traces import Trace
from peakloom.gui.widgets.clickable_panel import ClickablePanel
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.model import Marker, Spectrum


class RetentionPlots(QSplitter):
    """`placed` gives the seconds of a peak that was clicked, and `chosen` the sample of a warp."""

    placed = pyqtSignal(float)
    chosen = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._trace: Trace | None = None
        self._shifts: Sequence[Trace] = ()
        self.above, self.below = ClickablePanel(), ClickablePanel(3)
        self.above.clicked.connect(self._place)
        self.below.clicked.connect(self._choose)
        self.addWidget(self.above)
        self.addWidget(self.below)
        self.setChildrenCollapsible(False)

    def show_markers(
        self, trace: Trace | None, unit: str, markers: Sequence[Marker], current: int
    ) -> None:
        same = bool(trace and self._trace and trace.sample == self._trace.sample)
        self._trace = trace
        with self.above.redrawing(keep_zoom=same):
            if trace:
                plot_markers(self.above.axes[0], trace, unit, markers, current)
            else:
                explain_absence(self.above.axes[0], "No raw signal to show markers on.")

    def show_curves(
        self,
        spectrum: Spectrum | None,
        markers: Sequence[Marker],
        heading: str,
        shifts: Sequence[Trace],
        selected: str | None,
        title: str,
    ) -> None:
        (ions, ladder, warps), self._shifts = self.below.axes, shifts
        with self.below.redrawing():
            if spectrum:
                plot_spectrum(ions, spectrum)
            else:
                explain_absence(ions, "No marker's spectrum.")
            if markers:
                plot_ladder(ladder, markers, heading)
            else:
                explain_absence(ladder, "No ladder yet.")
            if any(trace.intensity.any() for trace in shifts):
                plot_warps(warps, shifts, selected, title)
            else:
                explain_absence(warps, "No time was shifted.")

    def _place(self, event: MouseEvent) -> None:
        """At the highest point near the mouse."""
        if not (self._trace and (axes := event.inaxes)):
            return
        seconds, reach = self._trace.rt_seconds, REACH_INCHES * axes.figure.dpi
        pixels = axes.transData.transform(np.column_stack([seconds / SECONDS_IN_MINUTE] * 2))[:, 0]
        if len(near := np.flatnonzero(np.abs(pixels - event.x) <= reach)):
            self.placed.emit(float(seconds[near[self._trace.intensity[near].argmax()]]))

    def _choose(self, event: MouseEvent) -> None:
        if (axes := event.inaxes) and axes is self.below.axes[2] and event.xdata is not None:
            seconds = event.xdata * SECONDS_IN_MINUTE
            points = [
                (event.xdata, np.interp(seconds, t.rt_seconds, t.intensity)) for t in self._shifts
            ]
            if (curve := nearest(axes, np.array(points), event.x, event.y)) is not None:
                self.chosen.emit(self._shifts[curve].sample)
