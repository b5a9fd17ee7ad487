# mypy: allow-untyped-calls
"""Saving a drawn figure, or one of its plots, at a size for print."""

from __future__ import annotations

import io
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from peakloom.gui.plots.recolouring import recolour
from peakloom.gui.plots.selection_marks import without_selection
from peakloom.gui.theme import LIGHT, current_theme
from peakloom.model.errors import unwritable
from peakloom.workflow.results.overwriting import check_confirmed

FORMATS = {"PNG image (*.png)": ".png", "SVG drawing (*.svg)": ".svg", "PDF (*.pdf)": ".pdf"}
PRINT_DPI = 300
PREVIEW_DPI = 130  # at most, so that a small plot is previewed small
TRUETYPE = 42  # so that text stays editable, unlike in the default Type 3 fonts
CM_IN_INCH = 2.54
MARGIN_INCHES = 0.06
LEAST_SHARE = 0.3  # of the paper is the plot's, however long its labels are
FITTINGS = 3  # ticks change with the plot's size, and its labels with them


@dataclass(frozen=True)
class Sheet:
    """What is printed, and on how much paper. With no `plot`, it is the whole figure."""

    plot: Axes | None
    width_cm: float
    height_cm: float

    @property
    def inches(self) -> tuple[float, float]:
        return self.width_cm / CM_IN_INCH, self.height_cm / CM_IN_INCH


def save_figure(figure: Figure, path: Path, sheet: Sheet) -> None:
    """In the format of the name's ending."""
    check_confirmed(path)
    editable = rc_context({"svg.fonttype": "none", "pdf.fonttype": TRUETYPE})
    try:
        with editable, _for_print(figure, sheet):
            figure.savefig(path, dpi=PRINT_DPI)
    except OSError as error:
        raise unwritable(path, error) from error


def picture_of(figure: Figure, sheet: Sheet, most_across: int, most_up: int) -> bytes:
    """A PNG of what would be saved, within so many pixels."""
    (width, height), content = sheet.inches, io.BytesIO()
    dpi = min(most_across / width, most_up / height, PREVIEW_DPI)
    with _for_print(figure, sheet):
        figure.savefig(content, format="png", dpi=dpi)
    return content.getvalue()


@contextmanager
def _for_print(figure: Figure, sheet: Sheet) -> Iterator[None]:
    """On white paper whatever the theme. The figure on screen is put back as it was."""
    with ExitStack() as restoring:
        restoring.callback(figure.canvas.draw_idle)
        recolour(figure, current_theme(), LIGHT)
        restoring.callback(recolour, figure, LIGHT, current_theme())
        restoring.enter_context(without_selection(figure))
        restoring.callback(figure.set_size_inches, tuple(figure.get_size_inches()), forward=False)
        figure.set_size_inches(*sheet.inches, forward=False)
        if sheet.plot:
            place = sheet.plot.get_position(original=True).bounds
            twins = [a for a in figure.axes if a.get_position(original=True).bounds == place]
            for axes in figure.axes:
                restoring.callback(axes.set_visible, axes.get_visible())
                restoring.callback(axes.set_in_layout, axes.get_in_layout())
                restoring.callback(axes.set_position, axes.get_position(original=True))
                axes.set_visible(axes.get_visible() and axes in twins)
            restoring.callback(figure.set_layout_engine, figure.get_layout_engine() or "none")
            figure.set_layout_engine("none")
            _fill(figure, twins)
            for title in _titles(twins):
                restoring.callback(title.set_text, title.get_text())
                if _fold(title, figure.bbox.width - MARGIN_INCHES * figure.dpi):
                    _fill(figure, twins)
        yield


def _titles(plots: Sequence[Axes]) -> list[Text]:
    return [
        child
        for axes in plots
        for child in axes.get_children()
        if isinstance(child, Text) and child.get_text() == (axes.get_title("left") or None)
    ]


def _fold(title: Text, right_pixels: float) -> bool:
    """Break it into lines until it ends on the paper. Returns whether that was needed."""
    whole = title.get_text()
    for letters in range(len(whole) - 1, 0, -1):
        if title.get_window_extent().x1 <= right_pixels:
            break
        title.set_text(textwrap.fill(whole, letters))
    return title.get_text() != whole


def _fill(figure: Figure, plots: Sequence[Axes]) -> None:
    """Make them as large as their labels allow."""
    margins = MARGIN_INCHES / figure.get_size_inches()
    for _ in range(FITTINGS):
        drawn = [box for axes in plots if (box := axes.get_tightbbox(for_layout_only=True))]
        outer = Bbox.union(drawn).transformed(figure.transFigure.inverted())
        inner = plots[0].get_position()
        most = (1 - LEAST_SHARE) / 2
        before = np.minimum(np.subtract(inner.min, outer.min) + margins, most)
        after = np.minimum(np.subtract(outer.max, inner.max) + margins, most)
        for axes in plots:
            axes.set_position(Bbox([before, 1 - after]))
