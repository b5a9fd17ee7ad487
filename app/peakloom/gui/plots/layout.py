"""Placing plots side by side."""

from __future__ import annotations

from matplotlib.figure import Figure
from matplotlib.layout_engine import LayoutEngine

LEFT, RIGHT, BOTTOM, TOP = 0.72, 0.15, 0.48, 0.28  # room for labels, in inches


class FixedMargins(LayoutEngine):
    """The labels are not measured, so the plots hold still from one row to the next."""

    _adjust_compatible = False
    _colorbar_gridspec = False

    def execute(self, fig: Figure) -> None:
        width, height = fig.get_size_inches()
        each = width / max(len(fig.axes), 1)
        if each > LEFT + RIGHT and height > BOTTOM + TOP:
            size = (each - LEFT - RIGHT) / width, (height - BOTTOM - TOP) / height
            for number, axes in enumerate(fig.axes):
                axes.set_position(((number * each + LEFT) / width, BOTTOM / height, *size))
