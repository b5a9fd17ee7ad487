"""Two spectra head to tail, with how alike they are."""

from __future__ import annotations

import math

from matplotlib.axes import Axes

from peakloom.analysis.likeness import correlations
from peakloom.gui.palette import COLOURS
from peakloom.gui.plots.axes import FONT_SIZE
from peakloom.gui.plots.points import ink
from peakloom.gui.plots.spectrum import plot_mirror
from peakloom.gui.wording import shortened
from peakloom.model import LibraryEntry, Spectrum

REACH = 175  # per cent: room for each spectrum's name beyond the labels of its ions


def plot_likeness(axes: Axes, upper: tuple[str, Spectrum], lower: tuple[str, Spectrum]) -> None:
    plot_mirror(axes, upper[1], LibraryEntry(name=lower[0], spectrum=lower[1]))
    scores = correlations(upper[1], lower[1]).items()
    title = ", ".join(f"{name} {score:.2f}" for name, score in scores if math.isfinite(score))
    axes.set_title(title, loc="left", fontsize=FONT_SIZE)
    axes.set_ylim(-REACH, REACH)
    for label, y, side, colour in (
        (upper[0], 1, "top", ink()),
        (lower[0], 0, "bottom", COLOURS[0]),
    ):
        place = {"transform": axes.transAxes, "ha": "right", "va": side, "color": colour}
        axes.text(1, y, shortened(label), place, fontsize=FONT_SIZE - 1, parse_math=False)
