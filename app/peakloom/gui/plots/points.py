"""Points that stand for samples or features, and finding the one under the mouse."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.ticker import ScalarFormatter

from peakloom.gui.plots.axes import FONT_SIZE, decorate
from peakloom.gui.plots.selection_marks import selection_mark
from peakloom.gui.wording import shortened

REACH_INCHES = 0.12


def ink() -> str:
    """The theme's colour for text, and for whatever is selected."""
    return str(rcParams["text.color"])


def decorate_plainly(axes: Axes, title: str, across: str, up: str) -> None:
    """For heights that are no counts, where 0.5 must not read as 500m."""
    decorate(axes, title, across, up)
    axes.yaxis.set_major_formatter(ScalarFormatter(useOffset=False))
    axes.xaxis.label.set_parse_math(False)


def ring(axes: Axes, point: Sequence[float] | np.ndarray, label: str) -> None:
    """Mark the selected point. Its label goes towards the middle, to stay inside the plot."""
    if not np.isfinite(point).all():
        return
    x, y = point
    circle = axes.scatter(x, y, 130, facecolors="none", edgecolors=ink(), linewidths=1.5, zorder=4)
    on_right = x > np.mean(axes.get_xlim())
    words = axes.annotate(
        shortened(label),
        (x, y),
        (-8 if on_right else 8, 5),
        textcoords="offset points",
        ha="right" if on_right else "left",
        fontsize=FONT_SIZE - 1,
        parse_math=False,
    )
    selection_mark(circle, words)


def nearest(axes: Axes, points: np.ndarray, x_pixels: float, y_pixels: float) -> int | None:
    """Which of the `points` is under the mouse, if any."""
    if not len(points):
        return None
    gaps = np.hypot(*(axes.transData.transform(points) - (x_pixels, y_pixels)).T)
    best = int(np.where(np.isfinite(gaps), gaps, np.inf).argmin())
    return best if gaps[best] <= REACH_INCHES * axes.figure.dpi else None
