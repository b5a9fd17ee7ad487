"""Quality figures and group comparisons, with the settings of the normalisation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import (
    QAction,
    QCheckBox,
    QHBoxLayout,
    QSplitter,
    QStackedWidget,
    QTabBar,
    QWidget,
)

from peakloom.analysis.settings import StatisticsSettings
from peakloom.gui.document import Document
from peakloom.gui.state import Selection
from peakloom.gui.tabs.base import Tab
from peakloom.gui.tabs.statistics.figures import (
    SIGNIFICANT_Q,
    Analysis,
    analysis_of,
    columns_of,
    summary_of,
    verdict_of,
)
from peakloom.gui.tabs.statistics.normalisation_form import NormalisationForm
from peakloom.gui.tabs.statistics.pages import HeatMapPage, OverviewPage, Page, Scene, VolcanoPage
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.data_table import DataTable
from peakloom.gui.widgets.text import paragraph, plain_label, single_line
from peakloom.model import Contrast
from peakloom.workflow.curation.settings_changes import remember_statistics

NO_TABLE = "There is no table of compounds to analyse. The Process tab makes one."
CONTROL = "The control group. The project remembers it, and exports compare each group with it."


class StatisticsTab(Tab):
    title = "Statistics"

    def build(self, actions: Mapping[str, QAction]) -> None:
        self.analysis: Analysis | None = None
        self._tried: StatisticsSettings | None = None
        self._compared: str | None = None
        self._to_top = False  # the user has asked for another list, and gets its first row
        self.state.project.watch(self._forget_filters)
        self.form = NormalisationForm()
        self.form.edited.connect(lambda: self._try(self.form.settings()))
        self.summary = paragraph()
        self.panel, self.volcano = OverviewPage(), VolcanoPage()
        self.heat_map = HeatMapPage(self._background)
        self.mode, self._pages = QTabBar(), QStackedWidget()
        self.mode.setDrawBase(False)
        pages = {"Overview": self.panel, "Volcano": self.volcano, "Heat Map": self.heat_map}
        for title, page in pages.items():
            self.mode.addTab(title)
            self._pages.addWidget(page)
            page.chosen.connect(self.state.selection.set)
        self.mode.currentChanged.connect(self._turn_to)
        self._splitter = QSplitter()
        self._splitter.addWidget(self._table_with_form())
        self._splitter.addWidget(self._pages)
        self._splitter.setChildrenCollapsible(False)
        self.body.addLayout(self._comparison())
        self.body.addWidget(self._splitter, 1)
        self.body.addWidget(self.summary)
        self._turn_to(0)

    def _comparison(self) -> QHBoxLayout:
        self.group, self.control, self.verdict = Choice(width=12), Choice(width=12), single_line()
        self.control.setToolTip(CONTROL)
        self.group.activated.connect(lambda: self._compare(self.group))
        self.control.activated.connect(lambda: self._compare(self.control))
        self._choosers = plain_label("Compare"), self.group, plain_label("with"), self.control
        row = QHBoxLayout()
        for widget in (self.mode, *self._choosers):
            row.addWidget(widget)
        row.addWidget(self.verdict, 1)
        return row

    def _table_with_form(self) -> QWidget:
        self.table = DataTable("features")
        self.table.chosen.connect(self._select_feature)
        self.table.filter.setPlaceholderText("Filter: words, or |log2 fold|>1")
        self.table.filter.textChanged.connect(lambda: self._draw())
        self.differing, self.named = QCheckBox(f"Only q < {SIGNIFICANT_Q}"), QCheckBox("Only named")
        for box in (self.differing, self.named):
            box.clicked.connect(lambda: self._narrow(to_top=True))
            self.table.controls.addWidget(box)
        holder = QWidget()
        row = QHBoxLayout(holder)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.form)
        row.addWidget(self.table, 1)
        return holder

    def advice_for(self, document: Document | None) -> str | None:
        if document and not (document.result and document.result.table.features):
            return NO_TABLE
        return super().advice_for(document)

    def load(self, document: Document | None) -> None:
        stored = self.analysis and document and document.settings == self.analysis.settings
        if not (stored and document and self._tried != document.settings):
            self._tried = None  # or else a second change has overtaken the storing of the first
        self.analysis = None
        self.form.setEnabled(False)
        self.table.follow(None)
        self.table.setEnabled(False)  # its records are positions in the table before
        for page in (self.panel, self.volcano, self.heat_map):
            page.show_scene(None)

    def refresh(self, document: Document) -> None:
        result, settings = document.result, self._tried or document.settings
        if self.analysis and self._tried in (None, self.analysis.settings):
            self._draw()
        elif result:
            self.read(lambda: analysis_of(result, settings), lambda a: self._take(document, a))

    def _forget_filters(self) -> None:
        self.analysis = None
        self.table.fill([])
        self.group.offer({})
        for widget in (self.summary, self.verdict):
            widget.clear()
        for box in (self.differing, self.named):
            box.setChecked(False)

    def _try(self, settings: StatisticsSettings) -> None:
        self._tried = settings
        self.invalidate()

    def _take(self, document: Document, analysis: Analysis) -> None:
        assert document.result is not None
        self.analysis, found = analysis, analysis.statistics
        self.form.fill(document.result, analysis.settings)
        self.form.setEnabled(True)
        self.table.setEnabled(True)
        self.summary.setText(summary_of(analysis))
        for choice in (self.group, self.control):
            choice.offer({group: group for group in found.cv})
        if found.contrasts:
            self.control.follow(found.contrasts[0].control)
            self.group.follow((self._contrast() or found.contrasts[0]).group)
        for widget in (*self._choosers, self.differing):
            widget.setVisible(bool(found.contrasts))
        self._list()
        if self._tried and not analysis.problem:
            self.change(lambda path: remember_statistics(path, analysis.settings))

    def _contrast(self) -> Contrast | None:
        contrasts = self.analysis.statistics.contrasts if self.analysis else ()
        return next((c for c in contrasts if c.group == self.group.value), None)

    def _compare(self, changed: Choice) -> None:
        """To choose the group that is on the other side swaps the two."""
        if self.analysis is None or not (contrasts := self.analysis.statistics.contrasts):
            return
        control, self._to_top = contrasts[0].control, True
        if self.group.value == self.control.value:
            if changed is self.control:
                self.group.follow(control)
            else:
                self.control.follow(self._compared)
        if self.control.value == control:
            self._list()
        else:
            self._try(replace(self.analysis.settings, control=self.control.value))

    def _list(self) -> None:
        document, contrast = self.state.document.value, self._contrast()
        if not (self.analysis and document and document.result):
            return
        self._compared, is_first = self.group.value, not self.table.model.columns
        self.verdict.setText(verdict_of(self.analysis.statistics, contrast))
        self.table.fill(columns_of(document.result, self.analysis.statistics, contrast))
        if is_first:
            self.table.sort_by("p")
        to_top, self._to_top = self._to_top, False
        self._narrow(to_top=to_top)
        if is_first:
            self.table.view.scrollToTop()

    def _narrow(self, *, to_top: bool) -> None:
        document, contrast = self.state.document.value, self._contrast()
        if not (self.analysis and document and document.result):
            return
        features, hidden = document.result.table.features, self.analysis.statistics.hidden
        shown = np.ones(len(features), bool) if hidden is None else ~hidden
        if self.named.isChecked():
            shown &= [bool(feature.name) for feature in features]
        if self.differing.isChecked() and contrast:
            shown &= contrast.q < SIGNIFICANT_Q
        self.table.show_only(shown)
        self._draw()
        if to_top and len(records := self.table.model.records):
            self._select_feature(int(records[0]))

    def _turn_to(self, number: int) -> None:
        """A figure on its own takes the whole height, with the table beside it."""
        self._pages.setCurrentIndex(number)
        overview = self._pages.currentWidget() is self.panel
        self.form.setVisible(overview)
        self._splitter.setOrientation(
            Qt.Orientation.Vertical if overview else Qt.Orientation.Horizontal
        )
        self._splitter.setSizes([420, 580])
        self._draw()

    def _draw(self) -> None:
        document, page = self.state.document.value, self._pages.currentWidget()
        if not (self.analysis and document and document.result and document is self._loaded):
            return
        assert isinstance(page, Page)
        self.table.follow(self.state.selection.value.feature)
        page.show_scene(
            Scene(
                document=document,
                result=document.result,
                found=self.analysis.statistics,
                contrast=self._contrast(),
                listed=self.table.model.records,
                is_filtered=bool(self.table.filter.text().strip()),
                selection=self.state.selection.value,
            )
        )

    def _select_feature(self, row: int) -> None:
        self.state.selection.set(Selection(row, self.state.selection.value.sample))
