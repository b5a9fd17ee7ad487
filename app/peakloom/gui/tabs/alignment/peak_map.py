"""The map of samples by time: a dot for each peak, and a line through each feature."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from peakloom.gui.curation.focus import Focus
from peakloom.gui.palette import COLOURS, GREY
from peakloom.gui.plots.axes import FONT_SIZE
from peakloom.gui.plots.points import ink
from peakloom.gui.plots.selection_marks import selection_mark
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.model import NO_PEAK, Warp
from peakloom.model.arrays import Floats, Integers

PEAK_COLOUR, ROW_COLOUR = COLOURS[1], COLOURS[0]
LONGEST_NAME = 18
NAME_END = 7  # names differ at either end: by the date, or by the replicate
NO_ROW = -1


@dataclass(frozen=True, eq=False, kw_only=True)
class PeakMap:
    """The peaks of the samples in view, end to end. `row` is in the table, or `NO_ROW`."""

    columns: range
    column: Integers
    position: Integers
    row: Integers
    linked: np.ndarray
    minutes: Floats
    area: Floats

    def find(self, column: int | None, position: int | None) -> np.ndarray:
        return np.flatnonzero((self.column == column) & (self.position == position))

    def brightness(self, bases: dict[int, int], strength: float) -> Floats:
        """Each area over that of its sample's base peak, which is the largest unless chosen."""
        shares = np.ones(len(self.area))
        for column in self.columns:
            own = self.column == column
            chosen = self.area[self.find(column, bases.get(column))].max(initial=0)
            if base := chosen or self.area[own].max(initial=0):
                shares[own] = self.area[own] / base
        return np.clip(shares * strength, 0, 1)


def read_map(focus: Focus, columns: range, only: np.ndarray | None) -> PeakMap:
    """With `only`, which says of each feature whether to draw it, the rest get no line."""
    parts = []
    for column in columns:
        peaks, held = focus.result.study.peak_lists[column], focus.table.cells.peak[:, column]
        rows = np.full(len(peaks), NO_ROW)
        rows[held[held != NO_PEAK]] = np.flatnonzero(held != NO_PEAK)
        warp = focus.result.alignment.warps[column] if focus.corrected else Warp()
        area = peaks.values("area")
        parts.append(
            {
                "column": np.full(len(peaks), column),
                "position": np.arange(len(peaks)),
                "row": rows,
                "minutes": warp.correct(peaks.rt_seconds) / SECONDS_IN_MINUTE,
                "area": np.nan_to_num(np.where(np.isnan(area), peaks.values("height"), area)),
            }
        )
    joined = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    joined["linked"] = joined["row"] != NO_ROW
    if only is not None:
        joined["linked"] &= only[joined["row"]]
    return PeakMap(columns=columns, **joined)


def plot_map(
    axes: Axes, peaks: PeakMap, brightness: Floats, focus: Focus, anchor: Focus | None
) -> None:
    order = np.lexsort((peaks.column, peaks.row))
    order = order[peaks.linked[order]]
    breaks = np.flatnonzero(np.diff(peaks.row[order])) + 1  # one broken line draws fastest
    path = [
        np.insert(v[order].astype(float), breaks, np.nan) for v in (peaks.minutes, peaks.column)
    ]
    axes.plot(*path, color=GREY, linewidth=0.6, alpha=0.6, zorder=1)
    own = peaks.row == focus.row
    bold = axes.plot(peaks.minutes[own], peaks.column[own], color=ROW_COLOUR, lw=2.5, zorder=2)
    selection_mark(*bold)
    faces = np.tile(to_rgba(PEAK_COLOUR), (len(brightness), 1))
    faces[:, 3] = brightness
    edges = np.where((peaks.row == NO_ROW)[:, None], to_rgba(GREY), to_rgba(PEAK_COLOUR, 0.3))
    dots = axes.scatter(peaks.minutes, peaks.column, 16, linewidths=0.6, zorder=3)
    dots.set(facecolor=faces, edgecolor=edges)
    for marked, marker, colour in ((focus, "s", ink()), (anchor, "o", ROW_COLOUR)):
        dot = peaks.find(marked.column, marked.peak) if marked else np.arange(0)
        style = {"marker": marker, "markersize": 12, "fillstyle": "none", "color": colour}
        (mark,) = axes.plot(peaks.minutes[dot], peaks.column[dot], zorder=4)
        mark.set(**style)
        selection_mark(mark)
    names = [focus.document.labels[focus.table.samples[column]] for column in peaks.columns]
    labels = [
        n if len(n) <= LONGEST_NAME else f"{n[: NAME_END + 3]}…{n[-NAME_END:]}" for n in names
    ]
    axes.set_axis_on()
    axes.set_yticks(peaks.columns, labels, parse_math=False)
    axes.set_ylim(peaks.columns.stop - 0.5, peaks.columns.start - 0.5)
    axes.set_xlabel("Corrected time (min)" if focus.corrected else "Time (min)", fontsize=FONT_SIZE)
    axes.tick_params(labelsize=FONT_SIZE - 1)
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.margins(x=0.01)
    axes.spines[["top", "right"]].set_visible(False)
