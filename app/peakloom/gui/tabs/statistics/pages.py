"""The tab's pages of plots: the overview, the volcano at full size, and the heat map."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import MouseEvent
from PyQt5.QtCore import pyqtSignal
from PyQt5.QtWidgets import QSpinBox

from peakloom.analysis.clustering import Clustering, cluster
from peakloom.analysis.flags import groups_of, studied
from peakloom.analysis.statistics import logarithms
from peakloom.gui.background import Background
from peakloom.gui.document import Document
from peakloom.gui.plots.axes import explain_absence
from peakloom.gui.plots.points import nearest, ring
from peakloom.gui.state import Selection
from peakloom.gui.tabs.statistics.drawing import plot_by_group, plot_scores, plot_volcano
from peakloom.gui.tabs.statistics.figures import SIGNIFICANT_Q, levels_of
from peakloom.gui.tabs.statistics.heat_map import mark_cell, plot_heat_map
from peakloom.gui.tabs.statistics.point_labels import PointLabels
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.clickable_panel import ClickablePanel
from peakloom.gui.widgets.text import single_line
from peakloom.gui.wording import SECONDS_IN_MINUTE, counted, shortened
from peakloom.model import Contrast, Feature, Result, Statistics
from peakloom.model.arrays import Floats, Integers
from peakloom.numerics.normalisation import quietly

NO_VOLCANO = "A volcano plot needs two groups\nof two samples or more."
MOST_COMPONENTS = 4
LABELS_IN_OVERVIEW, USUAL_LABELS, MOST_LABELS = 4, 15, 100
USUAL_ROWS, MOST_ROWS = 25, 1000


@dataclass(frozen=True, eq=False, kw_only=True)
class Scene:
    """What the plots show. `listed` are the rows that the table's filters leave, in its order."""

    document: Document
    result: Result
    found: Statistics
    contrast: Contrast | None
    listed: Integers
    is_filtered: bool
    selection: Selection


class Page(ClickablePanel):
    chosen = pyqtSignal(Selection)

    def __init__(self, plots: int = 1) -> None:
        super().__init__(plots)
        self.points: dict[Axes, Floats] = {}
        self.labels: PointLabels | None = None
        self._scene: Scene | None = None
        self._zoomed: object = None  # what the zoom belongs to
        self.clicked.connect(self._click)

    def show_scene(self, scene: Scene | None) -> None:
        self._scene, self.points = scene, {}
        if scene:
            self._draw(scene)
        else:
            self.clear()

    def redraw(self) -> None:
        self.show_scene(self._scene)

    def _draw(self, scene: Scene) -> None:
        raise NotImplementedError

    @contextmanager
    def _drawing(self, subject: object, zoomable: list[Axes]) -> Iterator[None]:
        """The zoom stays for as long as the subject does."""
        views = {axes: (axes.get_xlim(), axes.get_ylim()) for axes in zoomable}
        with self.redrawing():
            yield
        if subject == self._zoomed:
            for axes, (across, up) in views.items():
                axes.set(xlim=across, ylim=up)
        self._zoomed = subject

    def _draw_volcano(self, axes: Axes, scene: Scene, labels: int) -> None:
        """It labels the table's rows of lowest p: unless it is filtered, only those that differ."""
        if not (contrast := scene.contrast) or not np.isfinite(contrast.p).any():
            explain_absence(axes, NO_VOLCANO)
            return
        self.points[axes] = points = plot_volcano(axes, contrast)
        rows = _by_rank(scene.listed, contrast.p)
        rows = rows if scene.is_filtered else rows[contrast.q[rows] < SIGNIFICANT_Q]
        features = scene.result.table.features
        texts = {row: _label_of(features[row]) for row in rows[:labels].tolist()}
        self.labels = PointLabels(axes, points, texts)
        if (row := scene.selection.feature) is not None:
            ring(axes, points[row], "")

    def _click(self, event: MouseEvent) -> None:
        if self._scene and (axes := event.inaxes) and axes in self.points:
            point = nearest(axes, self.points[axes], event.x, event.y)
            if point is not None:
                self.chosen.emit(self._selection_at(self._scene, axes, point))

    def _selection_at(self, scene: Scene, axes: Axes, point: int) -> Selection:
        return Selection(point, scene.selection.sample)


