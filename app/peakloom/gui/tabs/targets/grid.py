"""Every sample's peak of one target. Qt paints only those in view, so a thousand scroll freely."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from PyQt5.QtCore import QEvent, QPoint, QPointF, QRect, Qt, pyqtSignal
from PyQt5.QtGui import (
    QColor,
    QHelpEvent,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPen,
    QPolygonF,
    QResizeEvent,
)
from PyQt5.QtWidgets import QScrollArea, QToolTip, QWidget

from peakloom.gui.palette import COLOURS
from peakloom.gui.tabs.targets.shape import PeakShape, shape_of, value_text
from peakloom.gui.theme import current_theme
from peakloom.gui.widgets.text import plain_tooltip
from peakloom.model import Quantitation

LEAST_WIDTH, HEIGHT, PADDING = 100, 84, 4  # of one plot, in pixels
OPACITY, SMALL_PRINT = 115, 0.85
USUAL_LINES = 3  # with few samples, the plots widen rather than leave these empty
PLAIN_COLOUR, FLAGGED_COLOUR = COLOURS[0], COLOURS[1]


class PeakGrid(QWidget):
    chosen = pyqtSignal(int)

    def __init__(self) -> None:
        super().__init__()
        self._one: Quantitation | None = None
        self._labels: Sequence[str] = ()
        self._selected: int | None = None
        font = self.font()
        font.setPointSizeF(SMALL_PRINT * font.pointSizeF())
        self.setFont(font)
        self.scroller = QScrollArea()
        self.scroller.setWidgetResizable(True)
        self.scroller.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.scroller.setWidget(self)

    def show_target(self, one: Quantitation | None, labels: Sequence[str] = ()) -> None:
        self._one, self._labels = one, labels
        self._fit()
        self.update()

    def follow(self, sample: int | None) -> None:
        self._selected = sample
        if sample is not None:
            self.scroller.ensureVisible(0, self.frame(sample).center().y(), 0, HEIGHT // 2)
        self.update()

    def frame(self, sample: int) -> QRect:
        line, place = divmod(sample, self._across)
        width = self.width() // self._across
        return QRect(place * width, line * HEIGHT, width, HEIGHT)

    @property
    def _across(self) -> int:
        wanted = max(-(-len(self._labels) // USUAL_LINES), USUAL_LINES + 1)
        return max(min(self.width() // LEAST_WIDTH, wanted), 1)

    def _fit(self) -> None:
        self.setMinimumHeight(HEIGHT * -(-len(self._labels) // self._across))

    def _sample_at(self, point: QPoint) -> int | None:
        return next((n for n in range(len(self._labels)) if self.frame(n).contains(point)), None)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._fit()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and (sample := self._sample_at(event.pos())) is not None:
            self.chosen.emit(sample)

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QHelpEvent) and self._one:
            if (n := self._sample_at(event.pos())) is not None:
                lines = (
                    self._labels[n],
                    value_text(self._one, n, with_unit=True),
                    *self._one.flags[n],
                )
                QToolTip.showText(event.globalPos(), plain_tooltip("\n".join(lines)), self)
            return True
        return super().event(event)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        exposed = event.rect() if event else self.rect()
        with QPainter(self) as painter:
            painter.fillRect(exposed, QColor(current_theme().paper))
            for sample in range(len(self._labels)):
                if self._one and self.frame(sample).intersects(exposed):
                    painter.save()
                    self._paint(painter, self._one, sample)
                    painter.restore()

    def _paint(self, painter: QPainter, one: Quantitation, sample: int) -> None:
        theme, frame, metrics = current_theme(), self.frame(sample), self.fontMetrics()
        selected, flagged = sample == self._selected, bool(one.flags[sample])
        painter.setPen(QPen(QColor(theme.ink if selected else theme.frame), 1 + selected))
        painter.drawRect(frame.adjusted(1, 1, -1, -1))
        room = frame.adjusted(PADDING, PADDING, -PADDING, -PADDING)
        value = "! " * flagged + value_text(one, sample, with_unit=len(set(one.units)) > 1)
        for text, colour, cut in (
            (self._labels[sample], theme.ink, Qt.TextElideMode.ElideMiddle),
            (value, FLAGGED_COLOUR if flagged else theme.ink, Qt.TextElideMode.ElideRight),
        ):
            painter.setPen(QColor(colour))
            text = metrics.elidedText(text, cut, room.width())
            painter.drawText(room, Qt.TextFlag.TextSingleLine, text)
            room.setTop(room.top() + metrics.height())
        if shape := shape_of(one, sample):
            _paint_peak(painter, room, shape, FLAGGED_COLOUR if flagged else PLAIN_COLOUR)


def _paint_peak(painter: QPainter, room: QRect, shape: PeakShape, colour: str) -> None:
    (left, right), (low, high) = shape.view, shape.heights

    def outline(points: np.ndarray) -> QPolygonF:
        shares = (points - (left, low)) / (right - left, high - low)
        pixels = shares * (room.width(), 1 - room.height()) + (room.left(), room.bottom())
        return QPolygonF([QPointF(*point) for point in pixels.tolist()])

    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setClipRect(room.adjusted(0, -1, 0, 1))
    filling = QColor(colour)
    filling.setAlpha(OPACITY)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(filling)
    painter.drawPolygon(outline(shape.area))
    painter.setPen(QColor(current_theme().ink))
    seen = (shape.minutes >= left) & (shape.minutes <= right)
    painter.drawPolyline(outline(np.column_stack([shape.minutes, shape.trace])[seen]))
