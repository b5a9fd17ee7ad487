"""The look and the zoom that all plots share."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter

from peakloom.gui.palette import GREY
from peakloom.gui.plots.ticks import STEPS, RoomyTicks

FONT_SIZE = 9
HEADROOM = 1.12  # above the tallest point, where labels go


class TopBand(Artist):
    """Something that needs the upper `share` of a plot to itself."""

    share = 0.4


def decorate(axes: Axes, title: str, across: str, up: str) -> None:
    axes.set_axis_on()
    axes.set_title(title, loc="left", fontsize=FONT_SIZE + 1, parse_math=False)
    axes.set_xlabel(across, fontsize=FONT_SIZE)
    axes.set_ylabel(up, fontsize=FONT_SIZE)
    axes.tick_params(labelsize=FONT_SIZE)
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.locator_params(axis="y", nbins="auto", steps=STEPS)
    axes.xaxis.set_major_locator(RoomyTicks(FONT_SIZE))
    axes.yaxis.set_major_formatter(EngFormatter(sep=""))
    axes.spines[["top", "right"]].set_visible(False)


def empty(axes: Axes) -> None:
    """Far quicker than `clear`, for a plot that is then decorated again."""
    for artist in (*axes.lines, *axes.collections, *axes.texts, axes.get_legend()):
        if artist:
            artist.remove()
    axes.set_title("", loc="left")
    axes.relim()
    axes.set_autoscale_on(True)


def explain_absence(axes: Axes, message: str) -> None:
    axes.set_axis_off()
    place = {"transform": axes.transAxes, "ha": "center", "va": "center"}
    axes.text(0.5, 0.5, message, place, color=GREY, fontsize=FONT_SIZE + 1, parse_math=False)


def fit_height(axes: Axes) -> None:
    """Scale the intensity axis to the curves that are in view."""
    left, right = axes.get_xlim()
    top = bottom = 0.0
    for line in axes.lines:
        if line.get_transform() is axes.transData:
            across, up = np.asarray(line.get_xydata()).T
            visible = up[(across >= left) & (across <= right) & np.isfinite(up)]
            top, bottom = visible.max(initial=top), visible.min(initial=bottom)
    bands = [artist.share for artist in axes.artists if isinstance(artist, TopBand)]
    top = bottom + (top - bottom) / (1 - max(bands)) if bands else top * HEADROOM
    axes.set_ylim(bottom, top if top > bottom else 1)


def zoom(axes: Axes, centre: float, factor: float) -> None:
    """Magnify the horizontal axis about `centre`, and fit the height to what is then in view."""
    left, right = axes.get_xlim()
    axes.set_xlim(centre - (centre - left) / factor, centre + (right - centre) / factor)
    fit_height(axes)
