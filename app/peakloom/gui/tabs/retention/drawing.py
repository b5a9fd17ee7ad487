"""A ladder on its chromatogram and as a curve, and the samples' warps."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from peakloom.gui.palette import COLOURS, GREY
from peakloom.gui.plots.axes import FONT_SIZE, decorate, fit_height
from peakloom.gui.plots.overlay import draw_trace
from peakloom.gui.plots.points import decorate_plainly, ink
from peakloom.gui.plots.selection_marks import selection_mark
from peakloom.gui.traces import Trace
from peakloom.gui.wording import SECONDS_IN_MINUTE, shortened
from peakloom.model import Marker

TIME = "Time (min)"


def plot_markers(
    axes: Axes, trace: Trace, unit: str, markers: Sequence[Marker], current: int
) -> None:
    axes.plot(trace.rt_seconds / SECONDS_IN_MINUTE, trace.intensity, color=ink(), linewidth=0.8)
    place = {"transform": axes.get_xaxis_transform(), "va": "top", "rotation": 90}
    for row, marker in enumerate(markers):
        if not math.isnan(minutes := marker.rt_seconds / SECONDS_IN_MINUTE):
            colour = COLOURS[1] if row == current else GREY
            line = axes.axvline(minutes, color=colour, linewidth=0.9, linestyle="--", zorder=0)
            label = shortened(marker.name or ("?" if math.isnan(marker.ri) else f"{marker.ri:g}"))
            text = axes.text(minutes, 1, label, place, fontsize=FONT_SIZE - 1, parse_math=False)
            text.set(ha="right", clip_on=True, fontweight="bold" if row == current else "normal")
            selection_mark(line, color=GREY)
            selection_mark(text, fontweight="normal")
    decorate(axes, f"Markers on {trace.sample}", TIME, unit)
    axes.margins(x=0.01)
    fit_height(axes)


def plot_ladder(axes: Axes, markers: Sequence[Marker], heading: str) -> None:
    points = np.array([(m.rt_seconds / SECONDS_IN_MINUTE, m.ri) for m in markers])
    minutes, indices = points[np.argsort(points[:, 0])].T
    axes.plot(minutes, indices, color=COLOURS[0], marker="o", markersize=4, linewidth=1)
    decorate_plainly(axes, "Ladder", TIME, heading)


def plot_warps(axes: Axes, shifts: Sequence[Trace], selected: str | None, title: str) -> None:
    """Each trace's height is the shift in seconds."""
    for trace in shifts:
        draw_trace(axes, trace.rt_seconds / SECONDS_IN_MINUTE, trace, selected)
    axes.axhline(0, color=GREY, linewidth=0.6, zorder=0)
    decorate_plainly(axes, title, TIME, "Shift (s)")
    axes.margins(x=0)
