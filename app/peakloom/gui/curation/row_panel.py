"""A row's spectrum, its samples' traces, and what is integrated in one of them or in each."""

from __future__ import annotations

from PyQt5.QtCore import Qt, pyqtSignal
from PyQt5.QtGui import QWheelEvent
from PyQt5.QtWidgets import QAction, QCheckBox, QVBoxLayout

from peakloom.gui.background import Background
from peakloom.gui.curation.areas.cell_plot import CellPlot
from peakloom.gui.curation.areas.row_overlay import RowOverlay
from peakloom.gui.curation.areas.sample_grid import SampleGrid
from peakloom.gui.curation.bound_handles import BoundHandles, Grip
from peakloom.gui.curation.focus import Focus
from peakloom.gui.curation.likeness_plot import plot_likeness
from peakloom.gui.curation.row_picture import RowPicture, RowRequest
from peakloom.gui.plots.axes import empty, explain_absence
from peakloom.gui.plots.spectrum import mz_label, plot_spectrum
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.plot_panel import PlotPanel
from peakloom.gui.widgets.switch import check_box_for
from peakloom.gui.widgets.text import SteadyLine
from peakloom.gui.wording import feature_title
from peakloom.workflow.edits.command import Command
from peakloom.workflow.edits.hand_commands import Integrate
from peakloom.workflow.edits.picture import Shade

SHADES = {
    Shade.FIT: "Area: the fitted peak",
    Shade.TRACE: "Area: trace less neighbours",
    Shade.WHOLE: "Area: the whole trace",
}
SHADE_HELP = "What is integrated in the selected sample or, for a whole row, in all samples"


def shading(focus: Focus, shade: Shade) -> Integrate:
    """Integrate up to there in the selected cell, or in all of a row that have raw signal."""
    whole = focus.reintegration(None, None).bounds
    signal = dict(zip(focus.table.samples, focus.result.study.has_signal, strict=True))
    bounds = {name: pair for name, pair in whole.items() if signal[name]}
    return Integrate(focus.number, bounds or whole, shade=int(shade))


class _Deliberate(Choice):
    def wheelEvent(self, event: QWheelEvent | None) -> None:
        """A choice here is an edit, which a turn of the wheel in passing must not make."""


