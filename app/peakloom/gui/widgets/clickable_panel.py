# mypy: allow-untyped-calls
"""Plots that can be clicked as well as zoomed."""

from __future__ import annotations

import math

from matplotlib.backend_bases import Event, MouseButton, MouseEvent
from PyQt5.QtCore import pyqtSignal

from peakloom.gui.widgets.plot_panel import ZOOM_FOR_A_NOTCH, PlotPanel

DRAG_PIXELS = 5  # from here on matplotlib zooms


class ClickablePanel(PlotPanel):
    """The wheel zooms both ways in a plot of points or a map, which has no curve to fit."""

    clicked = pyqtSignal(MouseEvent)

    def __init__(self, plots: int = 1, *, quick: bool = False) -> None:
        super().__init__(plots, quick=quick)
        self._pressed = 0, 0
        self.canvas.mpl_connect("button_press_event", self._press)
        self.canvas.mpl_connect("button_release_event", self._release)

    def _press(self, event: Event) -> None:
        if isinstance(event, MouseEvent):
            self._pressed = event.x, event.y

    def _release(self, event: Event) -> None:
        if (
            isinstance(event, MouseEvent)
            and event.button is MouseButton.LEFT
            and event.inaxes
            and math.dist(self._pressed, (event.x, event.y)) < DRAG_PIXELS
        ):
            self.clicked.emit(event)

    def _zoom_by_wheel(self, event: Event) -> None:
        if not (isinstance(event, MouseEvent) and (axes := event.inaxes)):
            return
        if any(line.get_transform() is axes.transData for line in axes.lines):
            super()._zoom_by_wheel(event)
            return
        factor = ZOOM_FOR_A_NOTCH**event.step
        x, y = axes.transData.inverted().transform((event.x, event.y))
        axes.set(
            xlim=[x + (end - x) / factor for end in axes.get_xlim()],
            ylim=[y + (end - y) / factor for end in axes.get_ylim()],
        )
        self.toolbar.push_current()
        self.canvas.draw_idle()
