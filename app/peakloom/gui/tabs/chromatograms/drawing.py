"""Chromatograms on any scale, and a run as a map of time by m/z."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from peakloom.gui.palette import COLOURS, DASHES, GREY, GroupStyle
from peakloom.gui.plots.axes import decorate, fit_height
from peakloom.gui.plots.overlay import draw_trace, mark_place, show_legend
from peakloom.gui.plots.points import decorate_plainly, ink
from peakloom.gui.plots.selection_marks import selection_mark
from peakloom.gui.tabs.chromatograms.reading import MAP_COLUMNS, RunMap, Scale
from peakloom.gui.traces import Trace
from peakloom.model.arrays import Floats

MAP_DECADES = 4  # below the strongest ion, unless the user sets a threshold


def plot_samples(axes: Axes, traces: Sequence[Trace], scale: Scale, selected: str | None) -> None:
    for trace in traces:
        draw_trace(axes, scale.places(trace), trace, selected)


def told_apart(traces: Sequence[Trace], labels: Mapping[str, str]) -> list[Trace]:
    """A few samples are named in the legend, in their groups' colours unless two share one."""
    if len(traces) > len(COLOURS):
        return list(traces)
    colours = [trace.style.colour for trace in traces]
    if len(set(colours)) < len(colours):
        colours = list(COLOURS)
    return [
        replace(trace, style=GroupStyle(labels[trace.sample], colour))
        for trace, colour in zip(traces, colours, strict=False)
    ]


def plot_ions(axes: Axes, ions: Mapping[str, Trace], scale: Scale) -> None:
    """One sample's ions, by their labels."""
    entries = []
    for number, (label, trace) in enumerate(ions.items()):
        lap, place = divmod(number, len(COLOURS))
        (line,) = axes.plot(scale.places(trace), trace.intensity, gid=label, linewidth=1)
        line.set(color=COLOURS[place], linestyle=DASHES[lap % len(DASHES)])
        entries.append((label, line))
    show_legend(axes, entries)


def finish(axes: Axes, title: str, scale: Scale) -> None:
    decorate(axes, title, scale.heading, scale.unit)
    axes.margins(x=0)
    fit_height(axes)


def mark_cursor(axes: Axes, place: float, background: Sequence[float]) -> None:
    """With the scans that are subtracted there, in place of those drawn before."""
    for earlier in [drawn for drawn in axes.collections if drawn.get_gid() == "cursor"]:
        earlier.remove()
    spanning = axes.get_xaxis_transform()
    selection_mark(
        axes.vlines(place, 0, 1, ink(), "dotted", linewidth=1, transform=spanning, gid="cursor"),
        axes.vlines(background, 0, 1, GREY, alpha=0.15, lw=3, transform=spanning, gid="cursor"),
    )
    axes.figure.canvas.draw_idle()


def mark_feature(axes: Axes, place: float, label: str) -> None:
    mark_place(axes, place, label)
    selection_mark(axes.lines[-1], axes.texts[-1])


def plot_map(axes: Axes, found: RunMap, places: Floats, label: str, threshold: float) -> None:
    """`places` gives each scan's place on the axis. They need not be even, but the image's are."""
    top = float(found.intensity.max()) or 1.0
    least = threshold or top / 10**MAP_DECADES
    even = np.linspace(places[0], places[-1], MAP_COLUMNS)
    scans = np.interp(even, places, np.arange(len(places))).round().astype(int)
    image = found.intensity[:, scans // found.scans]
    bottom = found.lowest_mass - 0.5
    right = places[-1] if places[-1] > places[0] else places[0] + 1
    axes.imshow(
        np.ma.masked_less(image, least),
        cmap="viridis",
        norm=LogNorm(least, max(top, 2 * least)),
        aspect="auto",
        origin="lower",
        extent=(places[0], right, bottom, bottom + len(image) * found.masses),
    )
    decorate_plainly(axes, f"Ions from {least:,.0f} (violet) to {top:,.0f} (yellow)", label, "m/z")
