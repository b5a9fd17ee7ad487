"""The samples' chromatograms, overlaid, above one run's scans."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.backend_bases import Event, MouseEvent
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import (
    QAction,
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLineEdit,
    QSplitter,
)

from peakloom.analysis.retention_indices import assign
from peakloom.gui.document import Document
from peakloom.gui.palette import CONTROL_STYLES
from peakloom.gui.plots.axes import explain_absence
from peakloom.gui.plots.overlay import add_legend, mark_place
from peakloom.gui.plots.spectrum import mz_label
from peakloom.gui.tabs.base import Tab
from peakloom.gui.tabs.chromatograms import reading
from peakloom.gui.tabs.chromatograms.drawing import finish, mark_cursor, plot_ions, plot_samples
from peakloom.gui.tabs.chromatograms.reading import RunMap, Scale
from peakloom.gui.tabs.chromatograms.scan_view import ScanView
from peakloom.gui.traces import Trace, overlaid, read_chromatograms
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.clickable_panel import ClickablePanel
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.data_table import DataTable
from peakloom.gui.widgets.mass_tolerance import MassTolerance
from peakloom.gui.widgets.switch import check_box_for
from peakloom.gui.widgets.text import paragraph
from peakloom.gui.wording import share_shown
from peakloom.model import Calibration, Feature, UsageError

TOTAL, BASE_PEAK, EXTRACTED = "Total ion current", "Base peak", "Extracted ions"
HINT = "Point for the spectrum there, and click to keep it. Drag a box or turn the wheel to zoom."


@dataclass(frozen=True)
class Kind:
    """Which chromatogram. Extracted ions have `bins` of m/z, and a label for each."""

    name: str
    labels: tuple[str, ...] = ()
    bins: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, eq=False)
class Found:
    """Each sample's traces, of which extracted ions have several, and the run shown below."""

    kind: Kind
    traces: Mapping[str, list[Trace]]
    run: RunMap | None


