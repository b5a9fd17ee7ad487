"""The four plots of the Peaks tab, with their controls."""

from __future__ import annotations

import numpy as np
from matplotlib.backend_bases import MouseEvent
from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtWidgets import QCheckBox, QSplitter

from peakloom.gui.palette import COLOURS
from peakloom.gui.plots.axes import explain_absence, fit_height
from peakloom.gui.plots.spectrum import mz_label, plot_mirror, plot_spectrum
from peakloom.gui.tabs.peaks.drawing import (
    plot_ion_profiles,
    plot_peaks,
    plot_profile,
    plot_single_signal,
    plot_traced_and_binned,
)
from peakloom.gui.tabs.peaks.reading import PeakInView, SamplePeaks, ions_of
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.clickable_panel import ClickablePanel
from peakloom.gui.widgets.mass_tolerance import MassTolerance
from peakloom.gui.widgets.plot_panel import PlotPanel
from peakloom.gui.widgets.text import paragraph
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.model import LibraryEntry
from peakloom.numerics.acquisition import is_single_signal


class PeakPlots(QSplitter):
    """`chosen` gives the position of a peak that was clicked."""

    chosen = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._sample: SamplePeaks | None = None
        self._view: PeakInView | None = None
        self._entry: LibraryEntry | None = None
        self.heading, self.normalised = paragraph(), QCheckBox("Normalised")
        self.normalised.clicked.connect(lambda: self._draw_above(keep_zoom=True))
        self.above = ClickablePanel(2, quick=True)
        self.above.clicked.connect(self._pick)
        self.above.controls.addWidget(self.heading, 1)
        self.above.controls.addWidget(self.normalised)
        self.ion, self.tolerance = Choice(width=8), MassTolerance()
        self.ion.activated.connect(lambda: self._draw_below())
        self.tolerance.edited.connect(lambda: self._draw_above(keep_zoom=True))
        self.tolerance.edited.connect(self._draw_below)
        self.below = PlotPanel(2, quick=True)
        self.below.controls.addStretch(1)
        self.below.controls.addWidget(self.ion)
        self.below.controls.addWidget(self.tolerance)
        self.addWidget(self.above)
        self.addWidget(self.below)
        self.setChildrenCollapsible(False)

    def clear(self) -> None:
        self._sample = self._view = self._entry = None
        self.heading.clear()
        self.above.clear()
        self.below.clear()

    def show_peak(self, sample: SamplePeaks, view: PeakInView | None) -> None:
        """`show_entry` must follow."""
        same_sample, self._sample, self._view = sample is self._sample, sample, view
        self.ion.offer({mz: f"m/z {mz_label(mz)}" for mz in (ions_of(view.peak) if view else ())})
        self.ion.setCurrentIndex(0)
        self._draw_above(keep_zoom=same_sample)

    def show_entry(self, entry: LibraryEntry | None) -> None:
        self._entry = entry
        self._draw_below()

    def _draw_above(self, *, keep_zoom: bool) -> None:
        if self._sample is None:
            return
        (whole, ions), view = self.above.axes, self._view
        left, right = whole.get_xlim()
        with self.above.redrawing():
            plot_peaks(whole, self._sample, view.peak if view else None)
            if view is None:
                explain_absence(ions, "Select a peak.")
            elif view.run and (strongest := ions_of(view.peak)[: len(COLOURS)]):
                bins = {mz: self.tolerance.bin_of(mz) for mz in strongest}
                plot_ion_profiles(ions, view.peak, view.run, bins, self.normalised.isChecked())
            elif view.run and is_single_signal(view.run):
                plot_single_signal(ions, view.peak, view.run)
            else:
                explain_absence(ions, "No raw signal of this peak's ions.")
        if keep_zoom and (not view or left < view.peak.rt_seconds / SECONDS_IN_MINUTE < right):
            whole.set_xlim(left, right)
            fit_height(whole)

    def _draw_below(self) -> None:
        (spectrum, ion), mz = self.below.axes, self.ion.value
        if (view := self._view) is None:
            self.below.clear()
            return
        with self.below.redrawing():
            if not view.peak.spectrum:
                explain_absence(spectrum, "This peak has no spectrum.")
            elif self._entry:
                plot_mirror(spectrum, view.peak.spectrum, self._entry)
            else:
                plot_spectrum(spectrum, view.peak.spectrum, view.peak.quant_mz)
            if mz is not None and (view.run or view.peak.profile):
                plot_traced_and_binned(ion, view.peak, view.run, mz, self.tolerance.bin_of(mz))
            elif view.peak.profile:
                plot_profile(ion, view.peak.profile)
            else:
                explain_absence(ion, "No ion to follow over time.")

    def _pick(self, event: MouseEvent) -> None:
        if event.inaxes is self.above.axes[0] and self._sample and len(self._sample.peaks):
            seconds = (event.xdata or 0) * SECONDS_IN_MINUTE
            self.chosen.emit(int(np.abs(self._sample.peaks.rt_seconds - seconds).argmin()))
