"""Quality figures and group comparisons, with the settings of the normalisation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import MouseEvent
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QAction, QHBoxLayout, QSplitter, QWidget

from peakloom.analysis.flags import of_type
from peakloom.analysis.settings import StatisticsSettings
from peakloom.analysis.statistics import analyse
from peakloom.gui.document import Document
from peakloom.gui.plots.axes import explain_absence
from peakloom.gui.plots.points import nearest, ring
from peakloom.gui.state import Selection
from peakloom.gui.tabs.base import Tab
from peakloom.gui.tabs.statistics.drawing import plot_by_group, plot_scores, plot_volcano
from peakloom.gui.tabs.statistics.normalisation_form import NormalisationForm
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.clickable_panel import ClickablePanel
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.data_table import DataTable
from peakloom.gui.widgets.text import paragraph
from peakloom.gui.wording import SECONDS_IN_MINUTE, shortened
from peakloom.model import Contrast, PeakloomError, Result, SampleType, Statistics
from peakloom.model.arrays import Floats
from peakloom.numerics.normalisation import quietly
from peakloom.numerics.statistics import variation
from peakloom.workflow.curation.settings_changes import remember_statistics, remembered_choices

NO_TABLE = "There is no table of compounds to analyse. The Process tab makes one."
NO_INTERNAL_STANDARD = "Choose the internal standard."
MOST_COMPONENTS = 4
LOADINGS_LISTED = 2
MOST_GROUPS_SUMMED_UP = 4


@dataclass(frozen=True)
class Analysis:
    """With a `problem`, the `statistics` are those of the raw areas."""

    settings: StatisticsSettings
    statistics: Statistics
    problem: str | None = None


class StatisticsTab(Tab):
    title = "Statistics"

    def build(self, actions: Mapping[str, QAction]) -> None:
        self.analysis: Analysis | None = None
        self.points: dict[Axes, Floats] = {}
        self._tried: StatisticsSettings | None = None
        self._drawn: object = None  # what the zoom belongs to
        self.form = NormalisationForm()
        self.form.edited.connect(self._try_settings)
        self.summary = paragraph()
        self.table = DataTable("features")
        self.table.chosen.connect(self._select_feature)
        self.pair, self.contrast = Choice(), Choice(width=24)
        self.pair.activated.connect(lambda: self.invalidate())
        self.contrast.activated.connect(self._change_contrast)
        self.panel = ClickablePanel(3)
        self.panel.controls.addWidget(self.pair)
        self.panel.controls.addWidget(self.contrast)
        self.panel.controls.addWidget(
            paragraph("Click a point to select its sample or feature."), 1
        )
        self.panel.clicked.connect(self._pick)
        top = QWidget()
        row = QHBoxLayout(top)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.form)
        row.addWidget(self.table, 1)
        splitter = QSplitter(Qt.Orientation.Vertical)
        splitter.addWidget(top)
        splitter.addWidget(self.panel)
        splitter.setChildrenCollapsible(False)
        splitter.setSizes([420, 580])
        self.body.addWidget(self.summary)
        self.body.addWidget(splitter, 1)

    def advice_for(self, document: Document | None) -> str | None:
        if document and not (document.result and document.result.table.features):
            return NO_TABLE
        return super().advice_for(document)

    def load(self, document: Document | None) -> None:
        self.analysis, self._tried, self._drawn, self.points = None, None, None, {}
        self.form.setEnabled(False)
        self.table.fill([])
        self.summary.clear()
        self.panel.clear()

    def refresh(self, document: Document) -> None:
        tried = self._tried
        if self.analysis and tried in (None, self.analysis.settings):
            self._draw(document, self.analysis.statistics)
        else:
            self.read(lambda: _analysis_of(document, tried), lambda a: self._take(document, a))

    def _try_settings(self) -> None:
        self._tried = self.form.settings()
        self.invalidate()

    def _take(self, document: Document, analysis: Analysis) -> None:
        assert document.result is not None
        self.analysis, found = analysis, analysis.statistics
        self.form.fill(document.result, analysis.settings)
        self.form.setEnabled(True)
        self.summary.setText(_summary_of(analysis))
        count = min(len(found.components.explained), MOST_COMPONENTS) if found.components else 0
        self.pair.offer({p: f"PC{p[0] + 1}, PC{p[1] + 1}" for p in combinations(range(count), 2)})
        self.contrast.offer({c.group: f"{c.group} against {c.control}" for c in found.contrasts})
        for choice in (self.pair, self.contrast):
            choice.setVisible(choice.count() > 0)
        self._change_contrast()
        if self._tried and not analysis.problem:
            self.change(lambda path: remember_statistics(path, analysis.settings))

    def _change_contrast(self) -> None:
        document = self.state.document.value
        if self.analysis and document and document.result:
            found = self.analysis.statistics
            self.table.fill(_columns_of(document.result, found, self._contrast_of(found)))
            self._draw(document, found)

    def _contrast_of(self, found: Statistics) -> Contrast | None:
        return next((c for c in found.contrasts if c.group == self.contrast.value), None)

    def _draw(self, document: Document, found: Statistics) -> None:
        assert document.result is not None
        table, selection = document.result.table, self.state.selection.value
        (scores, volcano, values), row = self.panel.axes, selection.feature
        sample, components, contrast = selection.sample, found.components, self._contrast_of(found)
        self.table.follow(row)
        shown = self.analysis, self.pair.value, self.contrast.value
        views = {axes: (axes.get_xlim(), axes.get_ylim()) for axes in (scores, volcano)}
        self.points = points = {}
        with self.panel.redrawing():
            if components and self.pair.value:
                styles = [document.styles[name] for name in components.samples]
                points[scores] = plot_scores(scores, components, self.pair.value, styles)
                if sample and sample in components.samples:
                    ring(scores, points[scores][components.samples.index(sample)], sample)
            else:
                explain_absence(scores, "PCA needs more samples and features.")
            if contrast and np.isfinite(contrast.p).any():
                points[volcano] = plot_volcano(volcano, contrast)
            else:
                explain_absence(volcano, "A volcano plot needs two groups\nof two samples or more.")
            if row is None:
                explain_absence(values, "Select a feature.")
            else:
                feature, styles = table.features[row], [document.styles[s] for s in table.samples]
                name = shortened(feature.name or f"Feature {feature.number}")
                points[values] = plot_by_group(values, found.area[row], styles, name)
                if volcano in points:
                    ring(volcano, points[volcano][row], "")  # the plot beside it has the name
                if sample and sample in table.samples:
                    named = scores in points and components and sample in components.samples
                    ring(
                        values, points[values][table.samples.index(sample)], "" if named else sample
                    )
        if shown == self._drawn:
            for axes, (across, up) in views.items():
                axes.set(xlim=across, ylim=up)
        self._drawn = shown

    def _select_feature(self, row: int) -> None:
        self.state.selection.set(Selection(row, self.state.selection.value.sample))

    def _pick(self, event: MouseEvent) -> None:
        axes, document = event.inaxes, self.state.document.value
        if not (axes and axes in self.points and self.analysis and document and document.result):
            return
        if (point := nearest(axes, self.points[axes], event.x, event.y)) is None:
            return
        scores, volcano, _ = self.panel.axes
        if axes is volcano:
            self._select_feature(point)
        elif axes is scores and (components := self.analysis.statistics.components):
            self.state.select_sample(components.samples[point])
        else:
            self.state.select_sample(document.result.table.samples[point])


def _analysis_of(document: Document, tried: StatisticsSettings | None) -> Analysis:
    assert document.result is not None
    settings = tried or remembered_choices(document.project.path, document.number).statistics
    if "internal-standard" in settings.normalise and not settings.internal_standard:
        problem = NO_INTERNAL_STANDARD
    else:
        try:
            return Analysis(settings, analyse(document.result, settings))
        except PeakloomError as error:
            problem = str(error)
    return Analysis(settings, analyse(document.result, StatisticsSettings()), problem)


def _summary_of(analysis: Analysis) -> str:
    found = analysis.statistics
    if analysis.problem:
        return f"These settings are not in use, and raw areas are shown. {analysis.problem}"
    groups = [("the QC samples", found.qc_cv), *found.cv.items()]
    medians = [f"{np.nanmedian(cv):.0%} in {name}" for name, cv in groups if (cv >= 0).any()]
    listing = ", ".join(medians[:MOST_GROUPS_SUMMED_UP])
    if (more := len(medians) - MOST_GROUPS_SUMMED_UP) > 0:
        listing += f", and {more} more"
    return " ".join(found.steps or ["Raw areas."]) + (f" Median CV: {listing}." if medians else "")


def _columns_of(result: Result, found: Statistics, contrast: Contrast | None) -> list[Column]:
    features = result.table.features
    columns = [
        Column("Feature", [f.number for f in features], "d"),
        Column("Time (min)", [f.rt_seconds / SECONDS_IN_MINUTE for f in features], ".3f"),
        Column("Name", [f.name for f in features]),
    ]
    if contrast:
        columns += [
            Column("log2 fold", contrast.log2_fold_change, ".2f"),
            Column("p", contrast.p, ".2g"),
            Column("q", contrast.q, ".2g"),
        ]
    measured = found.area[:, of_type(result.study.samples, SampleType.SAMPLE)]
    with quietly():
        median = np.nanmedian(measured, axis=1)
    loadings = found.components.loadings.T[:LOADINGS_LISTED] if found.components else ()
    return [
        *columns,
        Column("Found in", np.isfinite(measured).sum(axis=1), "d"),
        Column("Median area", median, ",.0f"),
        Column("CV in all", variation(measured), ".1%"),
        Column("CV in QCs", found.qc_cv, ".1%"),
        *(Column(f"CV {shortened(group)}", cv, ".1%") for group, cv in found.cv.items()),
        Column("Over blank", found.blank_ratio, ",.1f"),
        *(Column(f"PC{n} loading", values, ".3f") for n, values in enumerate(loadings, start=1)),
        Column("Flags", [", ".join(f.flags) for f in features]),
    ]
