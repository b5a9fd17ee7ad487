"""The ladders, to see and correct, and each sample's warp."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from PyQt5.QtWidgets import QAction, QFileDialog, QGridLayout, QSplitter, QWidget

from peakloom.gui.document import Document
from peakloom.gui.tabs.base import Tab
from peakloom.gui.tabs.retention.marker_table import MarkerTable, markers_heading
from peakloom.gui.tabs.retention.plots import RetentionPlots
from peakloom.gui.traces import Trace, overlaid, read_chromatograms
from peakloom.gui.widgets.button import button
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.text import paragraph
from peakloom.gui.wording import share_shown
from peakloom.model import SampleType, Spectrum, UsageError
from peakloom.workflow.curation import ladder_changes
from peakloom.workflow.curation.ladder_changes import Scope, StoredLadder

NO_TABLE = "There are no ladders or warps yet. The Process tab makes them."
NO_LADDER = "No ladder of its own. Add markers, or read them from a file."
COUNTS = "Counts"
FILE_TIP = "A table, or a run of markers. Give a GC-FID run in Process > Retention indices."
HINT = "Select a marker, then click its peak to place it."
WHOLE_STUDY: Scope = (None, None)
CORRECTED, ENTERED = " (corrected)", "markers entered in the window"


class RetentionTab(Tab):
    title = "Retention"

    def build(self, actions: Mapping[str, QAction]) -> None:
        self._ladders: dict[Scope, StoredLadder] = {}
        self._filled: object = None  # which ladder the table of markers began with
        self._edited = False
        self.scope, self.sample = Choice(), Choice(width=22)
        self.scope.activated.connect(lambda: self.invalidate())
        self.sample.activated.connect(lambda: self.state.select_sample(self.sample.value))
        self.markers, self.status = MarkerTable(), paragraph()
        self.markers.itemChanged.connect(lambda: self._note_edit())
        self.markers.currentCellChanged.connect(lambda: self.invalidate())
        self.add_button = button("Add Marker", self.markers.add_row)
        self.remove_button = button("Remove Marker", self._remove)
        self.save_button = button("Save", self._save)
        self.discard_button = button("Discard Changes", self._discard)
        self.file_button = button("From File…", self._read_file, FILE_TIP)
        self.take_back_button = button("Take Back", self._take_back, "Remove the given ladder.")
        self.plots = RetentionPlots()
        self.plots.placed.connect(self._place)
        self.plots.chosen.connect(self.state.select_sample)
        self.plots.above.controls.addWidget(paragraph(HINT), 1)
        self.plots.below.controls.addStretch(1)
        self.plots.below.controls.addWidget(self.sample)
        self._lay_out()

    def _lay_out(self) -> None:
        left, splitter = QWidget(), QSplitter()
        grid = QGridLayout(left)
        grid.setContentsMargins(0, 0, 0, 0)
        for row, widget in enumerate((self.scope, self.markers, self.status)):
            grid.addWidget(widget, row, 0, 1, 2)
        buttons = (
            *(self.add_button, self.remove_button, self.save_button, self.discard_button),
            *(self.file_button, self.take_back_button),
        )
        for number, widget in enumerate(buttons):
            grid.addWidget(widget, 3 + number // 2, number % 2)
        splitter.addWidget(left)
        splitter.addWidget(self.plots)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([360, 960])
        self.body.addWidget(splitter)

    def advice_for(self, document: Document | None) -> str | None:
        return NO_TABLE if document and not document.result else super().advice_for(document)

    def load(self, document: Document | None) -> None:
        labels = document.labels if document else {}
        self.sample.offer({None: "No sample selected", **labels})

    def refresh(self, document: Document) -> None:
        self.sample.follow(self.state.selection.value.sample)
        self.read(
            lambda: ladder_changes.ladders_in_use(document.project.path),
            lambda ladders: self._show_ladders(document, ladders),
        )

    def _show_ladders(self, document: Document, ladders: dict[Scope, StoredLadder]) -> None:
        batches = sorted({sample.batch for sample in document.samples if sample.batch})
        scopes = [*ladders, WHOLE_STUDY, *((None, batch) for batch in batches)]
        self.scope.offer({scope: _label_of(scope) for scope in scopes})
        self._ladders, stored = ladders, ladders.get(self.scope.value)
        if (shown := (document.project.path, self.scope.value, stored)) != self._filled:
            self._filled, self._edited = shown, False
            self.markers.fill(stored.ladder.markers if stored else ())
            origin = stored and f"{'Given by' if stored.given else 'Found in'} {stored.source}."
            self.status.setText(origin or NO_LADDER)
        for widget in (self.save_button, self.discard_button):
            widget.setEnabled(self._edited)
        for other in (self.scope, self.file_button):
            other.setEnabled(not self._edited)
        self.take_back_button.setEnabled(bool(stored and stored.given and not self._edited))
        name, row = self._sample_under_markers(document, stored), self.markers.currentRow()
        seconds = self.markers.marker(row).rt_seconds
        self.read(
            lambda: _read(document, name, seconds), lambda found: self._draw(document, *found)
        )

    def _sample_under_markers(self, document: Document, stored: StoredLadder | None) -> str:
        """The ladder's own run, else any run of markers, else the selected sample."""
        sample, batch = self.scope.value
        runs = [s for s in document.samples if s.type is SampleType.LADDER]
        candidates = [
            sample,
            stored.source.removesuffix(CORRECTED) if stored else None,
            *(run.name for run in runs if batch in (None, run.batch)),
            self.state.selection.value.sample,
            document.samples[0].name,
        ]
        return next(name for name in candidates if name and name in document.styles)

    def _draw(
        self, document: Document, trace: Trace | None, unit: str, spectrum: Spectrum | None
    ) -> None:
        assert document.result is not None
        table, selected = document.result.table, self.state.selection.value.sample
        markers, names = self.markers.markers(), overlaid(table.samples, selected)
        times = [feature.rt_seconds for feature in table.features]
        shifts = [_shift_of(document, name, min(times), max(times)) for name in names if times]
        title = "Warps" + share_shown(len(names), len(table.samples))
        self.plots.show_markers(trace, unit, markers, self.markers.currentRow())
        heading = markers_heading(markers)
        self.markers.head_indices(heading)
        self.plots.show_curves(spectrum, markers, heading, shifts, selected, title)

    def _note_edit(self) -> None:
        self._edited = True
        self.status.setText("Not saved yet.")
        self.invalidate()

    def _place(self, seconds: float) -> None:
        if (row := self.markers.currentRow()) >= 0:
            self.markers.put_time(row, seconds)

    def _remove(self) -> None:
        if (row := self.markers.currentRow()) >= 0:
            self.markers.removeRow(row)
            self._note_edit()

    def _discard(self) -> None:
        self._filled = None
        self.invalidate()

    def _save(self) -> None:
        try:
            ladder = self.markers.ladder()
        except UsageError as error:
            self.status.setText(f"Not saved: {error}.")
            return
        (sample, batch), earlier = self.scope.value, self._ladders.get(self.scope.value)
        stored = StoredLadder(
            ladder=ladder,
            source=earlier.source.removesuffix(CORRECTED) + CORRECTED if earlier else ENTERED,
            series=earlier.series if earlier else None,
            given=True,
            sample=sample,
            batch=batch,
        )
        if stored == earlier:
            self._discard()
        else:
            self.change(lambda path: ladder_changes.give_ladder(path, stored))

    def _read_file(self) -> None:
        scope = self.scope.value
        if name := QFileDialog.getOpenFileName(self, "Read a Ladder")[0]:
            self.change(lambda path: ladder_changes.give_ladder_file(path, Path(name), scope))

    def _take_back(self) -> None:
        scope = self.scope.value
        self.change(lambda path: ladder_changes.take_back_ladder(path, scope))


def _label_of(scope: Scope) -> str:
    sample, batch = scope
    return f"Sample {sample}" if sample else f"Batch {batch}" if batch else "Whole study"


def _read(
    document: Document, name: str, seconds: float
) -> tuple[Trace | None, str, Spectrum | None]:
    """A sample's chromatogram, its unit, and its spectrum at a time."""
    trace = next(iter(read_chromatograms(document, [name], base_peak=False)), None)
    if unit := document.single_signal_unit(name):
        return trace, unit, None
    if not (trace and len(times := trace.rt_seconds) and times[0] <= seconds <= times[-1]):
        return trace, COUNTS, None
    scan = float(trace.rt_seconds[np.abs(trace.rt_seconds - seconds).argmin()])
    run = document.project.signal(name, scan, scan)
    return trace, COUNTS, run.scan(int(np.abs(run.rt_seconds - scan).argmin())) if run else None


def _shift_of(document: Document, name: str, first: float, last: float) -> Trace:
    warp = document.warps[name]
    seconds = np.union1d(warp.observed_seconds, warp.restore([first, last]))
    return Trace(name, document.styles[name], warp, seconds, warp.correct(seconds) - seconds)
