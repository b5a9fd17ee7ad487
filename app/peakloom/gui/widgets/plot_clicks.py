"""Clicks on a plot, told apart from the drags that zoom it."""

from __future__ import annotations

import math
from collections.abc import Callable

from matplotlib.backend_bases import Event, MouseButton, MouseEvent

from peakloom.gui.widgets.plot_panel import PlotPanel

DRAG_PIXELS = 5  # from here on matplotlib zooms


def on_click(panel: PlotPanel, clicked: Callable[[MouseEvent], object]) -> None:
    pressed = [0, 0]

    def press(event: Event) -> None:
        if isinstance(event, MouseEvent):
            pressed[:] = event.x, event.y

    def release(event: Event) -> None:
        if (
            isinstance(event, MouseEvent)
            and event.button is MouseButton.LEFT
            and event.inaxes
            and math.dist(pressed, (event.x, event.y)) < DRAG_PIXELS
        ):
            clicked(event)

    panel.canvas.mpl_connect("button_press_event", press)
    panel.canvas.mpl_connect("button_release_event", release)
