# mypy: allow-untyped-calls
"""A clustered heat map, with its trees, the samples' groups and its key around it."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import to_rgba_array
from matplotlib.patches import Patch
from matplotlib.ticker import FuncFormatter, Locator
from matplotlib.transforms import Bbox

from peakloom.analysis.clustering import Clustering
from peakloom.gui.palette import GREY, GroupStyle
from peakloom.gui.plots.axes import FONT_SIZE
from peakloom.gui.plots.points import ink
from peakloom.gui.plots.selection_marks import selection_mark
from peakloom.gui.tabs.statistics.point_labels import POINTS_IN_INCH
from peakloom.gui.wording import ends_of
from peakloom.name_lists import natural_order

# In inches, so that the labels have room at any size.
TREE, STRIP, GAP, TITLE, KEY, LEGEND, LETTER = 0.45, 0.1, 0.04, 0.26, 0.62, 0.24, 0.078
TITLE_LETTER, TITLE_LINE = 0.085, 0.17
LABEL_SIZE = FONT_SIZE - 1
LEAST_LABEL_SIZE = 5
NO_ROOM = "(no room for names)"
LEAST_SHARE = 0.25  # of the figure's width and height is the map's, however long the labels
FULL_COLOUR = 2.5  # standard deviations
MOST_IN_LEGEND = 8
ABSENT_INK = "#202020"  # on the map's own colours, whatever the theme


class _Labels(Locator):
    """A tick for each row or column in view, in smaller type if need be, or one that says why not.

    The labels are measured whenever they are drawn, since zooming and saving change the room.
    """

    def __init__(self, axes: Axes, side: int, labels: Sequence[str]) -> None:
        self._axes, self._side, self._size, self._fits = axes, side, float(LABEL_SIZE), True
        self._texts = dict(enumerate(labels))
        self._inches = self._wanted = LETTER * max(map(len, labels))
        self._own = axes.yaxis if side else axes.xaxis
        self._own.set_major_locator(self)
        self._own.set_major_formatter(FuncFormatter(self._text))

    def __call__(self) -> Sequence[float]:
        low, high = sorted(self._own.get_view_interval())
        points = POINTS_IN_INCH * self._axes.bbox.size[self._side] / self._axes.figure.dpi
        size = min(round(points / (high - low), 1), LABEL_SIZE)
        self._fits = size >= LEAST_LABEL_SIZE
        if (size := size if self._fits else LABEL_SIZE) != self._size:
            self._size = size
            self._own.set_tick_params(labelsize=size)
        return [n for n in self._texts if low <= n <= high] if self._fits else [(low + high) / 2]

    def _text(self, place: float, _: int | None) -> str:
        if not self._fits:
            return NO_ROOM * self._side
        letters = round(self._inches / LETTER * LABEL_SIZE / self._size)
        # Ticks are made while drawing, too late to tell each that a dollar sign is no formula.
        return ends_of(self._texts.get(round(place), ""), letters).replace("$", r"\$")

    def take(self, most_inches: float) -> float:
        """The room that they get beside the map. Those that need more are cut short."""
        self._inches = max(min(self._wanted, most_inches - 2 * GAP), 0)
        return self._inches + 2 * GAP


def plot_heat_map(
    axes: Axes,
    clustering: Clustering,
    *,
    title: str,
    features: Sequence[str],
    samples: Sequence[str],
    styles: Sequence[GroupStyle],
    absent: np.ndarray,
) -> None:
    """The labels, styles and `absent` cells are in the clustering's order."""
    colours = colormaps["RdBu_r"].with_extremes(bad=GREY)
    height, width = clustering.scores.shape
    axes.set_axis_on()
    edges = np.arange(width + 1) - 0.5, np.arange(height + 1) - 0.5
    mesh = axes.pcolormesh(*edges, clustering.scores, cmap=colours)
    mesh.set_clim(-FULL_COLOUR, FULL_COLOUR)
    axes.scatter(np.nonzero(absent)[1], np.nonzero(absent)[0], 3, color=ABSENT_INK, linewidths=0)
    axes.spines[:].set_visible(False)
    axes.yaxis.tick_right()
    axes.tick_params(length=0, labelsize=LABEL_SIZE)
    axes.tick_params(axis="x", labelrotation=90)
    columns, rows = _Labels(axes, 0, samples), _Labels(axes, 1, features)
    corner: dict[str, Any] = {"xycoords": "figure fraction", "textcoords": "offset points"}
    heading = axes.annotate(
        title, (0, 1), (4, -4), va="top", size=FONT_SIZE + 1, parse_math=False, **corner
    )

    def locate(*_: object) -> Bbox:
        """The title takes more lines on narrow paper."""
        across, up = np.divide(axes.figure.bbox.size, axes.figure.dpi).tolist()
        lines = textwrap.wrap(title, max(int(across / TITLE_LETTER), 1))
        heading.set_text("\n".join(lines))
        above = TITLE + TITLE_LINE * (len(lines) - 1) + TREE + STRIP + 2 * GAP
        before = KEY + TREE + GAP
        right = rows.take((1 - LEAST_SHARE) * across - before)
        below = columns.take((1 - LEAST_SHARE) * up - above - LEGEND)
        return _inside(axes, before, below + LEGEND, right, above)

    axes.set_axes_locator(locate)
    left = _beside(axes, lambda w, h: (-TREE - GAP, 0, TREE, h))
    left.add_collection(_branches(clustering.row_tree[..., ::-1]))
    left.set_xlim(1.02 * clustering.row_tree[..., 1].max(initial=1), 0)
    top = _beside(axes, lambda w, h: (0, h + STRIP + 2 * GAP, w, TREE))
    top.add_collection(_branches(clustering.column_tree))
    top.set_ylim(0, 1.02 * clustering.column_tree[..., 1].max(initial=1))
    strip = _beside(axes, lambda w, h: (0, h + GAP, w, STRIP))
    strip.pcolormesh(edges[0], [0, 1], to_rgba_array([style.colour for style in styles])[None])
    axes.callbacks.connect("ylim_changed", lambda _: left.set_ylim(axes.get_ylim()))
    for follower in (top, strip):
        axes.callbacks.connect("xlim_changed", lambda _, f=follower: f.set_xlim(axes.get_xlim()))
    axes.set(xlim=(-0.5, width - 0.5), ylim=(height - 0.5, -0.5))
    _add_key(_beside(axes, lambda w, h: (-TREE - STRIP - 3 * GAP, 0.25 * h, STRIP, h / 2)), colours)
    _add_legend(axes, styles, bool(absent.any()))


