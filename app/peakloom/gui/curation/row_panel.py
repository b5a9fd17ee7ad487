"""A row's spectrum, raw signal and profiles, with bounds that can be dragged."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QAction

from peakloom.gui.background import Background
from peakloom.gui.curation.bound_handles import BoundHandles
from peakloom.gui.curation.focus import Focus
from peakloom.gui.curation.likeness_plot import plot_likeness
from peakloom.gui.plots.axes import explain_absence
from peakloom.gui.plots.overlay import add_legend, plot_overlay
from peakloom.gui.plots.spectrum import plot_spectrum
from peakloom.gui.traces import RowTraces, overlaid, read_row
from peakloom.gui.widgets.plot_panel import PlotPanel
from peakloom.gui.widgets.switch import check_box_for
from peakloom.gui.widgets.text import plain_label, single_line
from peakloom.gui.wording import SECONDS_IN_MINUTE, feature_title, share_shown
from peakloom.model import Spectrum

LEGEND_SHARE = 0.3  # of the width is kept free of the bounds

Labelled = tuple[str, Spectrum]


@dataclass(frozen=True)
class RowPicture:
    focus: Focus
    traces: RowTraces
    share: str
    compared: tuple[Labelled, Labelled] | None


def read_picture(focus: Focus, anchor: Focus | None) -> RowPicture:
    """The selection is compared with the anchor or, if it is a peak, with its row."""
    names = overlaid(focus.table.samples, focus.sample)
    traces, compared = read_row(focus.document, focus.table, focus.row, names), None
    if anchor or focus.peak is not None:
        label, own = focus.spectrum()
        other_label, other = f"Feature {focus.number}", focus.feature.spectrum
        if anchor:
            other_label, other = anchor.spectrum()
            other_label = f"Anchor: {other_label}"
        if own and other:
            compared = (label, own), (other_label, other)
    return RowPicture(focus, traces, share_shown(len(names), len(focus.table.samples)), compared)


class RowPanel(PlotPanel):
    edited = pyqtSignal(object)  # a command

    def __init__(self, corrected_times: QAction, background: Background | None = None) -> None:
        super().__init__(3)
        self._focus: Focus | None = None
        self.heading = single_line()
        self.heading.setStyleSheet("font-weight: bold")
        self.hint = plain_label()
        self.controls.addWidget(self.heading, 1)
        self.controls.addWidget(self.hint)
        self.controls.addWidget(check_box_for(corrected_times))
        self.handles = BoundHandles(self)
        self.handles.dragged.connect(self._move_bound)

    def clear(self) -> None:
        self.heading.clear()
        self.hint.clear()
        self.handles.draw([], ())
        super().clear()

    @contextmanager
    def _replacing(self) -> Iterator[None]:
        """As `redrawing`, but the axes keep their ticks, which are slow to make again."""
        for axes in self.axes:
            for artist in (*axes.lines, *axes.texts, axes.get_legend()):
                if artist:
                    artist.remove()
            axes.set_title("", loc="left")
            axes.relim()
            axes.set_autoscale_on(True)
        yield
        for axes in self.axes:  # a title at a fixed height needs no labels measured
            axes.set_title("", y=1)
        self.toolbar.update()
        self.toolbar.push_current()
        self.canvas.draw_idle()  # type: ignore[no-untyped-call]

    def draw(self, picture: RowPicture) -> None:
        self._focus = focus = picture.focus
        row, feature, (spectrum, raw, profiles) = picture.traces, focus.feature, self.axes
        signal = "Total ion current" if row.mass is None else f"Raw signal at m/z {row.mass}"
        # The legend has no room for a sample's name beside the peaks, so the heading gives it.
        drawn = any(trace.sample == focus.sample for trace in (*row.raw, *row.profiles))
        self.heading.setText(feature_title(feature) + f". Bold line: {focus.sample}" * drawn)
        where = "this sample" if focus.sample else "all samples"
        draggable = self.handles.enabled and bool(row.raw or row.profiles)
        self.hint.setText(f"  Drag bounds for {where}  " * draggable)
        with self._replacing():
            if picture.compared:
                plot_likeness(spectrum, *picture.compared)
            elif feature.spectrum:
                plot_spectrum(spectrum, feature.spectrum, feature.quant_mz)
            else:
                explain_absence(spectrum, "This feature has no spectrum.")
            for axes, traces, title, absence in (
                (raw, row.raw, signal, "These samples have no raw signal."),
                (profiles, row.profiles, "Peak profiles", "This feature has no stored profiles."),
            ):
                if traces:
                    plot_overlay(
                        axes,
                        traces,
                        title=title + picture.share,
                        corrected=focus.corrected,
                        selected=focus.sample,
                    )
                else:
                    explain_absence(axes, absence)
            if row.raw or row.profiles:
                add_legend(keyed := profiles if row.profiles else raw, row.raw or row.profiles)
                left, right = (raw if row.raw else profiles).get_xlim()
                if keyed.get_legend():
                    end = focus.bounds()[1] / SECONDS_IN_MINUTE
                    right = max(right, left + (end - left) / (1 - LEGEND_SHARE))
                for axes in (raw, profiles):
                    axes.set_xlim(left, right)
            self.handles.draw([axes for axes in (raw, profiles) if axes.lines], focus.bounds())

    def _move_bound(self, side: int, seconds: float) -> None:
        if self._focus:
            bounds = (None, seconds) if side else (seconds, None)
            self.edited.emit(self._focus.reintegration(*bounds))
