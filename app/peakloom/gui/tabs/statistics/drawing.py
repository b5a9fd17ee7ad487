"""PCA, the volcano plot and a feature's values. Each returns the points that it drew."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from peakloom.gui.palette import COLOURS, DASHES, GREY, GroupStyle
from peakloom.gui.plots.axes import FONT_SIZE, HEADROOM, decorate
from peakloom.gui.plots.overlay import add_group_legend
from peakloom.gui.plots.points import decorate_plainly, ink
from peakloom.gui.tabs.statistics.figures import SIGNIFICANT_Q
from peakloom.gui.wording import shortened
from peakloom.model import Contrast, PrincipalComponents
from peakloom.model.arrays import Floats
from peakloom.name_lists import natural_order

LEAST_P = 1e-300  # a p of 0 has no logarithm
MARKERS = dict(zip(DASHES, "os^D", strict=True))
SPREAD = 0.22  # of the distance between groups, to either side
MOST_LEVEL_LABELS = 4
FOOTROOM = 0.04  # so that a point at 0 is whole


def plot_scores(
    axes: Axes, components: PrincipalComponents, pair: Sequence[int], styles: Sequence[GroupStyle]
) -> Floats:
    points: Floats = components.scores[:, list(pair)]
    _scatter(axes, points, styles)
    across, up = (f"PC{n + 1} ({components.explained[n]:.0%})" for n in pair)
    decorate_plainly(axes, "Principal components", across, up)
    axes.margins(0.12)
    add_group_legend(axes, styles, MARKERS)
    return points


def plot_volcano(axes: Axes, contrast: Contrast) -> Floats:
    change = contrast.log2_fold_change
    points = np.column_stack([change, -np.log10(np.maximum(contrast.p, LEAST_P))])
    significant = contrast.q < SIGNIFICANT_Q
    for chosen, size, colour, marker in (
        (~significant, 12, GREY, "o"),
        (significant & (change > 0), 26, COLOURS[1], "^"),
        (significant & (change <= 0), 26, COLOURS[0], "v"),
    ):
        axes.scatter(points[chosen, 0], points[chosen, 1], size, color=colour, marker=marker)
    axes.axvline(0, color=GREY, linewidth=0.6, zorder=0)
    title = (
        f"{significant.sum():,} of {np.isfinite(contrast.p).sum():,} differ at q < {SIGNIFICANT_Q}"
    )
    ratio = f"log2 ({shortened(contrast.group)} / {shortened(contrast.control)})"
    decorate_plainly(axes, title, ratio, "-log10 p")
    axes.margins(0.15, 0.1)
    return points


def plot_by_group(axes: Axes, area: Floats, styles: Sequence[GroupStyle], title: str) -> Floats:
    """A point for each sample, and a bar at each group's median."""
    labels = np.array([style.label for style in styles])
    groups = sorted(set(labels.tolist()), key=natural_order)
    across = np.zeros(len(area))
    for place, group in enumerate(groups):
        members = labels == group
        across[members] = place + np.linspace(-SPREAD, SPREAD, members.sum() + 2)[1:-1]
        if len(known := area[members & np.isfinite(area)]):
            axes.hlines(np.median(known), place - SPREAD, place + SPREAD, ink(), linewidth=1.2)
    points = np.column_stack([across, area])
    _scatter(axes, points, styles)
    decorate(axes, title, "", "Area")
    slanted = len(groups) > MOST_LEVEL_LABELS
    axes.set_xticks(
        range(len(groups)),
        [shortened(group) for group in groups],
        fontsize=FONT_SIZE - slanted,
        rotation=25 * slanted,
        ha="right" if slanted else "center",
        parse_math=False,
    )
    top = np.nanmax(area, initial=0) * HEADROOM or 1
    axes.set(xlim=(-0.5, len(groups) - 0.5), ylim=(-FOOTROOM * top, top))
    return points


def _scatter(axes: Axes, points: Floats, styles: Sequence[GroupStyle]) -> None:
    for style in dict.fromkeys(styles):
        x, y = points[[other == style for other in styles]].T
        axes.scatter(x, y, 30, color=style.colour, marker=MARKERS[style.dashes], alpha=0.85)
