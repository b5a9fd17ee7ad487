# mypy: allow-untyped-calls
"""A canvas on which Qt sets the text and the ticks, which take most of matplotlib's time."""

from __future__ import annotations

from functools import cache
from operator import attrgetter
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont
from matplotlib.legend import Legend
from matplotlib.spines import Spine
from matplotlib.text import Annotation, Text
from PyQt5 import sip
from PyQt5.QtCore import QPointF, QRect, QRectF
from PyQt5.QtGui import QColor, QFont, QFontDatabase, QFontMetricsF, QImage, QPainter

from peakloom.gui.plots.axes import FONT_SIZE
from peakloom.gui.plots.ticks import POINTS_IN_INCH
from peakloom.gui.theme import current_theme

# In ems, as matplotlib sets its lines.
ASCENT, DESCENT, LINE = 0.76, 0.24, 1.2
SHARE_BEFORE = {"left": 0, "center": 0.5, "right": 1}
SHARE_ABOVE = {"top": 0, "center": 0.5, "bottom": 1}
# In points. The axes' names hold still from one row to the next, unless a tick's label is wide.
TICK, RULE, LABEL_GAP, NAME_BELOW, NAME_LEFT, NAME_LEFTMOST = 3.5, 0.8, 7, 19.5, 33, 42


class QuickCanvas(FigureCanvasQTAgg):
    """For plots with linear axes on the left and below, and upright text with no formulas.

    The figure is an ordinary one, so matplotlib zooms it, and draws all of it when it is saved.
    """

    def __init__(self, figure: Figure) -> None:
        super().__init__(figure)
        self._legends: dict[Axes, tuple[object, QPointF, QImage]] = {}

    def draw(self) -> None:
        if engine := self.figure.get_layout_engine():
            engine.execute(self.figure)
        self.renderer = renderer = self.get_renderer()
        image = _image_of(renderer, QImage.Format.Format_RGBX8888)
        if image.isNull():
            return
        image.fill(_colour(current_theme().paper))
        with QPainter(image) as painter:
            pen = _Pen(painter, self.figure.dpi, image.height())
            for axes in self.figure.axes:
                if axes.get_visible():
                    self._draw_plot(axes, pen)
        self.update()

    def _draw_plot(self, axes: Axes, pen: _Pen) -> None:
        axes.get_xlim()  # which applies any scaling that is pending
        if axes.axison:
            pen.frame(axes)
        for artist in sorted(axes.get_children(), key=attrgetter("zorder")):
            if isinstance(artist, (Axis, Spine)) or artist is axes.patch:
                continue
            if isinstance(artist, Legend):
                pen.painter.drawImage(*self._picture_of(axes, artist))
            elif isinstance(artist, Text):
                pen.text(axes, artist)
            else:
                artist.draw(self.renderer)

    def _picture_of(self, axes: Axes, legend: Legend) -> tuple[QPointF, QImage]:
        """A legend takes as long as all the rest, and mostly serves many rows."""
        key = legend, axes.bbox.bounds, self.figure.dpi, current_theme()
        if axes not in self._legends or self._legends[axes][0] != key:
            clear = RendererAgg(*self.get_width_height(physical=True), self.figure.dpi)
            legend.draw(clear)
            image, box = _image_of(clear, QImage.Format.Format_RGBA8888), legend.get_frame()
            x, y, width, height = map(round, box.get_bbox().padded(2).bounds)
            part = QRect(x, image.height() - y - height, width, height)
            self._legends[axes] = key, QPointF(part.topLeft()), image.copy(part)
        return self._legends[axes][1:]


