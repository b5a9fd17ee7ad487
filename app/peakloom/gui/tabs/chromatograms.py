"""The samples' chromatograms, overlaid."""

from __future__ import annotations

from collections.abc import Mapping

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QAction, QComboBox, QHeaderView, QSplitter

from peakloom.gui.document import Document
from peakloom.gui.item_models.samples import SampleModel
from peakloom.gui.plots.axes import explain_absence
from peakloom.gui.plots.overlay import add_legend, mark_time, plot_overlay
from peakloom.gui.tabs.base import Tab
from peakloom.gui.traces import Trace, overlaid, read_chromatograms
from peakloom.gui.widgets.plot_panel import PlotPanel
from peakloom.gui.widgets.row_view import RowView
from peakloom.gui.widgets.switch import check_box_for
from peakloom.gui.widgets.text import paragraph
from peakloom.gui.wording import share_shown

TOTAL, BASE_PEAK = "Total ion current", "Base peak"


class ChromatogramsTab(Tab):
    title = "Chromatograms"
    position = 3

    def build(self, actions: Mapping[str, QAction]) -> None:
        self._names: list[str] = []
        self._drawn: str | None = None  # which kind of chromatogram the zoom belongs to
        self.samples = RowView()
        self.samples.setShowGrid(False)
        self.samples.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.samples.moved.connect(lambda index: self.state.select_sample(self._names[index.row()]))
        self.kind = QComboBox()
        self.kind.addItems([TOTAL, BASE_PEAK])
        self.kind.currentIndexChanged.connect(lambda: self.invalidate())
        self.panel = PlotPanel()
        self.panel.controls.addWidget(self.kind)
        self.panel.controls.addWidget(check_box_for(actions["corrected_times"]))
        self.panel.controls.addSpacing(12)
        self.panel.controls.addWidget(paragraph("Drag a box or turn the wheel to zoom."), 1)
        splitter = QSplitter()
        splitter.addWidget(self.samples)
        splitter.addWidget(self.panel)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([340, 980])
        self.body.addWidget(splitter)

    def load(self, document: Document | None) -> None:
        model = SampleModel(document) if document else None
        self._names, self._drawn = model.names if model else [], None
        self.samples.show_model(model)
        if document and self._names:
            self.samples.headings.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
            self.samples.fit_column(1, max((s.label for s in document.styles.values()), key=len))
        self.panel.clear()

    def refresh(self, document: Document) -> None:
        selected = self.state.selection.value.sample
        self.samples.follow(self._names.index(selected) if selected else -1, 0)
        names, kind = overlaid(self._names, selected), self.kind.currentText()
        title = kind + share_shown(len(names), len(self._names))
        self.read(
            lambda: read_chromatograms(document, names, kind == BASE_PEAK),
            lambda traces: self._draw(document, traces, kind, title),
        )

    def _draw(self, document: Document, traces: list[Trace], kind: str, title: str) -> None:
        (axes,), selection = self.panel.axes, self.state.selection.value
        corrected = self.state.corrected_times.value and document.result is not None
        with self.panel.redrawing(keep_zoom=kind == self._drawn):
            if not traces:
                explain_absence(axes, "No raw signal. Add the runs with `peakloom run`.")
                return
            plot_overlay(axes, traces, title=title, corrected=corrected, selected=selection.sample)
            add_legend(axes, traces, selection.sample)
            if document.result and selection.feature is not None:
                feature = document.result.table.features[selection.feature]
                mark_time(axes, feature.rt_seconds, f"Feature {feature.number}")
        self._drawn = kind
