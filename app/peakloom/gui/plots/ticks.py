"""Ticks along a horizontal axis, as many as their labels have room for."""

from __future__ import annotations

import math
from collections.abc import Sequence

from matplotlib.axis import Axis
from matplotlib.ticker import Locator, MaxNLocator

STEPS = (1, 2, 5, 10)
MOST_BINS = 9
DIGIT_EMS, GAP_EMS = 0.64, 1.2
POINTS_IN_INCH = 72


class RoomyTicks(Locator):
    """matplotlib reckons with labels of three digits. Times such as 12.345 are twice as wide."""

    def __init__(self, font_points: float) -> None:
        self._font_points = font_points

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        return self.tick_values(*self.axis.get_view_interval())

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        assert isinstance(self.axis, Axis)
        axes = self.axis.axes
        ems = axes.bbox.width / axes.figure.dpi * POINTS_IN_INCH / self._font_points
        for bins in range(MOST_BINS, 0, -1):
            ticks = MaxNLocator(bins, steps=STEPS, min_n_ticks=1).tick_values(vmin, vmax)
            step = ticks[1] - ticks[0]
            decimals = max(0, math.ceil(-math.log10(step) - 1e-6))
            digits = max(len(f"{tick:.{decimals}f}") for tick in ticks)
            if step * ems >= (digits * DIGIT_EMS + GAP_EMS) * abs(vmax - vmin):
                break
        return ticks