class OverviewPage(Page):
    def __init__(self) -> None:
        super().__init__(3)
        self.pair = Choice()
        self.pair.activated.connect(lambda: self.redraw())
        self.controls.addWidget(self.pair)
        self.controls.addWidget(single_line("Click a point to select its sample or feature."), 1)

    def _draw(self, scene: Scene) -> None:
        (scores, volcano, values), components = self.axes, scene.found.components
        count = min(len(components.explained), MOST_COMPONENTS) if components else 0
        pairs = {p: f"PC{p[0] + 1}, PC{p[1] + 1}" for p in combinations(range(count), 2)}
        if len(pairs) != self.pair.count():
            self.pair.offer(pairs)
        self.pair.setVisible(bool(pairs))
        document, table, sample = scene.document, scene.result.table, scene.selection.sample
        with self._drawing((scene.found, scene.contrast, self.pair.value), [scores, volcano]):
            label = document.labels[sample] if sample else ""
            if components:
                styles = [document.styles[name] for name in components.samples]
                self.points[scores] = plot_scores(scores, components, self.pair.value, styles)
                if sample and sample in components.samples:
                    ring(scores, self.points[scores][components.samples.index(sample)], label)
                    label = ""
            else:
                explain_absence(scores, "PCA needs more samples and features.")
            self._draw_volcano(volcano, scene, LABELS_IN_OVERVIEW)
            if (row := scene.selection.feature) is None:
                explain_absence(values, "Select a feature.")
                return
            feature, styles = table.features[row], [document.styles[s] for s in table.samples]
            levels = levels_of(scene.result, scene.found)[row]
            name = shortened(feature.name or f"Feature {feature.number}")
            self.points[values] = plot_by_group(values, levels, styles, name)
            if sample and sample in table.samples:
                ring(values, self.points[values][table.samples.index(sample)], label)

    def _selection_at(self, scene: Scene, axes: Axes, point: int) -> Selection:
        scores, volcano, _ = self.axes
        if axes is volcano:
            return super()._selection_at(scene, axes, point)
        components = scene.found.components if axes is scores else None
        return Selection(scene.selection.feature, (components or scene.result.table).samples[point])


class VolcanoPage(Page):
    def __init__(self) -> None:
        super().__init__()
        self.count = _count_box(self, "Label ", USUAL_LABELS, 0, MOST_LABELS)
        self.controls.addWidget(single_line("of the table's rows, where there is room."), 1)

    def _draw(self, scene: Scene) -> None:
        with self._drawing(scene.contrast, self.axes):
            self._draw_volcano(self.axes[0], scene, self.count.value())