class _Pen:
    """Places are in matplotlib's pixels, which count from the bottom."""

    def __init__(self, painter: QPainter, dpi: float, height: int) -> None:
        self.painter, self._point, self._height = painter, dpi / POINTS_IN_INCH, height
        self._ink = _colour(current_theme().ink)

    def frame(self, axes: Axes) -> None:
        (left, bottom, right, top), point = map(float, axes.bbox.extents), self._point
        self._rule(left, bottom, right, bottom)
        self._rule(left, bottom, left, top)
        self._choose(FONT_SIZE, self._ink)
        for share, label in _ticks(axes.xaxis):
            x = left + share * (right - left)
            self._rule(x, bottom - TICK * point, x, bottom)
            self._write(label, x, bottom - LABEL_GAP * point, "center", "top")
        name_gap = NAME_LEFT * point
        for share, label in _ticks(axes.yaxis):
            y = bottom + share * (top - bottom)
            self._rule(left - TICK * point, y, left, y)
            width = self._write(label, left - LABEL_GAP * point, y - point / 2, "right", "center")
            name_gap = min(max(name_gap, width + (LABEL_GAP + 2) * point), NAME_LEFTMOST * point)
        factors = [axis.get_major_formatter().get_offset() for axis in (axes.xaxis, axes.yaxis)]
        below = bottom - NAME_BELOW * point
        self._write(factors[0], right, below, "right", "top")
        self._write(factors[1], left - LABEL_GAP * point, top + LABEL_GAP * point, "right")
        self._write(axes.get_xlabel(), (left + right) / 2, below, "center", "top")
        self.painter.translate(round(left - name_gap), round(self._height - (bottom + top) / 2))
        self.painter.rotate(-90)
        self._write(axes.get_ylabel(), 0, self._height, "center", "bottom")
        self.painter.resetTransform()

    def text(self, axes: Axes, text: Text) -> None:
        if not (text.get_visible() and text.get_text()):
            return
        if isinstance(text, Annotation):
            in_data = text.xycoords == "data"
            x, y = (axes.transData if in_data else axes.transAxes).transform(text.xy).tolist()
            if in_data and not axes.bbox.padded(1).contains(x, y):
                return
            x, y = x + text.xyann[0] * self._point, y + text.xyann[1] * self._point
        else:
            x, y = text.get_transform().transform(text.get_position()).tolist()
        if text.get_clip_on() and (box := text.get_clip_box()):
            self.painter.setClipRect(QRectF(box.x0, self._height - box.y1, box.width, box.height))
        bold = text.get_fontweight() == "bold"
        self._choose(float(text.get_fontsize()), _colour(text.get_color()), bold)
        self._write(
            text.get_text(), x, y, text.get_horizontalalignment(), text.get_verticalalignment()
        )
        self.painter.setClipping(False)

    def _choose(self, points: float, colour: QColor, bold: bool = False) -> None:
        self._em = points * self._point
        font, self._metrics = _font(max(round(self._em), 1), bold)
        self.painter.setFont(font)
        self.painter.setPen(colour)

    def _write(self, words: str, x: float, y: float, across: str, up: str = "baseline") -> float:
        """Returns the width of the last line."""
        lines, width = words.split("\n"), 0.0
        last = ASCENT + LINE * (len(lines) - 1)
        above = (last + DESCENT) * SHARE_ABOVE[up] if up in SHARE_ABOVE else last
        for number, line in enumerate(lines):
            width = self._metrics.horizontalAdvance(line)
            down = self._height - y + (ASCENT + LINE * number - above) * self._em
            self.painter.drawText(QPointF(x - SHARE_BEFORE[across] * width, down), line)
        return width

    def _rule(self, left: float, bottom: float, right: float, top: float) -> None:
        """On whole pixels, to be sharp."""
        thick = max(round(RULE * self._point), 1)
        x0, x1, y0, y1 = map(round, (left, right, self._height - top, self._height - bottom))
        inset = (thick - 1) // 2
        self.painter.fillRect(x0 - inset, y0 - inset, x1 - x0 + thick, y1 - y0 + thick, self._ink)


def _ticks(axis: Axis) -> list[tuple[float, str]]:
    """Those in view: how far along the axis each is, and its label."""
    values, (first, last) = axis.get_majorticklocs(), axis.get_view_interval()
    labels = axis.get_major_formatter().format_ticks(values.tolist())
    shares = ((values - first) / (last - first)).tolist()
    return [tick for tick in zip(shares, labels, strict=True) if -1e-9 <= tick[0] <= 1 + 1e-9]


def _image_of(renderer: RendererAgg, layout: QImage.Format) -> QImage:
    """It shares the renderer's pixels."""
    pixels = np.asarray(renderer.buffer_rgba())
    return QImage(sip.voidptr(pixels.ctypes.data), pixels.shape[1], pixels.shape[0], layout)


def _colour(colour: Any) -> QColor:
    return QColor.fromRgbF(*to_rgba(colour))


@cache
def _font(pixels: int, bold: bool) -> tuple[QFont, QFontMetricsF]:
    font = QFont(_family(bold))
    font.setPixelSize(pixels)
    font.setBold(bold)
    return font, QFontMetricsF(font)


@cache
def _family(bold: bool) -> str:
    """matplotlib's own, so that all plots look alike."""
    wanted = FontProperties(weight="bold" if bold else "normal")
    number = QFontDatabase.addApplicationFont(str(findfont(wanted)))
    return next(iter(QFontDatabase.applicationFontFamilies(number)), "")
