# mypy: allow-untyped-calls
"""Giving a drawn figure another theme's colours."""

from __future__ import annotations

import numpy as np
from matplotlib.collections import Collection
from matplotlib.colors import to_rgb, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.text import Text

from peakloom.gui.theme import Theme

COLOURED = (
    ((Text,), ("color",)),
    ((Line2D,), ("color", "markeredgecolor", "markerfacecolor")),
    ((Patch, Collection), ("facecolor", "edgecolor")),
)


def recolour(figure: Figure, old: Theme, new: Theme) -> None:
    """Swap the ink and the paper. The colours of the data stay."""
    for axes in figure.axes:
        axes.set_facecolor(new.paper)  # which outlasts clearing, unlike its patch
        axes.tick_params(which="both", colors=new.ink)  # for ticks that are yet to be made
    for artist in figure.findobj():
        if isinstance(artist, Collection) and artist.get_array() is not None:
            continue  # its colours stand for values
        for name in (
            name for kinds, names in COLOURED if isinstance(artist, kinds) for name in names
        ):
            colours = to_rgba_array(getattr(artist, f"get_{name}")())
            swapped = colours.copy()
            for before, after in ((old.ink, new.ink), (old.paper, new.paper)):
                swapped[np.isclose(colours[:, :3], to_rgb(before)).all(axis=1), :3] = to_rgb(after)
            if (swapped != colours).any():
                value = swapped if isinstance(artist, Collection) else tuple(swapped[0])
                getattr(artist, f"set_{name}")(value)