class HeatMapPage(Page):
    def __init__(self, background: Background) -> None:
        super().__init__()
        self._background = background
        self.clustering: Clustering | None = None
        self._clustered: object = None
        self._ways: dict[str, str] = {}
        self.count = _count_box(self, "The ", USUAL_ROWS, 1, MOST_ROWS)
        self.way = Choice(width=30)
        self.way.activated.connect(lambda: self.redraw())
        self.controls.addWidget(self.way)
        self.controls.addStretch()

    def show_scene(self, scene: Scene | None) -> None:
        self._background.forget(self)
        super().show_scene(scene)

    def _draw(self, scene: Scene) -> None:
        if (ways := _ways_of(scene)) != self._ways:
            self._ways = ways
            self.way.offer(ways)
        way, most = self.way.value, self.count.value()
        subject = scene.found, scene.contrast, way, most, np.sort(scene.listed).tobytes()

        def show(clustering: Clustering | None) -> None:
            self.clustering, self._clustered = clustering, subject
            with self._drawing(subject, self.axes):
                if clustering:
                    self._plot(scene, clustering, ways[way])
                else:
                    explain_absence(
                        self.axes[0], "None of the table's rows varies between samples."
                    )

        if subject == self._clustered:
            show(self.clustering)
        else:
            self._background.request(self, lambda: _clustered(scene, way, most), show)

    def _plot(self, scene: Scene, clustering: Clustering, way: str) -> None:
        (axes,), table, sample = self.axes, scene.result.table, scene.selection.sample
        names = [table.samples[column] for column in clustering.columns]
        plot_heat_map(
            axes,
            clustering,
            title=_title_of(scene, len(clustering.rows), way),
            features=[_label_of(table.features[row]) for row in clustering.rows],
            samples=[shortened(scene.document.labels[name]) for name in names],
            styles=[scene.document.styles[name] for name in names],
            absent=np.isnan(scene.found.area[np.ix_(clustering.rows, clustering.columns)])
            & np.isfinite(clustering.scores),
        )
        column = table.samples.index(sample) if sample in table.samples else None
        mark_cell(axes, clustering, scene.selection.feature, column)

    def _click(self, event: MouseEvent) -> None:
        scene, shown = self._scene, self.clustering
        if not (scene and shown and event.inaxes is self.axes[0]):
            return
        down, across = round(event.ydata or 0), round(event.xdata or 0)
        if 0 <= down < len(shown.rows) and 0 <= across < len(shown.columns):
            sample = scene.result.table.samples[shown.columns[across]]
            self.chosen.emit(Selection(int(shown.rows[down]), sample))


def _count_box(page: Page, prefix: str, usual: int, least: int, most: int) -> QSpinBox:
    box = QSpinBox()
    box.setRange(least, most)
    box.setSingleStep(5)
    box.setValue(usual)
    box.setPrefix(prefix)
    box.setKeyboardTracking(False)
    box.valueChanged.connect(lambda: page.redraw())
    page.controls.addWidget(box)
    return box


def _label_of(feature: Feature) -> str:
    unnamed = f"#{feature.number} at {feature.rt_seconds / SECONDS_IN_MINUTE:.2f} min"
    return shortened(" ".join((feature.name or unnamed).split()))


def _by_rank(rows: Integers, rank: Floats) -> Integers:
    """The lowest first, without those that have none."""
    rows = np.sort(rows[np.isfinite(rank[rows])])
    return rows[np.argsort(rank[rows], kind="stable")]


def _ways_of(scene: Scene) -> dict[str, str]:
    """How the heat map's rows can be chosen."""
    ways, contrast, anova = {}, scene.contrast, scene.found.anova_p
    if contrast and np.isfinite(contrast.p).any():
        ways["pair"] = (
            f"of lowest p: {shortened(contrast.group)} against {shortened(contrast.control)}"
        )
    if anova is not None and np.isfinite(anova).any():
        ways["anova"] = "of lowest p across all groups"
    return ways | {"spread": "that vary most, whatever the groups"}


def _title_of(scene: Scene, rows: int, way: str) -> str:
    """Rows that a filter has chosen are not the study's lowest in p."""
    hidden, listed = scene.found.hidden, len(scene.listed)
    if listed == len(scene.result.table.features) - (0 if hidden is None else hidden.sum()):
        return f"{counted(rows, 'feature')} {way}"
    return (
        counted(rows, "chosen feature") if rows == listed else f"{rows} of {listed} chosen, {way}"
    )


def _clustered(scene: Scene, way: str, most: int) -> Clustering | None:
    samples, logs = scene.result.study.samples, logarithms(scene.result, scene.found.area)
    columns = studied(samples)
    if way == "pair" and (contrast := scene.contrast):
        groups = groups_of(samples)
        rank, columns = contrast.p, groups[contrast.group] | groups[contrast.control]
    elif way == "anova" and scene.found.anova_p is not None:
        rank = scene.found.anova_p
    else:
        with quietly():
            rank = -np.nanstd(logs[:, columns], axis=1)
    return cluster(logs, _by_rank(scene.listed, rank), np.flatnonzero(columns), most)
