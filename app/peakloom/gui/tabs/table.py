"""The feature table, above the selected row's spectrum and peaks."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from PyQt5.QtCore import QModelIndex, Qt
from PyQt5.QtWidgets import QAction, QSplitter

from peakloom.gui.document import Document
from peakloom.gui.item_models.features import KEY, FeatureModel
from peakloom.gui.plots.axes import explain_absence
from peakloom.gui.plots.overlay import add_legend, plot_overlay
from peakloom.gui.plots.spectrum import plot_spectrum
from peakloom.gui.state import Selection
from peakloom.gui.tabs.base import Tab
from peakloom.gui.traces import RowTraces, overlaid, read_row
from peakloom.gui.widgets.plot_panel import PlotPanel
from peakloom.gui.widgets.row_view import RowView
from peakloom.gui.widgets.switch import check_box_for
from peakloom.gui.widgets.text import paragraph
from peakloom.gui.wording import counted, feature_title, share_shown

NO_TABLE = "There is no table yet. Finish `peakloom run`, then choose File > Reload Project."
NO_FEATURES = "No compound was found in these samples. The Chromatograms tab shows their signal."


class TableTab(Tab):
    title = "Table"
    position = 6

    def build(self, actions: Mapping[str, QAction]) -> None:
        self.model: FeatureModel | None = None
        self.caption = paragraph()
        self.view = RowView()
        self.view.moved.connect(self._select)
        self.view.headings.setSortIndicatorShown(True)
        self.view.headings.sortIndicatorChanged.connect(self._sort)
        self.heading = paragraph()
        self.heading.setStyleSheet("font-weight: bold")
        self.panel = PlotPanel(3)
        self.panel.controls.addWidget(self.heading, 1)
        self.panel.controls.addWidget(check_box_for(actions["corrected_times"]))
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(self.view)
        splitter.addWidget(self.panel)
        splitter.setChildrenCollapsible(False)
        splitter.setSizes([520, 480])
        self.body.addWidget(self.caption)
        self.body.addWidget(splitter, 1)

    def advice_for(self, document: Document | None) -> str | None:
        if document is None:
            return super().advice_for(document)
        if document.result is None:
            return NO_TABLE
        return None if document.result.table.features else NO_FEATURES

    def load(self, document: Document | None) -> None:
        self.model = None
        self.view.show_model(None)
        self.view.headings.setSortIndicator(0, Qt.SortOrder.AscendingOrder)
        self.heading.clear()
        self.panel.clear()
        if document is None or document.result is None:
            return
        table = document.result.table
        self.model = FeatureModel(table, document.styles)
        self.view.show_model(self.model)
        largest = f"{np.nanmax(table.cells.area, initial=10**6):,.0f}"
        for column, fact in enumerate(self.model.facts):
            self.view.fit_column(column, "" if fact.format else max(fact.values, key=len))
        for column in range(len(self.model.facts), self.model.columnCount()):
            self.view.fit_column(column, largest)
        size = counted(len(table.features), "feature"), counted(len(table.samples), "sample")
        self.caption.setText(f"{' in '.join(size)}. {KEY} Click a heading to sort.")

    def refresh(self, document: Document) -> None:
        selection = self.state.selection.value
        if self.model is None or document.result is None or (row := selection.feature) is None:
            return
        column = self.model.column_of(selection.sample)
        if column is None:
            current = self.view.currentIndex().column()
            column = current if 0 <= current < len(self.model.facts) else 0
        self.view.follow(self.model.row_of(row), column)
        table = document.result.table
        names = overlaid(table.samples, selection.sample)
        share = share_shown(len(names), len(table.samples))
        self.read(
            lambda: read_row(document, table, row, names), lambda found: self._draw(found, share)
        )

    def _select(self, index: QModelIndex) -> None:
        if model := self.model:
            feature, sample = model.feature_at(index.row()), model.sample_at(index.column())
            self.state.selection.set(Selection(feature, sample))

    def _sort(self, column: int, order: Qt.SortOrder) -> None:
        if self.model:
            self.model.sort(column, order)

    def _draw(self, row: RowTraces, share: str) -> None:
        feature, (spectrum, raw, profiles) = row.feature, self.panel.axes
        corrected, selected = self.state.corrected_times.value, self.state.selection.value.sample
        signal = "Total ion current" if row.mass is None else f"Raw signal at m/z {row.mass}"
        # The legend has no room for a sample's name beside the peaks, so the heading gives it.
        drawn = any(trace.sample == selected for trace in (*row.raw, *row.profiles))
        self.heading.setText(feature_title(feature) + (f". In black: {selected}" if drawn else ""))
        with self.panel.redrawing():
            if feature.spectrum:
                plot_spectrum(spectrum, feature.spectrum, feature.quant_mz)
            else:
                explain_absence(spectrum, "This feature has no spectrum.")
            for axes, traces, title, absence in (
                (raw, row.raw, signal, "These samples have no raw signal."),
                (profiles, row.profiles, "Peak profiles", "This feature has no stored profiles."),
            ):
                if traces:
                    plot_overlay(
                        axes, traces, title=title + share, corrected=corrected, selected=selected
                    )
                else:
                    explain_absence(axes, absence)
            if row.raw and row.profiles:
                profiles.set_xlim(raw.get_xlim())
            if row.raw or row.profiles:
                add_legend(profiles if row.profiles else raw, row.raw or row.profiles)
