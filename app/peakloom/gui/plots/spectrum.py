"""A mass spectrum as sticks."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from peakloom.gui.palette import COLOURS, GREY
from peakloom.gui.plots.axes import FONT_SIZE, HEADROOM, decorate
from peakloom.gui.plots.points import ink
from peakloom.gui.wording import shortened
from peakloom.model import LibraryEntry, Spectrum
from peakloom.model.arrays import Floats
from peakloom.numerics import nominal_mass

MOST_LABELS = 8
DIGIT_WIDTH = 0.025  # of the width of the plot
WEAKEST_LABELLED_PERCENT = 2
MARGIN_MZ = 10
MIRROR_REACH = 125  # percent: room for the labels of both base peaks
QUANTIFIER_COLOUR = COLOURS[1]


def plot_spectrum(axes: Axes, spectrum: Spectrum, quant_mz: float | None = None) -> None:
    """Relative to the base peak, with the strongest ions labelled and the quantifier marked."""
    mz, percent = spectrum.mz, 100 * spectrum.intensity / (spectrum.intensity.max() or 1)
    # The limits come first, or matplotlib would work out its own.
    axes.set_xlim(mz[0] - MARGIN_MZ, mz[-1] + MARGIN_MZ)
    axes.set_ylim(percent.min(initial=0), percent.max() * HEADROOM or 1)
    draw_sticks(axes, mz, percent, color=ink(), linewidth=1)
    first = []
    if quant_mz is not None:
        nearest = int(np.abs(mz - quant_mz).argmin())
        if nominal_mass(mz[nearest]) == nominal_mass(quant_mz):
            first = [nearest]
            draw_sticks(axes, mz[first], percent[first], color=QUANTIFIER_COLOUR, linewidth=2.4)
    decorate(axes, "Spectrum", "m/z", "% of base peak")
    _label_ions(axes, mz, percent, first)


def plot_mirror(axes: Axes, spectrum: Spectrum, entry: LibraryEntry) -> None:
    """The measured spectrum upwards, and the library's downwards."""
    for shown, side, colour in ((spectrum, 1, ink()), (entry.spectrum, -1, COLOURS[0])):
        if shown:
            percent = side * 100 * shown.intensity / (shown.intensity.max() or 1)
            draw_sticks(axes, shown.mz, percent, color=colour, linewidth=1)
            _label_ions(axes, shown.mz, percent, [])
    decorate(axes, f"Below: {shortened(entry.name)}", "m/z", "% of base peak")
    axes.yaxis.set_major_formatter(lambda percent, _: f"{abs(percent):g}")
    axes.axhline(0, color=GREY, linewidth=0.6)
    mz = np.concatenate([spectrum.mz, entry.spectrum.mz])
    axes.set_xlim(mz.min() - MARGIN_MZ, mz.max() + MARGIN_MZ)
    axes.set_ylim(-MIRROR_REACH, MIRROR_REACH)


def mz_label(mz: float) -> str:
    return f"{round(mz, 3):g}"


def _label_ions(axes: Axes, mz: Floats, percent: Floats, first: list[int]) -> None:
    for ion in _labelled(mz, np.abs(percent), first):
        upwards = percent[ion] >= 0
        axes.annotate(
            mz_label(mz[ion]),
            (mz[ion], percent[ion]),
            (0, 2 if upwards else -2),
            textcoords="offset points",
            ha="center",
            va="baseline" if upwards else "top",
            fontsize=FONT_SIZE - 1,
            color=QUANTIFIER_COLOUR if ion in first else ink(),
            fontweight="bold" if ion in first else "normal",
        )


def draw_sticks(axes: Axes, mz: Floats, heights: Floats, *, color: str, linewidth: float) -> None:
    """One broken line, which draws faster than a line for each ion."""
    tops = np.column_stack([np.zeros(len(mz)), heights, np.full(len(mz), np.nan)])
    axes.plot(mz.repeat(3), tops.ravel(), color=color, linewidth=linewidth, solid_capstyle="butt")


def _labelled(mz: Floats, percent: Floats, first: list[int]) -> list[int]:
    masses = mz.tolist()
    digit = DIGIT_WIDTH * (masses[-1] - masses[0] + 2 * MARGIN_MZ)
    chosen = {ion: len(mz_label(masses[ion])) for ion in first}  # with the letters of each label
    for ion in np.argsort(-percent).tolist():
        if len(chosen) == MOST_LABELS or percent[ion] < WEAKEST_LABELLED_PERCENT:
            break
        own = len(mz_label(masses[ion]))
        if all(abs(masses[n] - masses[ion]) > digit * (own + chosen[n]) / 2 for n in chosen):
            chosen[ion] = own
    return list(chosen)