class ChromatogramsTab(Tab):
    title = "Chromatograms"

    def build(self, actions: Mapping[str, QAction]) -> None:
        self._names: list[str] = []
        self._ladders: dict[str, Calibration | None] = {}
        self._found: Found | None = None
        self._drawn: object = None  # what the zoom belongs to
        self._marked: Feature | None = None
        self._cursor_seconds: float | None = None  # corrected, so it suits every sample
        self.samples = DataTable("samples")
        self.samples.view.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.samples.view.headings.setStretchLastSection(True)
        self.samples.chosen.connect(lambda record: self.state.select_sample(self._names[record]))
        self.kind = QComboBox()
        self.kind.addItems([TOTAL, BASE_PEAK, EXTRACTED])
        self.ions, self.tolerance = QLineEdit(), MassTolerance()
        self.ions.setPlaceholderText("m/z; by default the feature's")
        self.scale, self.alone = Choice(), QCheckBox("One sample")
        for signal in (
            *(self.kind.currentIndexChanged, self.ions.editingFinished, self.tolerance.edited),
            *(self.scale.activated, self.alone.clicked),
        ):
            signal.connect(lambda: self.invalidate())
        self.panel, self.scans = ClickablePanel(), ScanView()
        self.panel.controls.addWidget(paragraph(HINT), 1)
        self.panel.clicked.connect(self._pick)
        for event in ("motion_notify_event", "figure_leave_event"):
            self.panel.canvas.mpl_connect(event, self._point)
        self.scans.moved.connect(self._follow_cursor)
        self._lay_out(check_box_for(actions["corrected_times"]))

    def _lay_out(self, corrected: QCheckBox) -> None:
        top = QHBoxLayout()
        for widget in (self.scale, corrected, self.alone, self.kind, self.ions, self.tolerance):
            top.addWidget(widget)
        top.addStretch()
        plots, splitter = QSplitter(Qt.Orientation.Vertical), QSplitter()
        plots.addWidget(self.panel)
        plots.addWidget(self.scans)
        plots.setSizes([540, 460])
        splitter.addWidget(self.samples)
        splitter.addWidget(plots)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([320, 1000])
        self.body.addLayout(top)
        self.body.addWidget(splitter, 1)

    def load(self, document: Document | None) -> None:
        self._names, self._ladders = [s.name for s in document.samples] if document else [], {}
        self._drawn = self._found = self._marked = self._cursor_seconds = None
        styles = [document.styles[name] for name in self._names] if document else []
        self.samples.model.colours = [style.colour for style in styles]
        self.samples.fill(
            [Column("Sample", self._names), Column("Group", [s.label for s in styles])]
        )
        if document and document.result:
            ladders = assign(document.result.calibrations, document.samples)
            self._ladders = dict(zip(self._names, ladders, strict=True))
        indexed = {reading.INDEX: "By index"} if any(self._ladders.values()) else {}
        self.scale.offer({reading.TIME: "By time", reading.SCAN: "By scan", **indexed})
        self.panel.clear()
        self.scans.show_nothing()

    def refresh(self, document: Document) -> None:
        selection, earlier = self.state.selection.value, self._found
        self.samples.follow(self._names.index(selection.sample) if selection.sample else None)
        features = document.result.table.features if document.result else ()
        feature = None if selection.feature is None else features[selection.feature]
        for widget in (self.ions, self.tolerance):
            widget.setVisible(self.kind.currentText() == EXTRACTED)
        try:
            kind = self._chosen_kind(feature)
        except UsageError as error:
            self._explain(str(error))
            return
        label = self.scale.value
        if label == reading.TIME and self.state.corrected_times.value and document.result:
            label = reading.CORRECTED_TIME
        scale = Scale(label, self._ladders)
        names = overlaid([name for name in self._names if scale.covers(name)], selection.sample)
        if self.alone.isChecked():
            names = [selection.sample] if selection.sample in names else names[:1]
        self.read(
            lambda: _read(document, kind, names, selection.sample, earlier),
            lambda found: self._draw(found, scale, feature),
        )

    def _chosen_kind(self, feature: Feature | None) -> Kind:
        if (name := self.kind.currentText()) != EXTRACTED:
            return Kind(name)
        usual = mz_label(feature.quant_mz) if feature and feature.quant_mz else ""
        ions = reading.parse_ions(self.ions.text().strip() or usual)
        return Kind(name, tuple(map(mz_label, ions)), tuple(map(self.tolerance.bin_of, ions)))

    def _explain(self, message: str) -> None:
        self._drawn = None
        self.scans.show_nothing()
        with self.panel.redrawing():
            explain_absence(self.panel.axes[0], message)

    def _draw(self, found: Found, scale: Scale, feature: Feature | None) -> None:
        self._found, kind, selected = found, found.kind, self.state.selection.value.sample
        traces = {name: _summed(parts) for name, parts in found.traces.items() if parts}
        if not traces:
            self._explain("No raw signal. The Samples tab adds runs.")
            return
        focus = traces[found.run.sample] if found.run else next(iter(traces.values()))
        (axes,), places, separate = self.panel.axes, scale.places(focus), len(traces) == 1
        title = f"m/z {(', ' if separate else ' + ').join(kind.labels)}" if kind.bins else kind.name
        with self.panel.redrawing(keep_zoom=(kind, scale.label) == self._drawn):
            if separate and len(kind.bins) > 1:
                plot_ions(
                    axes, dict(zip(kind.labels, found.traces[focus.sample], strict=True)), scale
                )
            else:
                plot_samples(axes, list(traces.values()), scale, selected)
                add_legend(axes, list(traces.values()), selected)
            finish(axes, title + share_shown(len(found.traces), len(self._names)), scale)
            if feature:
                place = np.interp(focus.warp.restore(feature.rt_seconds), focus.rt_seconds, places)
                mark_place(axes, float(place), f"Feature {feature.number}")
        if feature and feature is not self._marked:
            self._cursor_seconds = feature.rt_seconds
        self._drawn, self._marked = (kind, scale.label), feature
        if found.run:
            self.scans.show_run(found.run, places, scale.label, self._scan_at_cursor(focus))
            self._draw_cursor()
        else:
            self.scans.show_nothing()

    def _scan_at_cursor(self, trace: Trace) -> int:
        if self._cursor_seconds is None:
            return int(trace.intensity.argmax())
        return int(np.abs(trace.rt_seconds - trace.warp.restore(self._cursor_seconds)).argmin())

    def _pick(self, event: MouseEvent) -> None:
        if event.xdata is not None:
            self.scans.move_to(event.xdata)

    def _point(self, event: Event) -> None:
        pointing = isinstance(event, MouseEvent) and not event.button
        self.scans.glance_at(getattr(event, "xdata", None) if pointing else None)

    def _follow_cursor(self) -> None:
        if (document := self.state.document.value) and self._found and (shown := self._found.run):
            seconds = shown.run.rt_seconds[self.scans.scan.value() - 1]
            self._cursor_seconds = float(document.warps[shown.sample].correct(seconds))
            self._draw_cursor()

    def _draw_cursor(self) -> None:
        if (place := self.scans.place) is not None:
            mark_cursor(self.panel.axes[0], place)


def _read(
    document: Document, kind: Kind, names: list[str], selected: str | None, earlier: Found | None
) -> Found:
    """What was read for the same kind of chromatogram is not read again."""
    known = earlier.traces if earlier and earlier.kind == kind else {}
    traces = {}
    for name in names:
        if name in known:
            traces[name] = known[name]
        elif kind.bins:
            traces[name] = reading.read_ions(document, name, kind.bins)
        else:
            whole = read_chromatograms(document, [name], kind.name == BASE_PEAK)
            traces[name] = [trace for trace in whole if len(trace.rt_seconds)]
    controls = {sample.name for sample in document.samples if sample.type in CONTROL_STYLES}
    with_signal = sorted((name for name in names if traces[name]), key=controls.__contains__)
    focus = selected if selected in with_signal else next(iter(with_signal), None)
    if earlier and earlier.run and earlier.run.sample == focus:
        return Found(kind, traces, earlier.run)
    return Found(kind, traces, reading.read_map(document, focus) if focus else None)


def _summed(parts: list[Trace]) -> Trace:
    return replace(parts[0], intensity=np.sum([part.intensity for part in parts], axis=0))
