# mypy: allow-untyped-calls
"""The selected sample's peak, large, with its other ions and with bounds that can be dragged."""

from __future__ import annotations

from functools import partial

import numpy as np
from PyQt5.QtCore import pyqtSignal

from peakloom.gui.curation.bound_handles import BoundHandles, BoundLines, Grip, Point
from peakloom.gui.palette import COLOURS, GREY
from peakloom.gui.plots.axes import FONT_SIZE, HEADROOM, decorate, explain_absence
from peakloom.gui.plots.points import ink
from peakloom.gui.tabs.targets.shape import shape_of
from peakloom.gui.widgets.plot_panel import PlotPanel
from peakloom.gui.wording import SECONDS_IN_MINUTE, shortened
from peakloom.model import Quantitation

MOST_IONS = 5


class PeakPlot(PlotPanel):
    """An empty cell offers the bounds that the target usually has."""

    dragged = pyqtSignal(float, float)  # both bounds, in seconds

    def __init__(self) -> None:
        super().__init__()
        self.handles = BoundHandles(self)
        self.seconds: list[float] = []

    def show_peak(self, one: Quantitation, sample: int, label: str) -> None:
        axes, shape = self.axes[0], shape_of(one, sample)
        self.handles.offer(())
        self.seconds = []
        with self.redrawing():
            if shape is None:
                explain_absence(axes, "Nothing was recorded here.")
                return
            decorate(axes, shortened(label), "Time (min)", "Intensity")
            own = "sum" if one.isotopologues else f"{one.target.quant_mz or 0:g}"
            axes.plot(shape.minutes, shape.trace, color=ink(), linewidth=1.1, label=own)
            others = sorted(shape.others.items(), key=lambda ion: -np.nansum(ion[1]))[:MOST_IONS]
            for colour, (mz, trace) in zip(
                COLOURS[1:], sorted(others, key=lambda ion: ion[0]), strict=False
            ):
                axes.plot(shape.minutes, trace, color=colour, linewidth=0.8, label=f"{mz:g}")
            if others:
                axes.legend(
                    frameon=False,
                    fontsize=FONT_SIZE - 1,
                    handlelength=1,
                    loc="upper right",
                    ncols=2,
                    columnspacing=0.8,
                )
            if shape.bounds:
                axes.fill(*shape.area.T, color=COLOURS[0], alpha=0.35, linewidth=0)
                axes.plot(*shape.area[-2:].T, color=COLOURS[0], linewidth=1)
            axes.axvline(shape.expected, color=GREY, linewidth=0.8, linestyle=":")
            low, high = min(shape.heights[0], 0) if others else shape.heights[0], shape.heights[1]
            axes.set(xlim=shape.view, ylim=(low, low + (high - low) * HEADROOM))
            lines = BoundLines(axes)
        reach = min(shape.expected - shape.view[0], shape.view[1] - shape.expected) / 2
        span = shape.minutes[0], shape.minutes[-1]
        lines.put(
            np.clip(
                shape.bounds or (shape.expected - reach, shape.expected + reach), *span
            ).tolist()
        )
        lines.offer(True)
        self.seconds = [minutes * SECONDS_IN_MINUTE for minutes in lines.minutes]
        if shape.bounds:  # exactly, so that a bound that is left alone does not move
            self.seconds = [one.cells.start_seconds[sample], one.cells.end_seconds[sample]]
        follow = partial(self._follow, lines, list(lines.minutes), span)
        self.handles.offer([Grip(axes, x, partial(follow, n)) for n, x in enumerate(lines.minutes)])

    def _follow(
        self,
        lines: BoundLines,
        before: list[float],
        span: tuple[float, float],
        side: int,
        origin: Point,
        place: Point,
        released: bool,
    ) -> None:
        minutes, seconds = list(before), list(self.seconds)
        inside = np.clip(before[side] + place[0] - origin[0], span[0] + 1e-9, span[1] - 1e-9)
        minutes[side], seconds[side] = inside, inside * SECONDS_IN_MINUTE
        lines.put(before if released else minutes)  # the edit may yet be refused
        if released and place != origin:
            self.dragged.emit(*sorted(seconds))
