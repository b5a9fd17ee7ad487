"""All samples' traces of one row, with the bounds that can be dragged for them all."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from peakloom.gui.curation.areas.outline import MOST_DWARFED
from peakloom.gui.curation.bound_handles import BoundLines, Grip, Point
from peakloom.gui.curation.focus import Focus
from peakloom.gui.palette import GREY
from peakloom.gui.plots.axes import FONT_SIZE, HEADROOM, decorate
from peakloom.gui.plots.overlay import add_legend, style_trace
from peakloom.gui.traces import Trace
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.workflow.edits.command import Command

LEGEND_SHARE = 0.28  # of the width is kept free of the bounds
CORE = 0.1  # of the width between the bounds: so near the row's time, the traces set the scale


class RowOverlay:
    """It keeps its lines and its legend from one row to the next."""

    def __init__(self, axes: Axes, submit: Callable[[Command], object]) -> None:
        self.axes, self._submit = axes, submit
        decorate(axes, "", "", "Counts")
        place = {"transform": axes.transAxes, "ha": "center", "va": "center"}
        self._absence = axes.text(0.5, 0.5, "", place, color=GREY, fontsize=FONT_SIZE + 1)
        self._lines: list[Line2D] = []
        self._keyed: object = None
        self._looks: object = None
        self.bounds = BoundLines(axes)

    def clear(self, absence: str = "") -> None:
        self._fill([], None, corrected=False)
        self._absence.set_text(absence)
        self.axes.set_title("", loc="left")
        self.axes.axison = False
        self.bounds.put([])

    def show(
        self, focus: Focus, traces: Sequence[Trace], title: str, across: str, *, editable: bool
    ) -> list[Grip]:
        self._absence.set_text("")
        self.axes.axison = True
        minutes, counts = self._fill(traces, focus.sample, corrected=focus.corrected)
        bounds = [seconds / SECONDS_IN_MINUTE for seconds in focus.bounds()]
        own = (
            np.concatenate([t.warp.correct(t.rt_seconds) for t in traces])
            - focus.feature.rt_seconds
        )
        core = counts[np.abs(own) < CORE * (bounds[1] - bounds[0]) * SECONDS_IN_MINUTE]
        top = min(np.nanmax(counts, initial=0), MOST_DWARFED * np.nanmax(core, initial=0) or np.inf)
        left, right = min(minutes.min(), bounds[0]), max(minutes.max(), bounds[1])
        if self.axes.get_legend():
            right = max(right, left + (bounds[1] - left) / (1 - LEGEND_SHARE))
        self.axes.set_xlim(left, right)
        self.axes.set_ylim(np.nanmin(counts, initial=0), top * HEADROOM or 1)
        self.axes.set_title(title, loc="left", y=1, fontsize=FONT_SIZE + 1)
        self.axes.xaxis.label.set_text(across)
        self.bounds.put(bounds)
        self.bounds.offer(editable)
        sides = (0, 1) if editable else ()
        return [Grip(self.axes, bounds[n], partial(self._slide, focus, bounds, n)) for n in sides]

    def _fill(
        self, traces: Sequence[Trace], selected: str | None, *, corrected: bool
    ) -> tuple[np.ndarray, np.ndarray]:
        """Returns all their points."""
        while len(self._lines) > len(traces):
            self._lines.pop().remove()
        while len(self._lines) < len(traces):
            self._lines.append(self.axes.add_line(Line2D([], [])))
        looks = [selected, *((trace.sample, trace.style) for trace in traces)]
        restyled, self._looks = looks != self._looks, looks
        for line, trace in zip(self._lines, traces, strict=True):
            seconds = trace.warp.correct(trace.rt_seconds) if corrected else trace.rt_seconds
            line.set_data(seconds / SECONDS_IN_MINUTE, trace.intensity)
            if restyled:
                style_trace(line, trace, selected)
        if (styles := {trace.style for trace in traces}) != self._keyed:
            self._keyed = styles
            if legend := self.axes.get_legend():
                legend.remove()
            add_legend(self.axes, traces)
        minutes, counts = np.vstack([np.empty((0, 2)), *(n.get_xydata() for n in self._lines)]).T
        return minutes, counts

    def _slide(
        self,
        focus: Focus,
        bounds: list[float],
        side: int,
        origin: Point,
        point: Point,
        released: bool,
    ) -> None:
        moved = [point[0] if n == side and not released else bounds[n] for n in (0, 1)]
        self.bounds.put(moved)
        if released and point != origin:
            seconds = point[0] * SECONDS_IN_MINUTE
            self._submit(focus.reintegration(*((None, seconds) if side else (seconds, None))))
