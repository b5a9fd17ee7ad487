"""One cell's trace, baseline, neighbours and area, which follow the mouse as they are dragged."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Polygon

from peakloom.gui.curation.areas import outline as look
from peakloom.gui.curation.areas.outline import Outline, area_text, attempted, with_bound
from peakloom.gui.curation.areas.reading import ShownCell
from peakloom.gui.curation.bound_handles import BoundLines, Grip, Point
from peakloom.gui.plots.axes import FONT_SIZE, decorate
from peakloom.gui.plots.points import ink
from peakloom.gui.plots.selection_marks import selection_mark
from peakloom.gui.wording import SECONDS_IN_MINUTE, ends_of
from peakloom.model import State
from peakloom.workflow.edits.command import Command
from peakloom.workflow.edits.picture import Picture

NOTHING = "This sample has no raw signal and no profile here."
FILLED, OFFERED = 0.45, 0.12  # how opaque an area is, and one that an empty cell would get
KEY = (
    ("Area", look.AREA_COLOUR),
    ("Neighbours", look.NEIGHBOUR_COLOUR),
    ("Baseline", look.BASELINE_COLOUR),
)
KEY_LINE_POINTS = 11
LONGEST_NAME = 23  # letters in the title, which must have room for the whole number


class CellPlot:
    """Its artists are made once, since making them anew takes longer than drawing them."""

    def __init__(self, axes: Axes, submit: Callable[[Command], object]) -> None:
        self.axes, self._submit = axes, submit
        self.cell: ShownCell | None = None
        decorate(axes, "", "", "Counts")
        small = {"fontsize": FONT_SIZE - 1, "va": "top", "parse_math": False}
        self.notes = axes.text(0.01, 0.99, "", small, transform=axes.transAxes, color=ink())
        for line, (word, colour) in enumerate(KEY):
            shift = 0, -KEY_LINE_POINTS * line
            place = {"xycoords": "axes fraction", "textcoords": "offset points", "ha": "right"}
            axes.annotate(word, (1, 0.99), shift, color=colour, weight="bold", **place, **small)  # type: ignore[arg-type]
        self.neighbours, self.area, self.deficit = (
            Polygon(np.zeros((1, 2)), facecolor=colour, alpha=FILLED, linewidth=0)
            for colour in (look.NEIGHBOUR_COLOUR, look.AREA_COLOUR, look.BASELINE_COLOUR)
        )
        for patch in (self.neighbours, self.area, self.deficit):
            axes.add_artist(patch)
        (self.trace,) = axes.plot([], [], color=ink(), linewidth=1)
        (self.baseline,) = axes.plot([], [], color=look.BASELINE_COLOUR, marker="o", zorder=4)
        selection_mark(self.baseline, marker="none")
        self.bounds = BoundLines(axes)

    def show(self, cell: ShownCell | None, across: str, *, editable: bool) -> list[Grip]:
        self.cell, picture = cell, cell and cell.picture
        for artist in (*self.axes.lines, *self.axes.patches, *self.axes.texts[1:]):
            artist.set_visible(bool(picture))
        self.axes.axison = bool(picture)
        if not (cell and picture):
            self.axes.set_title("", loc="left")
            self.notes.set_text(NOTHING if cell else "")
            return []
        heights = self._draw(cell, picture).heights
        self.notes.set_text("\n".join(cell.remarks))
        self.axes.xaxis.label.set_text(across)
        self.axes.set(xlim=cell.warp.correct(cell.span) / SECONDS_IN_MINUTE, ylim=heights)
        self.baseline.set(markersize=5 * editable, visible=picture.raw is not None)
        self.bounds.offer(editable)
        if not editable:
            return []
        ends = np.array(self.baseline.get_xydata())
        moves = [(partial(self._tilt, picture, (n,)), ends[[n]]) for n in (0, 1)]
        grips = [self._grip(move, place) for move, place in moves if picture.raw]
        for side in (0, 1):
            grips.append(self._grip(partial(self._slide, cell, side), self.bounds.minutes[side]))
        if picture.raw:
            grips.append(self._grip(partial(self._tilt, picture, (0, 1)), ends))
        return grips

    def _draw(self, cell: ShownCell, picture: Picture) -> Outline:
        shapes = Outline.of(picture, cell.warp)
        self.trace.set_data(*shapes.trace.T)
        self.baseline.set_data(*shapes.baseline.T)
        self.neighbours.set_xy(shapes.neighbours)
        self.area.set(xy=shapes.area, alpha=OFFERED if math.isnan(picture.area) else FILLED)
        self.deficit.set_xy(shapes.deficit)
        self.bounds.put(shapes.baseline[:, 0].tolist())
        state = (cell.state if picture is cell.picture else State.MANUAL).name.lower()
        value = state if math.isnan(picture.area) else f"area {area_text(picture.area)}, {state}"
        title = f"{ends_of(cell.label, LONGEST_NAME)}: {value}"
        self.axes.set_title(title, loc="left", y=1, fontsize=FONT_SIZE + 1, parse_math=False)
        return shapes

    def _grip(
        self, move: Callable[[Point, Point], Picture | None], place: float | np.ndarray
    ) -> Grip:
        cell = self.cell
        assert cell is not None and cell.picture is not None
        stored = cell.picture

        def follow(origin: Point, point: Point, released: bool) -> None:
            changed = move(origin, point)
            # The picture goes back until the edit is stored, since it may be refused.
            self._draw(cell, stored if released or not changed else changed)
            self.notes.set_text("\n".join(cell.remarks) * released)
            if released and changed and point != origin:
                self._submit(cell.edit(changed))

        return Grip(self.axes, place, follow)

    @staticmethod
    def _slide(cell: ShownCell, side: int, _: Point, point: Point) -> Picture | None:
        assert cell.picture is not None
        return with_bound(
            cell.picture, side, float(cell.warp.restore(point[0] * SECONDS_IN_MINUTE))
        )

    @staticmethod
    def _tilt(
        picture: Picture, sides: tuple[int, ...], origin: Point, point: Point
    ) -> Picture | None:
        first, last = (picture.levels[n] + (point[1] - origin[1]) * (n in sides) for n in (0, 1))
        return attempted(picture, levels=(first, last))
