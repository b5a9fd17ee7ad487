"""The target list, each sample's peak and value, the curve and the isotopologues."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path

from matplotlib.backend_bases import MouseEvent
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QAction, QHBoxLayout, QSplitter, QTabWidget, QVBoxLayout, QWidget

from peakloom import workflow
from peakloom.analysis.targets.cautions import Caution
from peakloom.gui.curation.dialogs import BoundsQuestion
from peakloom.gui.document import Document
from peakloom.gui.plots.axes import explain_absence
from peakloom.gui.plots.points import nearest
from peakloom.gui.preferences import worker_count
from peakloom.gui.tabs.base import Tab
from peakloom.gui.tabs.targets import columns, drawing
from peakloom.gui.tabs.targets.grid import PeakGrid
from peakloom.gui.tabs.targets.list_actions import MEASURING, ListActions
from peakloom.gui.tabs.targets.peak_plot import PeakPlot
from peakloom.gui.widgets.button import button
from peakloom.gui.widgets.clickable_panel import ClickablePanel
from peakloom.gui.widgets.data_table import DataTable
from peakloom.gui.widgets.plot_panel import PlotPanel
from peakloom.gui.widgets.text import paragraph
from peakloom.model import Quantitation, SampleType, Target
from peakloom.workflow.curation.target_changes import measure_targets
from peakloom.workflow.results.project import is_writable

NO_TABLE = "Targets are measured in a processed study. The Process tab does that."
NO_TARGETS = (
    "A target is a compound that is measured in every sample, straight from the raw signal. "
    "Add one, or open a list."
)
NO_STANDARDS = (
    "For concentrations, give some samples the type standard\n"
    "and a concentration, in the Samples tab."
)


class TargetsTab(Tab):
    title = "Targets"

    def build(self, actions: Mapping[str, QAction]) -> None:
        self._targets: Sequence[Target] = ()
        self._chosen: str | None = None
        self._tried: object = None
        self._one: Quantitation | None = None
        self._sample = 0
        self.list, self.values = DataTable("targets"), DataTable("samples")
        self.list.chosen.connect(self._choose)
        self.values.chosen.connect(self._choose_sample)
        self.list_actions = ListActions(self.jobs, self.list.selected_records)
        self.list.view.doubleClicked.connect(self.list_actions.change_selected)
        self.grid, self.peak = PeakGrid(), PeakPlot()
        self.grid.chosen.connect(self._choose_sample)
        self.peak.dragged.connect(lambda start, end: self._integrate(span_seconds=(start, end)))
        self.curve, self.isotopologues = ClickablePanel(2), PlotPanel()
        self.curve.clicked.connect(self._click_curve)
        self.about, self.remark = paragraph(), paragraph()
        self.bounds_button = button("Bounds…", self._ask_bounds, "Or drag the dashed lines.")
        self.skim_button = button("Skim", self._skim, "Draw the baseline from bound to bound.")
        self.absent_button = button(
            "Absent", partial(self._integrate, absent=True), "It is not there."
        )
        self.restore_button = button("Restore", self._integrate, "Back to the automatic peak.")
        self.exclude_button = button("Exclude Standard", self._exclude)
        self.curve_button = button(
            "Change Curve…", self.list_actions.ask_settings, "Its shape and weighting."
        )
        self.export_button = button(
            "Export…", actions["export"].trigger, "The Excel workbook has every target's values."
        )
        self.measure_button = button("Measure", self._measure)
        self._lay_out()
        self.disable_during_jobs(self.list_actions)
        self.disable_during_jobs(self.curve_button)

    def _lay_out(self) -> None:
        self.list.controls.addWidget(self.measure_button)
        self.values.controls.addWidget(self.export_button)
        self.curve.controls.addWidget(self.curve_button)
        self.curve.controls.addWidget(self.exclude_button)
        for panel in (self.peak, self.curve, self.isotopologues):
            panel.controls.addStretch(1)
        edits = QHBoxLayout()
        for one in (self.bounds_button, self.skim_button, self.absent_button, self.restore_button):
            edits.addWidget(one)
        self.pages = QTabWidget()
        self.pages.addTab(self.curve, "Curve")
        self.pages.addTab(self.isotopologues, "Isotopologues")
        self.pages.setDocumentMode(True)
        upright, level = Qt.Orientation.Vertical, Qt.Orientation.Horizontal
        left = _split(upright, {_stack(self.list, self.list_actions): 280, self.values: 360})
        below = _split(level, {_stack(self.peak, edits): 380, self.pages: 500})
        self.details = _split(
            upright, {_stack(self.grid.scroller, self.about): 300, _stack(below, self.remark): 340}
        )
        self.hint = paragraph(NO_TARGETS)
        self.hint.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.body.addWidget(_split(level, {left: 470, _stack(self.details, self.hint): 880}))

    def advice_for(self, document: Document | None) -> str | None:
        return NO_TABLE if document and not document.result else super().advice_for(document)

    def load(self, document: Document | None) -> None:
        known = {target.name for target in self._targets}
        self._targets = document.project.targets() if document and document.result else ()
        found = document.result.targets if document and document.result else ()
        names = [target.name for target in self._targets]
        if added := [name for name in names if name not in known]:
            self._chosen = added[0]
        self._one = None
        self.list.fill(columns.target_columns(self._targets, found))
        self.list.follow(
            names.index(self._chosen) if self._chosen in names else 0 if names else None
        )
        self.list_actions.follow(document, self._targets)
        self.measure_button.setVisible(bool(names and not found))

    def refresh(self, document: Document) -> None:
        assert document.result is not None
        found, position = document.result.targets, self.list.record
        shown = bool(found) and position is not None
        self.details.setVisible(shown)
        self.values.setVisible(shown)
        self.hint.setVisible(not shown)
        self.hint.setText("The targets are not measured yet." if self._targets else NO_TARGETS)
        if found and position is not None:
            one = found[position]
            self.read(lambda: one.traces[0], lambda _: self._show(document, one))
        elif self._targets and not self.jobs.running and is_writable(document.project.path):
            self._measure_unasked(document)

    def _measure_unasked(self, document: Document) -> None:
        """After a change of the sheet or a ladder. Once only, as it may fail or be cancelled."""
        state = document.project.path, document.number, [e.edit for e in document.history]
        if state != self._tried:
            self._tried = state
            self._measure()

    def _measure(self) -> None:
        def work(project: Path, monitor: workflow.Monitor) -> str:
            measure_targets(project, jobs, monitor)
            return "Measured the targets."

        if document := self.state.document.value:
            jobs = worker_count() if len(document.samples) > 200 else 1
            self.jobs.change(MEASURING, document.project.path, work)

    def _show(self, document: Document, one: Quantitation) -> None:
        assert document.result is not None
        samples, names = document.result.study.samples, document.result.study.names
        labels = [document.labels[name] for name in names]
        selected = self.state.selection.value.sample
        with_peak = (n for n, area in enumerate(one.cells.area.tolist()) if area > 0)
        self._sample = sample = names.index(selected) if selected in names else next(with_peak, 0)
        if one is not self._one:
            self._one = one
            self.values.fill(columns.value_columns(one, samples, labels))
            self.grid.show_target(one, labels)
            self.about.setText(columns.about_target(one))
            self.pages.setTabVisible(0, bool(one.curves or not one.isotopologues))
            self.pages.setTabVisible(1, bool(one.isotopologues))
            if bar := self.pages.tabBar():
                bar.setVisible(bool(one.curves and one.isotopologues))
            with self.isotopologues.redrawing():
                if cluster := one.isotopologues:
                    drawing.draw_isotopologues(self.isotopologues.axes[0], cluster, samples, labels)
        self.values.follow(sample)
        self.grid.follow(sample)
        self.peak.show_peak(one, sample, labels[sample])
        self.remark.setText(columns.about_value(one, sample))
        with self.curve.redrawing():
            if one.curves:
                drawing.draw_curves(self.curve.axes, one, samples, sample)
            else:
                self._explain_no_curve(one)
        for widget in (self.bounds_button, self.skim_button, self.absent_button):
            widget.setEnabled(bool(self.peak.seconds))
        self.exclude_button.setEnabled(samples[sample].type is SampleType.STANDARD)
        self.exclude_button.setText(f"{'Include' if self._is_excluded() else 'Exclude'} Standard")

    def _explain_no_curve(self, one: Quantitation) -> None:
        serves = any(target.internal_standard == one.target.name for target in self._targets)
        text = "An internal standard has no curve." if serves else NO_STANDARDS
        first, second = self.curve.axes
        second.set_axis_off()
        explain_absence(first, "No curve could be drawn." if (one.stated > 0).any() else text)
        first.texts[-1].set_x(1.0)  # between the two plots

    def _choose(self, position: int) -> None:
        self._chosen = self._targets[position].name
        self.invalidate()

    def _choose_sample(self, sample: int) -> None:
        if (document := self.state.document.value) and document.result:
            self.state.select_sample(document.result.study.names[sample])

    def _click_curve(self, event: MouseEvent) -> None:
        if (
            (document := self.state.document.value)
            and document.result
            and self._one
            and event.inaxes
        ):
            plot = self.curve.axes.index(event.inaxes)
            points = drawing.curve_points(self._one, document.result.study.samples)[plot]
            if (sample := nearest(event.inaxes, points, event.x, event.y)) is not None:
                self._choose_sample(sample)

    def _edit(self, act: Callable[..., None], **options: object) -> None:
        if (document := self.state.document.value) and document.result and self._one:
            names = self._one.target.name, document.result.study.names[self._sample]
            self._choose_sample(self._sample)  # so that it stays in view, whatever it becomes
            self.change(lambda path: act(path, *names, **options))

    def _integrate(self, **options: object) -> None:
        self._edit(workflow.integrate_target, **options)

    def _skim(self) -> None:
        self._integrate(span_seconds=tuple(self.peak.seconds), skim=True)

    def _ask_bounds(self) -> None:
        before = list(self.peak.seconds)
        question = self.question = BoundsQuestion(self, "In this sample's own time.", before)

        def integrate() -> None:
            moved = zip(question.moved(), before, strict=True)
            self._integrate(span_seconds=tuple(old if new is None else new for new, old in moved))

        question.accepted.connect(integrate)
        question.finished.connect(question.deleteLater)
        question.open()

    def _is_excluded(self) -> bool:
        return bool(self._one and Caution.EXCLUDED in self._one.flags[self._sample])

    def _exclude(self) -> None:
        self._edit(workflow.exclude_standard, excluded=not self._is_excluded())


def _stack(main: QWidget, under: QWidget | QHBoxLayout) -> QWidget:
    holder = QWidget()
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(3)
    layout.addWidget(main, 1)
    if isinstance(under, QWidget):
        layout.addWidget(under)
    else:
        layout.addLayout(under)
    return holder


def _split(direction: Qt.Orientation, pixels: Mapping[QWidget, int]) -> QSplitter:
    splitter = QSplitter(direction)
    for number, (widget, size) in enumerate(pixels.items()):
        splitter.addWidget(widget)
        splitter.setStretchFactor(number, size // 10)
    splitter.setSizes(pixels.values())
    return splitter
