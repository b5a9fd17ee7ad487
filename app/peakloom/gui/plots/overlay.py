"""Several samples' curves over time: whole chromatograms, or one compound's peaks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Literal

from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from peakloom.gui.palette import GREY, Dashes, GroupStyle
from peakloom.gui.plots.axes import FONT_SIZE
from peakloom.gui.plots.points import ink
from peakloom.gui.plots.selection_marks import selection_mark
from peakloom.gui.traces import Trace
from peakloom.gui.wording import SECONDS_IN_MINUTE, shortened
from peakloom.model.arrays import Floats
from peakloom.name_lists import natural_order

MOST_IN_LEGEND = 10
SELECTED = {"linewidth": 1.6, "zorder": 3, "alpha": 1, "linestyle": "-"}
UNSELECTED = {"linewidth": 0.9, "zorder": 2, "alpha": 0.8}


def draw_trace(axes: Axes, places: Floats, trace: Trace, selected: str | None) -> None:
    (line,) = axes.plot(places, trace.intensity)
    style_trace(line, trace, selected)


def style_trace(line: Line2D, trace: Trace, selected: str | None) -> None:
    """In its group's colour or, if its sample is `selected`, in ink on top."""
    usual = {"color": trace.style.colour, "linestyle": trace.style.dashes, **UNSELECTED}
    line.update({"color": ink(), **SELECTED} if trace.sample == selected else usual)
    line.set_gid(trace.sample)
    selection_mark(line, **usual)


def add_legend(axes: Axes, traces: Sequence[Trace], selected: str | None = None) -> None:
    """Name the groups, if there are several, and the selected sample."""
    entries = _group_entries([trace.style for trace in traces], None)
    if named := selected and any(trace.sample == selected for trace in traces):
        entries.append((selected or "", Line2D([], [], color=ink())))
    show_legend(axes, entries)
    if named and (legend := axes.get_legend()):
        selection_mark(legend.get_texts()[-1], legend.get_lines()[-1])


def add_group_legend(
    axes: Axes, styles: Sequence[GroupStyle], markers: Mapping[Dashes, str]
) -> None:
    """For points, which may lie anywhere, so the legend goes where it hides fewest."""
    show_legend(axes, _group_entries(styles, markers), "best")


def _group_entries(
    styles: Sequence[GroupStyle], markers: Mapping[Dashes, str] | None
) -> list[tuple[str, Line2D]]:
    groups = sorted(set(styles), key=lambda s: (natural_order(s.label), s.colour))
    entries = []
    for style in groups[:MOST_IN_LEGEND] if len(groups) > 1 else ():
        line = Line2D([], [], color=style.colour, linestyle=style.dashes)
        if markers:
            line.set(linestyle="none", marker=markers[style.dashes], markersize=5)
        entries.append((style.label, line))
    if (more := len(groups) - MOST_IN_LEGEND) > 0:
        entries.append((f"and {more} more", Line2D([], [], linestyle="none")))
    return entries


def show_legend(
    axes: Axes,
    entries: Sequence[tuple[str, Line2D]],
    place: Literal["upper right", "best"] = "upper right",
) -> None:
    if not entries:
        return
    legend = axes.legend(
        [line for _, line in entries],
        [" "] * len(entries),  # filled in below, or a leading underscore would hide an entry
        loc=place,
        fontsize=FONT_SIZE - 1,
        edgecolor=GREY if place == "best" else "none",  # or its markers would pass for data
        handlelength=1.5,
    )
    for text, (label, _) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=shortened(label), parse_math=False)


def mark_time(axes: Axes, seconds: float, label: str) -> None:
    """Of what is selected, so a saved plot leaves it out."""
    mark_place(axes, seconds / SECONDS_IN_MINUTE, label)
    selection_mark(axes.lines[-1], axes.texts[-1])


def mark_place(axes: Axes, across: float, label: str) -> None:
    axes.axvline(across, color=GREY, linewidth=0.8, linestyle="--", zorder=0)
    place = {"transform": axes.get_xaxis_transform(), "va": "top"}
    axes.text(across, 1, f" {label}", place, fontsize=FONT_SIZE, clip_on=True, parse_math=False)