class RowPanel(PlotPanel):
    edited = pyqtSignal(object)  # a command
    sample_chosen = pyqtSignal(str)

    def __init__(self, corrected_times: QAction, background: Background | None = None) -> None:
        super().__init__(3, quick=True)
        self._picture: RowPicture | None = None
        self._home: tuple[object, object] = None, None  # the cell in view, and its first limits
        self.handles = BoundHandles(self)
        self.overlay = RowOverlay(self.axes[1], self.edited.emit)
        self.cell = CellPlot(self.axes[2], self._edit_cell)
        self.grid = SampleGrid(background, lambda: self.handles.enabled)
        self.grid.chosen.connect(self.sample_chosen)
        self.grid.edited.connect(self.edited)
        layout = self.layout()
        assert isinstance(layout, QVBoxLayout)
        layout.addWidget(self.grid, 1)
        self.grid.setMinimumHeight(self.canvas.minimumHeight())
        self.heading = SteadyLine()
        self.heading.setStyleSheet("font-weight: bold")
        self.shade = _Deliberate(SHADES, width=20)
        self.shade.setToolTip(SHADE_HELP)
        self.shade.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.shade.activated.connect(self._choose_shade)
        self.profiles, self.same_scale = QCheckBox("Profiles"), QCheckBox("Same scale")
        self.profiles.setToolTip("Overlay the samples' integrated profiles, not their raw signal")
        self.profiles.toggled.connect(self._show)
        self.same_scale.setChecked(True)
        self.same_scale.toggled.connect(self.grid.use_same_scale)
        self.gridding = QAction("Each Sample", self)
        self.gridding.setCheckable(True)
        self.gridding.setShortcut("G")
        self.gridding.setShortcutContext(Qt.ShortcutContext.WidgetWithChildrenShortcut)
        self.gridding.toggled.connect(self._show)
        self.controls.addWidget(self.heading, 1)
        boxes = map(check_box_for, (self.gridding, corrected_times))
        for widget in (self.shade, self.profiles, self.same_scale, *boxes):
            self.controls.addWidget(widget)
        self.clear()

    def clear(self) -> None:
        self._picture = None
        self._show()

    def request(self, focus: Focus, anchor: Focus | None) -> RowRequest:
        """What must be read for the page that is in view."""
        page = self.grid.page_for(focus) if self.gridding.isChecked() else None
        return RowRequest(focus, anchor, page)

    def shows(self, focus: Focus) -> bool:
        """Whether the plots are of that row, and not yet of the one before."""
        return bool(self._picture and self._picture.focus.number == focus.number)

    def await_row(self, request: RowRequest) -> None:
        """Another row's plots must not stand under the selected one."""
        if self._picture and not self.shows(request.focus):
            self.clear()

    def draw(self, picture: RowPicture) -> None:
        self._picture = picture
        self._show()

    def _show(self) -> None:
        picture, each = self._picture, self.gridding.isChecked()
        for widget in (self.canvas, self.profiles, self.grid, self.same_scale):
            widget.setVisible(each == (widget in (self.grid, self.same_scale)))
        self.toolbar.setEnabled(not each)
        self.heading.setText(feature_title(picture.focus.feature) if picture else "")
        self._offer_shades(picture)
        if each:
            self.grid.follow(*((picture.request, picture.tiles) if picture else (None, None)))
            return
        picture = picture if picture and picture.traces else None
        across = "Corrected time (min)" if picture and picture.focus.corrected else "Time (min)"
        zoom, editable = self._limits(), self.handles.enabled
        self._draw_spectrum(picture)
        grips = self.cell.show(picture.cell if picture else None, across, editable=editable)
        self.handles.offer([*grips, *self._draw_overlay(picture, across)])
        self.toolbar.update()
        self.toolbar.push_current()
        # A zoom outlasts an edit of the cell, so that a bound can be set in several steps.
        cell = picture and (
            picture.cell.feature,
            picture.cell.sample,
            picture.focus.feature.quant_mz,
            across,
        )
        (before, home), self._home = self._home, (cell, self._limits())
        if cell and cell == before and zoom != home:
            self.cell.axes.set(xlim=zoom[0], ylim=zoom[1])
        self.canvas.draw_idle()  # type: ignore[no-untyped-call]

    def _edit_cell(self, command: Command) -> None:
        """Its sample is selected, or another might take its place as the largest."""
        cell = self.cell.cell
        self.edited.emit(command)
        if cell:
            self.sample_chosen.emit(cell.sample)

    def _limits(self) -> tuple[object, object]:
        return self.cell.axes.get_xlim(), self.cell.axes.get_ylim()

    def _draw_spectrum(self, picture: RowPicture | None) -> None:
        empty(axes := self.axes[0])
        if picture is None:
            axes.set_axis_off()
        elif picture.compared:
            plot_likeness(axes, *picture.compared)
        elif spectrum := picture.focus.feature.spectrum:
            plot_spectrum(axes, spectrum, picture.focus.feature.quant_mz)
        else:
            explain_absence(axes, "This feature has no spectrum.")

    def _draw_overlay(self, picture: RowPicture | None, across: str) -> list[Grip]:
        if not (picture and (row := picture.traces) and (row.raw or row.profiles)):
            self.overlay.clear("These samples have no raw signal." if picture else "")
            return []
        focus = picture.focus
        traces, title = row.raw, "Total ion current" if focus.feature.spectrum else "Signal"
        if row.mz is not None:
            title = f"Raw signal at m/z {mz_label(row.mz)}"
        if row.profiles and (self.profiles.isChecked() or not row.raw):
            traces, title = row.profiles, "Peak profiles"
        editable = self.handles.enabled and focus.column is None
        title += picture.share or ", all samples"
        return self.overlay.show(focus, traces, title, across, editable=editable)

    def _offer_shades(self, picture: RowPicture | None) -> None:
        """A cell that has left its fit gets it back by Undo."""
        shown = picture.cell.picture if picture else None
        now = shown.shade if shown else Shade.FIT
        self.shade.offer({s: text for s, text in SHADES.items() if s or now is Shade.FIT})
        self.shade.follow(now)
        self.shade.setEnabled(bool(shown and shown.raw and self.handles.enabled))

    def _choose_shade(self) -> None:
        shade = self.shade.value
        self._offer_shades(self._picture)  # until the edit is stored, since it may be refused
        if self._picture and shade is not Shade.FIT:
            self.edited.emit(shading(self._picture.focus, shade))
