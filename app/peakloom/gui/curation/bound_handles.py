"""The two lines that mark a peak's bounds, and dragging them."""

from __future__ import annotations

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from PyQt5.QtCore import QEvent, QObject, Qt, pyqtSignal
from PyQt5.QtGui import QMouseEvent

from peakloom.gui.plots.points import ink
from peakloom.gui.widgets.plot_panel import PlotPanel
from peakloom.gui.wording import SECONDS_IN_MINUTE

REACH_PIXELS = 7
LEAST_DRAG_PIXELS = 3  # a click that slips is no edit
HEIGHT = 0.5  # of the plot
ROOM = 0.15  # of the peak's width, kept in view outside each bound


class BoundHandles(QObject):
    """It takes the mouse before matplotlib does, so a drag elsewhere still zooms."""

    dragged = pyqtSignal(int, float)  # 0 for the start or 1 for the end, and the new seconds

    def __init__(self, panel: PlotPanel) -> None:
        super().__init__(panel)
        self._canvas = panel.canvas
        self._lines: list[tuple[int, Axes, Line2D]] = []
        self._bounds: Sequence[float] = ()
        self._held: tuple[int, Axes, int] | None = None
        self.enabled = True
        self._canvas.installEventFilter(self)

    def draw(self, plots: Sequence[Axes], bounds: Sequence[float]) -> None:
        self._lines, self._bounds, self._held = [], bounds, None
        for axes in plots:
            start, end = (seconds / SECONDS_IN_MINUTE for seconds in bounds)
            (left, right), room = axes.get_xlim(), ROOM * (end - start)
            for side, minutes in enumerate((start, end)):
                line = axes.axvline(minutes, 0, HEIGHT, color=ink(), linewidth=0.9, linestyle="--")
                if self.enabled:
                    line.set(marker="s", markersize=6, markevery=[1])
                self._lines.append((side, axes, line))
            axes.set_xlim(min(left, start - room), max(right, end + room))

    def eventFilter(self, watched: QObject | None, event: QEvent | None) -> bool:
        if not (self.enabled and isinstance(event, QMouseEvent)):
            return False
        if self._held:
            self._drag(event, *self._held)
            return True
        if not (near := self._near(event)):
            if self._canvas.cursor().shape() == Qt.CursorShape.SizeHorCursor:
                self._canvas.unsetCursor()
            return False
        if event.type() == QEvent.Type.MouseMove and not event.buttons():
            self._canvas.setCursor(Qt.CursorShape.SizeHorCursor)
            return True
        if event.type() == QEvent.Type.MouseButtonPress:
            self._held = (*near, event.x()) if event.button() == Qt.MouseButton.LeftButton else None
        return self._held is not None

    def _drag(self, event: QMouseEvent, side: int, axes: Axes, origin: int) -> None:
        minutes = float(axes.transData.inverted().transform(self._place(event))[0])
        released = event.type() == QEvent.Type.MouseButtonRelease
        # The lines go back until the edit is stored, since it may be refused.
        shown = self._bounds[side] / SECONDS_IN_MINUTE if released else minutes
        for own_side, _, line in self._lines:
            if own_side == side:
                line.set_xdata([shown, shown])
        self._canvas.draw_idle()  # type: ignore[no-untyped-call]
        if released:
            self._held = None
            if abs(event.x() - origin) >= LEAST_DRAG_PIXELS:
                self.dragged.emit(side, minutes * SECONDS_IN_MINUTE)

    def _near(self, event: QMouseEvent) -> tuple[int, Axes] | None:
        x, y = self._place(event)
        gaps = {
            (side, axes): abs(
                axes.transData.transform((self._bounds[side] / SECONDS_IN_MINUTE, 0))[0] - x
            )
            for side, axes, _ in self._lines
            if axes.bbox.contains(x, y)
        }
        nearest = min(gaps, key=gaps.__getitem__, default=None)
        reach = REACH_PIXELS * self._canvas.devicePixelRatioF()
        return nearest if nearest and gaps[nearest] <= reach else None

    def _place(self, event: QMouseEvent) -> tuple[float, float]:
        """In matplotlib's pixels, which are the screen's and count from the bottom."""
        ratio = self._canvas.devicePixelRatioF()
        return event.x() * ratio, (self._canvas.height() - event.y()) * ratio
