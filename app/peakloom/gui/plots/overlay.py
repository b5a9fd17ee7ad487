"""Several samples' curves over time: whole chromatograms, or one compound's peaks."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from peakloom.gui.palette import GREY
from peakloom.gui.plots.axes import FONT_SIZE, decorate, fit_height
from peakloom.gui.traces import Trace
from peakloom.gui.wording import SECONDS_IN_MINUTE, shortened
from peakloom.workflow.discovery import natural_order

MOST_IN_LEGEND = 10
SELECTED = {"color": "black", "linewidth": 1.6, "zorder": 3}


def plot_overlay(
    axes: Axes, traces: Sequence[Trace], *, title: str, corrected: bool, selected: str | None
) -> None:
    """Each trace in its group's colour, and that of the `selected` sample in black on top."""
    for trace in traces:
        seconds = trace.warp.correct(trace.rt_seconds) if corrected else trace.rt_seconds
        (line,) = axes.plot(seconds / SECONDS_IN_MINUTE, trace.intensity, gid=trace.sample)
        if trace.sample == selected:
            line.set(**SELECTED)
        else:
            line.set(color=trace.style.colour, linestyle=trace.style.dashes)
            line.set(linewidth=0.9, alpha=0.8)
    decorate(axes, title, "Corrected time (min)" if corrected else "Time (min)", "Counts")
    axes.margins(x=0)
    fit_height(axes)


def add_legend(axes: Axes, traces: Sequence[Trace], selected: str | None = None) -> None:
    """Name the groups, if there are several, and the selected sample."""
    styles = sorted(
        {trace.style for trace in traces}, key=lambda s: (natural_order(s.label), s.colour)
    )
    entries = [
        (style.label, Line2D([], [], color=style.colour, linestyle=style.dashes))
        for style in (styles[:MOST_IN_LEGEND] if len(styles) > 1 else ())
    ]
    if (more := len(styles) - MOST_IN_LEGEND) > 0:
        entries.append((f"and {more} more", Line2D([], [], linestyle="none")))
    if selected and any(trace.sample == selected for trace in traces):
        entries.append((selected, Line2D([], [], color="black")))
    if not entries:
        return
    legend = axes.legend(
        [line for _, line in entries],
        [" "] * len(entries),  # filled in below, or a leading underscore would hide an entry
        loc="upper right",
        fontsize=FONT_SIZE - 1,
        edgecolor="none",
        handlelength=1.5,
    )

    for text, (label, _) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=shortened(label), parse_math=False)


def mark_time(axes: Axes, seconds: float, label: str) -> None:
    minutes = seconds / SECONDS_IN_MINUTE
    axes.axvline(minutes, color=GREY, linewidth=0.8, linestyle="--", zorder=0)
    place = {"transform": axes.get_xaxis_transform(), "va": "top"}
    axes.text(minutes, 1, f" {label}", place, fontsize=FONT_SIZE, clip_on=True, parse_math=False)
