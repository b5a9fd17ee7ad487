"""A small plot for each sample. Only those in view are read, and Qt paints them, for speed."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from PyQt5.QtCore import QEvent, QPoint, QPointF, QRectF, QSignalBlocker, Qt, pyqtSignal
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
from PyQt5.QtWidgets import QAbstractScrollArea, QToolTip

from peakloom.gui.background import Background
from peakloom.gui.curation.areas import outline as look
from peakloom.gui.curation.areas.outline import Outline, with_bound
from peakloom.gui.curation.areas.reading import RowReader, Tile
from peakloom.gui.curation.bound_handles import LEAST_DRAG_PIXELS, REACH_PIXELS
from peakloom.gui.curation.focus import Focus
from peakloom.gui.curation.row_picture import RowRequest
from peakloom.gui.theme import current_theme
from peakloom.gui.widgets.text import plain_tooltip
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.name_lists import natural_order
from peakloom.numerics.acquisition.scan_lists import stretches
from peakloom.workflow.edits.picture import Picture

LEAST_WIDTH, LEAST_HEIGHT, PADDING = 116, 100, 4  # of one plot, in pixels
FILLED, OFFERED = 115, 30  # how opaque an area is, and one that an empty cell would get


class SampleGrid(QAbstractScrollArea):
    """Samples go by group. The scroll bar counts lines of plots."""

    chosen = pyqtSignal(str)
    edited = pyqtSignal(object)  # a command

    def __init__(self, background: Background | None, editable: Callable[[], bool]) -> None:
        super().__init__()
        self._background, self._editable = background, editable
        self._focus: Focus | None = None
        self._order: list[int] = []
        self._ordered: object = None  # the reading of the project that `_order` is for
        self._across, self._down, self._same_scale = 1, 1, True
        self._held: tuple[int, int, int] | None = None  # a tile, its bound, and where it was taken
        self.tiles: list[Tile] = []
        bar, paper = self.verticalScrollBar(), self.viewport()
        assert bar is not None and paper is not None
        self.bar, self.paper = bar, paper
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # the arrow keys stay with the table
        self.bar.valueChanged.connect(self._read)
        self.paper.setMouseTracking(True)

    def page_for(self, focus: Focus) -> tuple[int, ...]:
        """The columns that will be in view with that selection."""
        self._arrange(focus)
        return self._page(self._first_line(focus))

    def follow(self, request: RowRequest | None, tiles: list[Tile] | None) -> None:
        """`tiles` are those of the request's page. With none, the grid is blank."""
        self._focus = request.focus if request and tiles is not None else None
        if self._background:
            self._background.forget(self)
        self._show(tiles or [])
        if request and self._focus:
            self._arrange(self._focus)
            with QSignalBlocker(self.bar):
                self.bar.setValue(self._first_line(self._focus))
            if request.page != self._page(self.bar.value()):
                self._read()

    def use_same_scale(self, same: bool) -> None:
        self._same_scale = same
        self.paper.update()

    def frame(self, tile: int) -> QRectF:
        width, height = self.paper.width() / self._across, self.paper.height() / self._down
        line, place = divmod(tile, self._across)
        return QRectF(place * width, line * height, width, height)

    def pixels(self, tile: int, points: np.ndarray) -> np.ndarray:
        """Where a tile shows points of minutes and counts."""
        scale, shift = self._mapping(tile)
        return np.asarray(points * scale + shift)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        shape = self._across, self._down
        self._lay_out()
        if shape != (self._across, self._down):
            self._read()

    def paintEvent(self, event: QPaintEvent | None) -> None:
        with QPainter(self.paper) as painter:
            painter.fillRect(self.paper.rect(), QColor(current_theme().paper))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            for number, tile in enumerate(self.tiles):
                self._paint_label(painter, self.frame(number), tile)
                if tile.outline and tile.picture:
                    painter.setClipRect(self._plot(number))
                    self._paint_plot(painter, number, tile.outline, math.isnan(tile.picture.area))
                    painter.setClipping(False)

    def viewportEvent(self, event: QEvent | None) -> bool:
        if isinstance(event, QHelpEvent) and (number := self._tile_at(event.pos())) is not None:
            tile = self.tiles[number]
            text = f"{tile.cell.sample}\n{tile.cell.style.label}\n{tile.value}"
            QToolTip.showText(event.globalPos(), plain_tooltip(text), self.paper)
            return True
        return super().viewportEvent(event)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and event.button() == Qt.MouseButton.LeftButton:
            self._held = self._bound_at(event)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event and self._held:
            tile = self.tiles[self._held[0]]
            shown = tile.outline
            tile.show(self._dragged(event, *self._held) or tile.cell.picture)
            if tile.outline and shown:  # the scale holds still under the mouse
                tile.outline = replace(tile.outline, heights=shown.heights)
            self.paper.update()
        elif event:
            near = self._bound_at(event)
            self.paper.setCursor(
                Qt.CursorShape.SizeHorCursor if near else Qt.CursorShape.ArrowCursor
            )

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        held, self._held = self._held, None
        if event and held and (changed := self._dragged(event, *held)):
            self.edited.emit(self.tiles[held[0]].cell.edit(changed))
        elif event and (number := self._tile_at(event.pos())) is not None:
            self.chosen.emit(self.tiles[number].cell.sample)
        if held and held[0] < len(self.tiles):  # until the edit is stored, since it may be refused
            self.tiles[held[0]].show(self.tiles[held[0]].cell.picture)
            self.paper.update()

    def _arrange(self, focus: Focus) -> None:
        if self._ordered is not focus.document:
            styles, names = focus.document.styles, focus.table.samples
            keys = [(natural_order(styles[name].label), natural_order(name)) for name in names]
            self._order = sorted(range(len(names)), key=keys.__getitem__)
            self._ordered = focus.document
        with QSignalBlocker(self.bar):
            self._lay_out()

    def _first_line(self, focus: Focus) -> int:
        """The grid scrolls as little as brings the selected sample into view."""
        if focus.column is None:
            return self.bar.value()
        line = self._order.index(focus.column) // self._across
        return min(max(self.bar.value(), line - self._down + 1), line)

    def _page(self, line: int) -> tuple[int, ...]:
        return tuple(self._order[line * self._across : (line + self._down) * self._across])

    def _lay_out(self) -> None:
        count = max(len(self._order), 1)
        most = max(self.paper.width() // LEAST_WIDTH, 1)
        lines = math.ceil(count / most)
        self._down = min(max(self.paper.height() // LEAST_HEIGHT, 1), lines)
        self._across = math.ceil(count / lines)
        self.bar.setRange(0, lines - self._down)
        self.bar.setPageStep(self._down)

    def _read(self) -> None:
        focus, columns = self._focus, self._page(self.bar.value())
        if not focus or focus.document is not self._ordered:
            return
        if self._background:
            self._background.request(self, lambda: RowReader(focus).tiles(columns), self._show)
        else:
            self._show(RowReader(focus).tiles(columns))

    def _show(self, tiles: list[Tile]) -> None:
        self.tiles, self._held = tiles, None
        self.paper.update()

    def _mapping(self, tile: int) -> tuple[np.ndarray, np.ndarray]:
        """The factors and the shifts from minutes and counts to pixels."""
        plot, (left, right) = self._plot(tile), self._minutes(tile)
        scaled = self.tiles if self._same_scale else [self.tiles[tile]]
        heights = [each.outline.heights for each in scaled if each.outline]
        low, high = min(low for low, _ in heights), max(high for _, high in heights)
        scale = np.array([plot.width() / (right - left), -plot.height() / (high - low)])
        return scale, (plot.left(), plot.bottom()) - scale * (left, low)

    def _plot(self, tile: int) -> QRectF:
        text = 2 * self.fontMetrics().height()
        return self.frame(tile).adjusted(PADDING, PADDING + text, -PADDING, -PADDING)

    def _minutes(self, tile: int) -> list[float]:
        cell = self.tiles[tile].cell
        return list((cell.warp.correct(cell.span) / SECONDS_IN_MINUTE).tolist())

    def _tile_at(self, point: QPoint) -> int | None:
        return next((n for n in range(len(self.tiles)) if self.frame(n).contains(point)), None)

    def _bound_at(self, event: QMouseEvent) -> tuple[int, int, int] | None:
        number = self._tile_at(event.pos())
        if number is None or not (self._editable() and (outline := self.tiles[number].outline)):
            return None
        gaps = np.abs(self.pixels(number, outline.baseline)[:, 0] - event.x())
        return (number, int(gaps.argmin()), event.x()) if gaps.min() < REACH_PIXELS else None

    def _dragged(self, event: QMouseEvent, tile: int, side: int, origin: int) -> Picture | None:
        cell, plot = self.tiles[tile].cell, self._plot(tile)
        if abs(event.x() - origin) < LEAST_DRAG_PIXELS or cell.picture is None:
            return None
        minutes = np.interp(event.x(), (plot.left(), plot.right()), self._minutes(tile))
        return with_bound(cell.picture, side, float(cell.warp.restore(minutes * SECONDS_IN_MINUTE)))

    def _paint_label(self, painter: QPainter, frame: QRectF, tile: Tile) -> None:
        theme, metrics = current_theme(), self.fontMetrics()
        selected = bool(self._focus and self._focus.sample == tile.cell.sample)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.setPen(QPen(QColor(theme.ink if selected else theme.frame), 1 + selected))
        painter.drawRect(frame.adjusted(1, 1, -1, -1))
        room = frame.adjusted(PADDING, PADDING, -PADDING, 0)
        name = metrics.elidedText(tile.cell.label, Qt.TextElideMode.ElideMiddle, int(room.width()))
        for line, (text, colour) in enumerate(
            ((name, tile.cell.style.colour), (tile.value, theme.ink))
        ):
            painter.setPen(QColor(colour))
            place = room.translated(0, line * metrics.height())
            painter.drawText(place, Qt.TextFlag.TextSingleLine, text)

    def _paint_plot(self, painter: QPainter, tile: int, outline: Outline, empty: bool) -> None:
        (scale, shift), plot = self._mapping(tile), self._plot(tile)

        def shape(points: np.ndarray) -> QPolygonF:
            return _polygon(points * scale + shift)

        painter.setPen(Qt.PenStyle.NoPen)
        for points, name, alpha in (
            (outline.neighbours, look.NEIGHBOUR_COLOUR, FILLED),
            (outline.area, look.AREA_COLOUR, OFFERED if empty else FILLED),
            (outline.deficit, look.BASELINE_COLOUR, FILLED),
        ):
            colour = QColor(name)
            colour.setAlpha(alpha)
            painter.setBrush(colour)
            painter.drawPolygon(shape(points))
        painter.setPen(QColor(current_theme().ink))
        for first, end in zip(*stretches(np.isfinite(outline.trace[:, 1])), strict=True):
            painter.drawPolyline(shape(outline.trace[first:end]))
        painter.setPen(QColor(look.BASELINE_COLOUR))
        painter.drawPolyline(shape(outline.baseline))
        painter.setPen(QPen(QColor(look.NEIGHBOUR_COLOUR), 1, Qt.PenStyle.DashLine))
        for x, _ in (outline.baseline * scale + shift).tolist():
            painter.drawLine(QPointF(x, plot.top()), QPointF(x, plot.bottom()))


def _polygon(points: np.ndarray) -> QPolygonF:
    """Filled at one stroke, since making a Qt point of each takes longer than painting them."""
    polygon = QPolygonF(len(points))
    if memory := polygon.data():
        memory.setsize(len(points) * 2 * np.dtype(float).itemsize)
        np.frombuffer(memory, float)[:] = points.ravel()  # type: ignore[call-overload]
    return polygon
