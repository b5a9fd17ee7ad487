"""The lines that mark a peak's bounds, and dragging them or anything else in a plot."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from PyQt5.QtCore import QEvent, QObject, Qt
from PyQt5.QtGui import QMouseEvent

from peakloom.gui.plots.points import ink
from peakloom.gui.plots.selection_marks import selection_mark
from peakloom.gui.widgets.plot_panel import PlotPanel

REACH_PIXELS = 7
LEAST_DRAG_PIXELS = 3  # a click that slips is no edit
HEIGHT = 0.5  # of the plot
CURSORS = (Qt.CursorShape.SizeHorCursor, Qt.CursorShape.SizeVerCursor)

Point = tuple[float, float]


class BoundLines:
    def __init__(self, axes: Axes) -> None:
        self.minutes: Sequence[float] = ()
        style = {"color": ink(), "linewidth": 0.9, "linestyle": "--", "markevery": [1]}
        self._lines = [axes.axvline(0, 0, HEIGHT, visible=False, **style) for _ in range(2)]
        selection_mark(*self._lines, marker="none")

    def put(self, minutes: Sequence[float]) -> None:
        """With none, they are hidden."""
        self.minutes = minutes
        for side, line in enumerate(self._lines):
            line.set_visible(bool(minutes))
            if minutes:
                line.set_xdata([minutes[side]] * 2)

    def offer(self, draggable: bool) -> None:
        for line in self._lines:
            line.set_marker("s" if draggable else "none")


@dataclass(frozen=True, eq=False)
class Grip:
    """`place` is that of an upright line, or else one point or the two ends of a line.

    `follow` gets where the drag began, where it is, and whether it has ended.
    """

    axes: Axes
    place: float | np.ndarray
    follow: Callable[[Point, Point, bool], None]

    def gap(self, x: float, y: float) -> float:
        if not isinstance(self.place, np.ndarray):
            return float(abs(self.axes.transData.transform((self.place, 0))[0] - x))
        across, up = self.axes.transData.transform(self.place).T
        return math.hypot(x - np.clip(x, across[0], across[-1]), y - np.interp(x, across, up))


class BoundHandles(QObject):
    """It takes the mouse before matplotlib does, so a drag elsewhere still zooms."""

    enabled = False  # for an event that comes while Python collects it

    def __init__(self, panel: PlotPanel) -> None:
        super().__init__(panel)
        self._canvas = panel.canvas
        self._grips: Sequence[Grip] = ()
        self._held: tuple[Grip, Point] | None = None
        self.enabled = True
        self._canvas.installEventFilter(self)

    def offer(self, grips: Sequence[Grip]) -> None:
        """Of two within reach, the mouse takes the earlier."""
        self._grips, self._held = grips, None

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if not (self.enabled and isinstance(event, QMouseEvent)):
            return False
        if self._held:
            self._drag(event, *self._held)
            return True
        if not (grip := self._near(self._place(event))):
            if self._canvas.cursor().shape() in CURSORS:
                self._canvas.unsetCursor()
            return False
        if event.type() == QEvent.Type.MouseMove and not event.buttons():
            self._canvas.setCursor(CURSORS[isinstance(grip.place, np.ndarray)])
            return True
        if (event.type(), event.button()) == (
            QEvent.Type.MouseButtonPress,
            Qt.MouseButton.LeftButton,
        ):
            self._held = grip, self._place(event)
        return self._held is not None

    def _drag(self, event: QMouseEvent, grip: Grip, origin: Point) -> None:
        place, box = self._place(event), grip.axes.bbox
        if math.dist(place, origin) < LEAST_DRAG_PIXELS * self._canvas.devicePixelRatioF():
            place = origin
        place = min(max(place[0], box.x0), box.x1), place[1]
        if released := event.type() == QEvent.Type.MouseButtonRelease:
            self._held = None
        start, now = map(tuple, grip.axes.transData.inverted().transform([origin, place]).tolist())
        grip.follow(start, now, released)
        self._canvas.draw_idle()  # type: ignore[no-untyped-call]

    def _near(self, place: Point) -> Grip | None:
        reach = REACH_PIXELS * self._canvas.devicePixelRatioF()
        near = (g for g in self._grips if g.axes.bbox.contains(*place) and g.gap(*place) <= reach)
        return next(near, None)

    def _place(self, event: QMouseEvent) -> Point:
        """In matplotlib's pixels, which are the screen's and count from the bottom."""
        ratio = self._canvas.devicePixelRatioF()
        return event.x() * ratio, (self._canvas.height() - event.y()) * ratio
