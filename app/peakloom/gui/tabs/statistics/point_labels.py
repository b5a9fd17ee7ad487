# mypy: allow-untyped-calls
"""Labels beside points, which keep clear of each other at any size and zoom."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.transforms import Bbox

from peakloom.gui.palette import GREY
from peakloom.gui.plots.axes import FONT_SIZE
from peakloom.model.arrays import Floats

POINTS_IN_INCH = 72
CLEARANCE = 3  # points around a label, which is about a marker's radius
GAPS = (5, 14, 26, 40, 60)  # points from a marker to its label, the nearest first
LINE_STEPS = 30
ENDS_CLEAR = 3  # times as much at either end, where a reader looks for the label's point
SIDES = ((1, 0), (-1, 0), (0, 1), (1, 1), (-1, 1), (1, -1), (-1, -1), (0, -1))
LEADER = {"arrowstyle": "-", "color": GREY, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 3}


class PointLabels(Artist):
    """It draws nothing itself, but places its labels just before they are drawn.

    The first label has the first choice. One that would hide a point or a label is left out. None
    stands on the other side of 0 from its point, where it would seem to have changed the other way.
    """

    def __init__(self, axes: Axes, points: Floats, texts: Mapping[int, str]) -> None:
        super().__init__()
        self._plot, self._points = axes, points[np.isfinite(points).all(axis=1)]
        self.set(zorder=0, in_layout=False)
        self.labels = [
            axes.annotate(
                text,
                tuple(points[point]),
                (0, 0),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=FONT_SIZE - 1,
                parse_math=False,
                in_layout=False,
                arrowprops=LEADER,
            )
            for point, text in texts.items()
        ]
        axes.add_artist(self)

    def draw(self, renderer: RendererBase) -> None:
        scale, frame = self._plot.figure.dpi / POINTS_IN_INCH, self._plot.bbox
        spots = self._plot.transData.transform(self._points)
        zero = self._plot.transData.transform((0, 0))[0]
        taken: list[Bbox] = []
        for label in self.labels:
            size = renderer.get_text_width_height_descent(
                label.get_text(), label.get_fontproperties(), False
            )
            half, own = np.array(size[:2]) / 2, self._plot.transData.transform(label.xy)
            label.set_visible(False)
            for offset in (np.array(side) * (half + gap * scale) for gap in GAPS for side in SIDES):
                box = Bbox([own + offset - half, own + offset + half])
                inside = frame.contains(*box.min) and frame.contains(*box.max)
                inside = inside and (own[0] - zero) * (own[0] + offset[0] - zero) >= 0
                if inside and _is_clear(box, own, spots, taken, CLEARANCE * scale):
                    label.xyann = tuple(offset / scale)
                    label.set_visible(frame.contains(*own))
                    taken.append(box)
                    break


def _is_clear(box: Bbox, own: Floats, spots: Floats, taken: list[Bbox], margin: float) -> bool:
    """Neither the label nor the line to it may touch another, or it would name the wrong point."""
    around = box.padded(margin)
    if around.count_contains(spots) or around.count_overlaps(taken):
        return False
    others = spots[np.hypot(*(spots - own).T) > 2 * margin]
    if box.padded(ENDS_CLEAR * margin, margin).count_contains(others):
        return False
    line = own + np.linspace(0, 1, LINE_STEPS)[:, None] * (box.get_points().mean(axis=0) - own)
    others = others[np.hypot(*(others - own).T) < np.hypot(*(line[-1] - own))]
    crossed = (np.linalg.norm(others[:, None] - line, axis=2) < margin).any()
    return not (crossed or any(other.count_contains(line) for other in taken))