def mark_cell(axes: Axes, clustering: Clustering, row: int | None, column: int | None) -> None:
    """Frame the selected feature's row, and the selected sample's column."""
    frame: dict[str, Any] = {"fill": False, "edgecolor": ink(), "linewidth": 1.2}
    for place in np.flatnonzero(clustering.rows == row):
        selection_mark(axes.axhspan(place - 0.5, place + 0.5, **frame))
    for place in np.flatnonzero(clustering.columns == column):
        selection_mark(axes.axvspan(place - 0.5, place + 0.5, **frame))


def _inside(axes: Axes, left: float, bottom: float, right: float, top: float) -> Bbox:
    width, height = np.divide(axes.figure.bbox.size, axes.figure.dpi)
    x, y = left / width, bottom / height
    return Bbox.from_bounds(
        x, y, max(1 - x - right / width, LEAST_SHARE), max(1 - y - top / height, LEAST_SHARE)
    )


def _beside(axes: Axes, bounds: Callable[[float, float], Sequence[float]]) -> Axes:
    """`bounds` turns the map's size into the inset's place from its lower left, all in inches."""

    def locate(*_: object) -> Bbox:
        dpi, (x, y) = axes.figure.dpi, axes.bbox.min
        inches = Bbox.from_bounds(*bounds(*np.divide(axes.bbox.size, dpi)))
        return Bbox((inches.get_points() * dpi + (x, y)) / axes.figure.bbox.size)

    inset = axes.inset_axes((0, 0, 1, 1))
    inset.set(axes_locator=locate, navigate=False)
    inset.set_axis_off()
    return inset


def _branches(tree: np.ndarray) -> LineCollection:
    return LineCollection(list(tree), colors=ink(), linewidths=0.7)


def _add_key(key: Axes, colours: Any) -> None:
    levels = np.linspace(-FULL_COLOUR, FULL_COLOUR, 65)
    key.set_axis_on()
    key.pcolormesh([0, 1], levels, levels[1:, None], cmap=colours, rasterized=True)
    key.set(xticks=[], yticks=[-2, 0, 2])
    key.tick_params(length=2, pad=1, labelsize=LABEL_SIZE)
    key.set_ylabel("z-score of log area", fontsize=LABEL_SIZE, labelpad=1)


def _add_legend(axes: Axes, styles: Sequence[GroupStyle], any_absent: bool) -> None:
    groups = sorted(set(styles), key=lambda style: natural_order(style.label))
    entries: list[tuple[str, Any]] = []
    if 1 < len(groups) <= MOST_IN_LEGEND:
        entries = [(style.label, Patch(color=style.colour)) for style in groups]
    if any_absent:
        entries.append(("absent", axes.scatter([], [], 5, color=ink(), linewidths=0)))
    if entries:
        legend = axes.legend(
            [handle for _, handle in entries],
            [" "] * len(entries),  # filled in below, or a leading underscore would hide an entry
            loc="lower center",
            bbox_to_anchor=(0.5, 0),
            bbox_transform=axes.figure.transFigure,
            ncols=len(entries),
            fontsize=LABEL_SIZE,
            frameon=False,
            borderaxespad=0,
            handlelength=0.9,
            handletextpad=0.4,
            columnspacing=1,
        )
        for text, (label, _) in zip(legend.get_texts(), entries, strict=True):
            text.set(text=label, parse_math=False)
