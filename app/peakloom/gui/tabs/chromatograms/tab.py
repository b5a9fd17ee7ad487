"""The samples' chromatograms, together, above one run's scans."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from matplotlib.backend_bases import Event, MouseEvent
from PyQt5.QtCore import QItemSelectionModel, Qt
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
from peakloom.gui.plots.axes import explain_absence, fit_height
from peakloom.gui.plots.overlay import add_legend
from peakloom.gui.plots.spectrum import mz_label
from peakloom.gui.tabs.base import Tab
from peakloom.gui.tabs.chromatograms import reading
from peakloom.gui.tabs.chromatograms.drawing import (
    finish,
    mark_cursor,
    mark_feature,
    plot_ions,
    plot_samples,
    told_apart,
)
from peakloom.gui.tabs.chromatograms.layouts import (
    MIRRORED,
    OVERLAID,
    STACKED,
    plot_mirrored,
    plot_stacked,
)
from peakloom.gui.tabs.chromatograms.peak_names import PeakNames, placed_peaks
from peakloom.gui.tabs.chromatograms.reading import RunMap, Scale
from peakloom.gui.tabs.chromatograms.scan_search import search_scan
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
NO_SIGNAL = "No raw signal. The Samples tab adds runs."
SCAN_HINT = "Point for the spectrum there, and click to keep it."
ZOOM_HINT = "Drag a box or turn the wheel to zoom."


@dataclass(frozen=True)
class Kind:
    """Which chromatogram. Extracted ions have `bins` of m/z, and a label for each."""

    name: str
    labels: tuple[str, ...] = ()
    bins: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True, eq=False)
class Found:
    """Each sample's traces, of which extracted ions have several, and the run shown below.

    Only a run with no spectra has a `unit`.
    """

    kind: Kind
    traces: Mapping[str, list[Trace]]
    run: RunMap | None
    unit: str | None = None


class ChromatogramsTab(Tab):
    title = "Chromatograms"

    def build(self, actions: Mapping[str, QAction]) -> None:
        self._names: list[str] = []
        self._ladders: dict[str, Calibration | None] = {}
        self._found: Found | None = None
        self._project: Path | None = None
        self._following = False
        self._whole = 0.0, 1.0
        self._drawn: tuple[object, ...] | None = None  # what the zoom belongs to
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
        self.scale, self.alone = Choice(), QCheckBox("Chosen samples only")
        self.alone.setToolTip("Choose several in the list with Ctrl or Shift.")
        self.arrangement = Choice({name: name for name in (OVERLAID, STACKED, MIRRORED)})
        self.naming = QCheckBox("Compound names")
        self._marks().selectionChanged.connect(self._follow_choice)
        for signal in (
            *(self.kind.currentIndexChanged, self.ions.editingFinished, self.tolerance.edited),
            *(self.scale.activated, self.alone.clicked),
            *(self.arrangement.activated, self.naming.clicked),
        ):
            signal.connect(lambda: self.invalidate())
        self.panel, self.scans = ClickablePanel(), ScanView()
        self.hint = paragraph()
        self.panel.controls.addWidget(self.hint, 1)
        self.panel.clicked.connect(self._pick)
        for event in ("motion_notify_event", "figure_leave_event"):
            self.panel.canvas.mpl_connect(event, self._point)
        self.scans.moved.connect(self._follow_cursor)
        self.scans.search_button.clicked.connect(lambda: search_scan(self, self.scans.spectrum()))
        self._lay_out(check_box_for(actions["corrected_times"]))

    def _lay_out(self, corrected: QCheckBox) -> None:
        top = QHBoxLayout()
        for widget in (
            *(self.alone, self.arrangement, self.naming, self.scale, corrected),
            *(self.kind, self.ions, self.tolerance),
        ):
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

    def _marks(self) -> QItemSelectionModel:
        marks = self.samples.view.selectionModel()
        assert marks is not None
        return marks

    def _chosen(self) -> list[str]:
        return [self._names[record] for record in sorted(self.samples.selected_records())]

    def _follow_choice(self) -> None:
        """Choosing a second sample says that the others are not wanted."""
        if self._following:
            return
        if len(self._chosen()) > 1:
            self.alone.setChecked(True)
        if self.alone.isChecked():
            self.invalidate()

    def _follow(self, sample: str | None, chosen: Sequence[str]) -> None:
        """The choice stays, unless another tab has selected a sample outside it."""
        self._following = True
        self.samples.follow(self._names.index(sample) if sample else None)
        if sample in chosen:
            flag = QItemSelectionModel.SelectionFlag
            flags = QItemSelectionModel.SelectionFlags(flag.Select) | flag.Rows
            for row, record in enumerate(self.samples.model.records.tolist()):
                if self._names[record] in chosen:
                    self._marks().select(self.samples.model.index(row, 0), flags)
        self._following = False

    def load(self, document: Document | None) -> None:
        project = document.project.path if document else None
        chosen, self._project = self._chosen() if project == self._project else [], project
        self._following = True
        self._names, self._ladders = [s.name for s in document.samples] if document else [], {}
        self._drawn = self._found = self._marked = self._cursor_seconds = None
        styles = [document.styles[name] for name in self._names] if document else []
        self.samples.model.colours = [style.colour for style in styles]
        labels = [document.labels[name] for name in self._names] if document else []
        columns = [Column("Sample", labels), Column("Group", [style.label for style in styles])]
        self.samples.fill(columns + [Column("File", self._names)] * (labels != self._names))
        self.samples.view.setColumnWidth(len(columns), 0)  # it stretches over what is left
        self._follow(self.state.selection.value.sample, chosen)
        if not chosen:
            self.alone.setChecked(False)
        if document and document.result:
            ladders = assign(document.result.calibrations, document.samples)
            self._ladders = dict(zip(self._names, ladders, strict=True))
        indexed = {reading.INDEX: "By index"} if any(self._ladders.values()) else {}
        self.scale.offer({reading.TIME: "By time", reading.SCAN: "By scan", **indexed})
        self.panel.clear()
        self.scans.show_nothing()

    def refresh(self, document: Document) -> None:
        selection, earlier = self.state.selection.value, self._found
        self._follow(selection.sample, ())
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
        wanted = (self._chosen() or self._names[:1]) if self.alone.isChecked() else self._names
        if not (names := overlaid(list(filter(scale.covers, wanted)), selection.sample)):
            self._explain("No ladder gives these samples an index." if wanted else NO_SIGNAL)
            return
        self.read(
            lambda: _read(document, kind, names, selection.sample, earlier),
            lambda found: self._draw(document, found, scale, feature),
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

    def _draw(
        self, document: Document, found: Found, scale: Scale, feature: Feature | None
    ) -> None:
        self._found, kind = found, found.kind
        traces = {name: reading.summed(parts) for name, parts in found.traces.items() if parts}
        if not traces:
            self._explain(NO_SIGNAL)
            return
        focus = traces[found.run.sample] if found.run else next(iter(traces.values()))
        (axes,), places, separate = self.panel.axes, scale.places(focus), len(traces) == 1
        title = f"m/z {(', ' if separate else ' + ').join(kind.labels)}" if kind.bins else kind.name
        self.scans.setHidden(bool(found.unit))
        self.hint.setText(ZOOM_HINT if found.unit else f"{SCAN_HINT} {ZOOM_HINT}")
        self.kind.setHidden(bool(found.unit) and kind.name == TOTAL)
        if found.unit:
            title, scale = "Signal", replace(scale, unit=found.unit)
        title += share_shown(len(found.traces), len(self._names)) * (not self.alone.isChecked())
        arrangement = OVERLAID if separate else self.arrangement.value
        across, earlier = axes.get_xlim(), self._drawn
        zoomed = across != self._whole
        self._drawn = kind, scale.label, arrangement, tuple(traces), self.naming.isChecked()
        with self.panel.redrawing(keep_zoom=self._drawn == earlier):
            if separate and len(kind.bins) > 1:
                ions = dict(zip(kind.labels, found.traces[focus.sample], strict=True))
                plot_ions(axes, ions, scale)
                finish(axes, title, scale)
            else:
                self._plot(list(traces.values()), document.labels, arrangement, title, scale)
            if self.naming.isChecked() and document.result:
                peaks = placed_peaks(document.result.table, traces, scale, kind.bins)
                axes.add_artist(PeakNames(peaks))
                fit_height(axes)
                if legend := axes.get_legend():
                    legend.set_bbox_to_anchor((0, 0, 1, 1 - PeakNames.share))
            if feature:
                place = np.interp(focus.warp.restore(feature.rt_seconds), focus.rt_seconds, places)
                label = "" if self.naming.isChecked() else f"Feature {feature.number}"
                mark_feature(axes, float(place), label)
            self._whole = axes.get_xlim()
        if earlier and earlier != self._drawn and earlier[1] == scale.label and zoomed:
            axes.set_xlim(across)
            fit_height(axes)
        if feature and feature is not self._marked:
            self._cursor_seconds = feature.rt_seconds
        self._marked = feature
        if found.run:
            name, scan = document.labels[focus.sample], self._scan_at_cursor(focus)
            self.scans.show_run(found.run, name, places, scale.heading, scan)
            self._draw_cursor()
        else:
            self.scans.show_nothing()

    def _plot(
        self,
        traces: list[Trace],
        labels: Mapping[str, str],
        arrangement: str,
        title: str,
        scale: Scale,
    ) -> None:
        axes, selected = self.panel.axes[0], self.state.selection.value.sample
        if arrangement == STACKED:
            plot_stacked(axes, traces, labels, title, scale)
        elif arrangement == MIRRORED:
            plot_mirrored(axes, traces, labels, title, scale, selected)
        else:
            if self.alone.isChecked():
                traces, selected = told_apart(traces, labels), None
                title += f" of {labels[traces[0].sample]}" * (len(traces) == 1)
            plot_samples(axes, traces, scale, selected)
            labelled = [replace(trace, sample=labels[trace.sample]) for trace in traces]
            add_legend(axes, labelled, selected and labels[selected])
            finish(axes, title, scale)

    def _scan_at_cursor(self, trace: Trace) -> int:
        if self._cursor_seconds is None:
            return int(np.nan_to_num(trace.intensity).argmax())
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
            mark_cursor(self.panel.axes[0], place, self.scans.background_places)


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
    if focus and (unit := document.single_signal_unit(focus)):
        return Found(kind, traces, None, unit)
    if earlier and earlier.run and earlier.run.sample == focus:
        return Found(kind, traces, earlier.run)
    return Found(kind, traces, reading.read_map(document, focus) if focus else None)
