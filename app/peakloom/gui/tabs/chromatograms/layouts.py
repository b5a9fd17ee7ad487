"""Chromatograms one above the other, or mirrored. All are on one scale, so heights compare."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from peakloom.gui.palette import GREY
from peakloom.gui.plots.axes import FONT_SIZE, fit_height
from peakloom.gui.plots.overlay import draw_trace
from peakloom.gui.tabs.chromatograms.drawing import finish, told_apart
from peakloom.gui.tabs.chromatograms.reading import Scale
from peakloom.gui.traces import Trace
from peakloom.gui.wording import counted, shortened

OVERLAID, STACKED, MIRRORED = "Overlaid", "Stacked", "Mirrored"
LABEL_POINTS = 24  # from the mirror to the names of its sides
ROW_FILL = 0.95
MOST_LABELLED_ROWS = 20


def plot_stacked(
    axes: Axes, traces: Sequence[Trace], labels: Mapping[str, str], title: str, scale: Scale
) -> None:
    """The first on top. The tallest peak in view fills a row, so zooming in shows small ones."""
    places = [scale.places(trace) for trace in traces]
    rows = range(len(traces) - 1, -1, -1)
    lines, spacing = [], (len(traces) - 1) // MOST_LABELLED_ROWS + 1
    for row, across, trace in zip(rows, places, traces, strict=True):
        draw_trace(axes, across, trace, None)
        lines.append(axes.lines[-1])
        if row % spacing == 0:
            where = {"transform": axes.get_yaxis_transform(), "ha": "right", "va": "center"}
            text = axes.text(1, row + 0.6, shortened(labels[trace.sample]), where)
            text.set(fontsize=FONT_SIZE - 1, parse_math=False, clip_on=True)
    finish(axes, title, scale)
    axes.set_yticks([])

    def fit_rows(_: object = None) -> None:
        left, right = sorted(axes.get_xlim())
        pairs = zip(places, traces, strict=True)
        seen = np.concatenate([trace.intensity[(x >= left) & (x <= right)] for x, trace in pairs])
        height = (np.nan_to_num(seen).max(initial=0) or 1) / ROW_FILL
        for row, line, trace in zip(rows, lines, traces, strict=True):
            line.set_ydata(row + trace.intensity / height)
        counts = EngFormatter(sep="", places=1)(height)
        axes.set_ylabel(f"{scale.unit} ({counts} to a row)", fontsize=FONT_SIZE)

    fit_rows()
    axes.set_ylim(0, len(traces) + 0.1)
    axes.callbacks.connect("xlim_changed", fit_rows)


def plot_mirrored(
    axes: Axes,
    traces: Sequence[Trace],
    labels: Mapping[str, str],
    title: str,
    scale: Scale,
    selected: str | None,
) -> None:
    """Of two groups, one goes above. Otherwise the selected sample does, or the first."""
    groups = list(dict.fromkeys(trace.style for trace in traces))
    if len(traces) == 2:
        traces, top = told_apart(traces, labels), {traces[0].sample}
    elif len(groups) == 2:
        top = {trace.sample for trace in traces if trace.style == groups[0]}
    else:
        top = {next((t.sample for t in traces if t.sample == selected), traces[0].sample)}
    for upwards in (True, False):
        side = [trace for trace in traces if (trace.sample in top) == upwards]
        for trace in side:
            drawn = trace if upwards else replace(trace, intensity=-trace.intensity)
            draw_trace(axes, scale.places(trace), drawn, None)
        text = axes.annotate(
            _name_of(side, labels),
            (1, 0),
            (0, LABEL_POINTS if upwards else -LABEL_POINTS),
            xycoords=axes.get_yaxis_transform(),
            textcoords="offset points",
        )
        text.set(ha="right", va="center", fontsize=FONT_SIZE, parse_math=False)
    finish(axes, title, scale)
    axes.axhline(0, color=GREY, linewidth=0.6)
    axes.yaxis.set_major_formatter(lambda counts, _: EngFormatter(sep="")(abs(counts)))
    fit_height(axes)


def _name_of(traces: Sequence[Trace], labels: Mapping[str, str]) -> str:
    if len(traces) == 1:
        return shortened(labels[traces[0].sample])
    groups, samples = {trace.style.label for trace in traces}, counted(len(traces), "sample")
    return f"{shortened(groups.pop())} ({samples})" if len(groups) == 1 else samples
