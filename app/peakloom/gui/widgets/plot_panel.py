# mypy: allow-untyped-calls
"""Plots side by side, with the means to zoom and save them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backend_bases import Event, MouseEvent
from matplotlib.backends.backend_qt import NavigationToolbar2QT
from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
from matplotlib.figure import Figure
from PyQt5.QtCore import QEvent, QSize
from PyQt5.QtGui import QShowEvent
from PyQt5.QtWidgets import QAction, QHBoxLayout, QVBoxLayout, QWidget

from peakloom.gui.plots.axes import empty, zoom
from peakloom.gui.plots.layout import FixedMargins
from peakloom.gui.plots.recolouring import recolour
from peakloom.gui.theme import current_theme
from peakloom.gui.widgets.quick_canvas import QuickCanvas
from peakloom.gui.widgets.save_plot import SaveQuestion
from peakloom.gui.widgets.view_range import RangeQuestion

ZOOM_FOR_A_NOTCH = 1.4
ICON_SIZE = QSize(18, 18)
LEAST_HEIGHT = 180
TOOLS = ("Home", "Pan", "Zoom", "Save")


class _Toolbar(NavigationToolbar2QT):
    toolitems: Any = tuple(item for item in NavigationToolbar2QT.toolitems if item[0] in TOOLS)

    def save_figure(self, *_: object) -> None:
        if isinstance(panel := self.parentWidget(), PlotPanel):
            SaveQuestion(panel, panel.figure, panel.axes).open()


class PlotPanel(QWidget):
    """Dragging a box or turning the wheel zooms. Add a tab's own controls to `controls`.

    `quick` is for plots that follow the arrow keys, and are as simple as `QuickCanvas` needs.
    """

    def __init__(self, plots: int = 1, *, quick: bool = False) -> None:
        super().__init__()
        self._theme = current_theme()
        self.figure = Figure(layout=FixedMargins())
        self._plots, self._quick = plots, quick
        self.canvas = (QuickCanvas if quick else FigureCanvasQTAgg)(self.figure)
        self.canvas.setMinimumHeight(LEAST_HEIGHT)
        self.canvas.mpl_connect("scroll_event", self._zoom_by_wheel)
        self.toolbar = _Toolbar(self.canvas, self, coordinates=False)
        self.toolbar.setIconSize(ICON_SIZE)
        self.toolbar.zoom()
        self.ranging = QAction("x…y", self)
        self.ranging.setToolTip("Type the range to show")
        self.ranging.triggered.connect(self._ask_for_range)
        self.toolbar.insertAction(self.toolbar.actions()[TOOLS.index("Save")], self.ranging)
        self.controls = QHBoxLayout()
        top = QHBoxLayout()
        top.addLayout(self.controls, 1)
        top.addWidget(self.toolbar)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addLayout(top)
        layout.addWidget(self.canvas, 1)

    @cached_property
    def axes(self) -> list[Axes]:
        """Made at first use: making every tab's takes most of the time that the window needs."""
        return [self.figure.add_subplot(1, self._plots, n + 1) for n in range(self._plots)]

    def changeEvent(self, event: QEvent | None) -> None:
        super().changeEvent(event)
        if event and event.type() == QEvent.Type.PaletteChange and self._theme != current_theme():
            recolour(self.figure, self._theme, current_theme())
            self._theme = current_theme()
            if self.figure.axes:
                self.canvas.draw_idle()

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        if not self.figure.axes:
            self.clear()

    def clear(self) -> None:
        with self.redrawing():
            for axes in self.axes:
                axes.set_axis_off()

    @contextmanager
    def redrawing(self, *, keep_zoom: bool = False) -> Iterator[None]:
        """Clear the plots, and show what the block draws. Its limits become the home view."""
        views = [(axes.get_xlim(), axes.get_ylim()) for axes in self.axes]
        for axes in self.axes:
            (empty if self._quick else Axes.clear)(axes)
        yield
        self.toolbar.update()
        self.toolbar.push_current()
        if keep_zoom:
            for axes, (across, up) in zip(self.axes, views, strict=True):
                axes.set(xlim=across, ylim=up)
        self.canvas.draw_idle()

    def _ask_for_range(self) -> None:
        dialog = RangeQuestion(self, self.axes)
        dialog.accepted.connect(self.toolbar.push_current)
        dialog.accepted.connect(self.canvas.draw_idle)
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _zoom_by_wheel(self, event: Event) -> None:
        if isinstance(event, MouseEvent) and event.inaxes and event.xdata is not None:
            zoom(event.inaxes, event.xdata, ZOOM_FOR_A_NOTCH**event.step)
            self.toolbar.push_current()
            self.canvas.draw_idle()
