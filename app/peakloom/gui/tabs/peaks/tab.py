"""One sample's peaks: their ions, their library hits and their names."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QAction, QHBoxLayout, QLineEdit, QSplitter

from peakloom.analysis.retention_indices import assign
from peakloom.gui.curation.hit_columns import hit_columns
from peakloom.gui.document import Document
from peakloom.gui.library_file import ask_for_library
from peakloom.gui.state import Selection
from peakloom.gui.tabs.base import Tab
from peakloom.gui.tabs.peaks.plots import PeakPlots
from peakloom.gui.tabs.peaks.reading import (
    PeakInView,
    SamplePeaks,
    read_peak,
    read_peaks,
    sample_to_show,
)
from peakloom.gui.widgets.amount_column import amount_column
from peakloom.gui.widgets.button import button
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.data_table import DataTable
from peakloom.gui.widgets.index_column import index_column
from peakloom.gui.wording import SECONDS_IN_MINUTE, counted
from peakloom.model import Feature, Hit, Result
from peakloom.numerics.retention import retention_index
from peakloom.workflow import name_feature
from peakloom.workflow.curation.editing import edit
from peakloom.workflow.curation.settings_changes import remembered_choices, use_as_internal_standard
from peakloom.workflow.edits.label_commands import Comment
from peakloom.workflow.libraries.browsing import (
    OpenLibrary,
    open_library,
    open_own_libraries,
    search_spectrum,
)
from peakloom.workflow.libraries.collection import own_libraries

NO_PEAKS = "There are no peaks yet. The Process tab finds them."


class PeaksTab(Tab):
    title = "Peaks"

    def build(self, actions: Mapping[str, QAction]) -> None:
        self._shelf = self.state.shelf
        self._sample: SamplePeaks | None = None
        self._view: PeakInView | None = None
        self._feature: Feature | None = None
        self._hits: Sequence[Hit] = ()
        self.sample = Choice(width=22)
        self.sample.activated.connect(lambda: self.state.select_sample(self.sample.value))
        self.name = QLineEdit()
        self.name.setPlaceholderText("The feature's name")
        self.name.returnPressed.connect(self._name)
        self.name_button = button("Name", self._name, "An empty name takes yours back.")
        self.comment = QLineEdit()
        self.comment.setPlaceholderText("Comment")
        self.comment.editingFinished.connect(self._comment)
        self.internal_standard_button = button(
            "Use as Internal Standard", self._use_as_internal_standard
        )
        self.search_button = button("Search This Peak", self._search, "In the open libraries.")
        self.peaks, self.hits = DataTable("peaks"), DataTable("hits")
        self.peaks.chosen.connect(self._select)
        self.hits.chosen.connect(self._choose_hit)
        self.hits.controls.addWidget(self.search_button)
        self.plots = PeakPlots()
        self.plots.chosen.connect(self._select)
        self._lay_out()

    def _lay_out(self) -> None:
        top = QHBoxLayout()
        top.addWidget(self.sample, 1)
        top.addWidget(self.name, 2)
        top.addWidget(self.name_button)
        top.addWidget(self.comment, 2)
        top.addWidget(self.internal_standard_button)
        tables, splitter = QSplitter(Qt.Orientation.Vertical), QSplitter()
        tables.addWidget(self.peaks)
        tables.addWidget(self.hits)
        tables.setSizes([580, 420])
        splitter.addWidget(tables)
        splitter.addWidget(self.plots)
        splitter.setSizes([520, 800])
        self.body.addLayout(top)
        self.body.addWidget(splitter, 1)

    def advice_for(self, document: Document | None) -> str | None:
        return NO_PEAKS if document and not document.result else super().advice_for(document)

    def load(self, document: Document | None) -> None:
        self._sample = self._view = None
        names = document.result.table.samples if document and document.result else ()
        self.sample.offer({name: name for name in names})
        self.peaks.fill([])
        self.hits.fill([])
        self.plots.clear()

    def refresh(self, document: Document) -> None:
        result, selection, earlier = document.result, self.state.selection.value, self._sample
        assert result is not None
        name = sample_to_show(result, selection)
        self.sample.follow(name)
        self._view = self._feature = None  # nothing may be done to a peak that is on its way out

        def read() -> tuple[SamplePeaks, PeakInView | None, str | None]:
            known = earlier if earlier and earlier.name == name else None
            sample = known or read_peaks(document, result, name)
            settings = remembered_choices(document.project.path, document.number).statistics
            in_use = "internal-standard" in settings.normalise
            standard = settings.internal_standard if in_use else None
            return sample, read_peak(document, result, sample, selection), standard

        self.read(read, lambda found: self._show(result, *found))

    def _show(
        self, result: Result, sample: SamplePeaks, view: PeakInView | None, standard: str | None
    ) -> None:
        if sample is not self._sample:
            self.peaks.fill(_peak_columns(result, sample))
        feature = result.table.features[view.row] if view and view.row is not None else None
        self._sample, self._view, self._feature = sample, view, feature
        self.peaks.follow(view.position if view else None)
        self.name.setText(feature.name if feature else "")
        self.comment.setText(feature.comment if feature else "")
        for widget in (self.name, self.name_button, self.comment, self.internal_standard_button):
            widget.setEnabled(feature is not None)
        self.search_button.setEnabled(bool(view and view.peak.spectrum))
        is_standard = bool(feature and standard and standard in (str(feature.number), feature.name))
        self.plots.heading.setText(_heading(view, feature) + " (internal standard)" * is_standard)
        self.plots.show_peak(sample, view)
        hits = result.hits.get(feature.number or 0, ()) if feature else ()
        caption = f"The project keeps {counted(len(hits), 'hit')} for this feature."
        self._show_hits(hits, caption, result.chosen_hit(feature) if feature else None)

    def _show_hits(self, hits: Sequence[Hit], caption: str, chosen: Hit | None = None) -> None:
        self._hits = hits
        self.hits.say(caption)
        self.hits.fill(hit_columns(hits))
        best = next((n for n, hit in enumerate(hits) if hit is chosen), 0 if hits else None)
        self.hits.follow(best)
        self.plots.show_entry(None if best is None else hits[best].entry)

    def _select(self, position: int) -> None:
        if sample := self._sample:
            self.state.selection.set(Selection(sample.rows.get(position), sample.name, position))

    def _choose_hit(self, record: int) -> None:
        self.plots.show_entry(self._hits[record].entry)
        if self._feature:
            self.name.setText(self._hits[record].entry.name)

    def _search(self) -> None:
        """In the libraries that `annotate_all` would take."""
        document, libraries = self.state.document.value, self._shelf.value
        spectrum = self._view.peak.spectrum if self._view else None
        if not (document and (result := document.result) and spectrum):
            return
        own = [library.path for library in own_libraries()]
        paths = [] if libraries else [path for path in document.libraries if path not in own]
        if not (libraries or paths or own):
            if not (path := ask_for_library(self)):
                return
            paths = [path]

        def search() -> tuple[Sequence[OpenLibrary], list[Hit]]:
            searched = libraries or [open_library(path) for path in paths]
            settings = remembered_choices(document.project.path).search
            return searched, search_spectrum(
                spectrum, [*searched, *open_own_libraries()], result, settings
            )

        def show(found: tuple[Sequence[OpenLibrary], list[Hit]]) -> None:
            searched, hits = found
            self._shelf.set(tuple(searched))
            self._show_hits(hits, f"{counted(len(hits), 'hit')} for this peak's spectrum alone.")

        self.hits.say("Searching…")
        self.read(search, show)

    def _name(self) -> None:
        if self._feature is None:
            return
        number, name = self._feature.number or 0, self.name.text().strip()
        chosen = [] if self.hits.record is None else [self._hits[self.hits.record].entry]
        key = next((entry.inchikey for entry in chosen if entry.name == name), None)
        self.change(lambda path: name_feature(path, number, name or None, inchikey=key))

    def _comment(self) -> None:
        if self._feature and self.comment.isModified():
            self.comment.setModified(False)
            command = Comment(self._feature.number or 0, self.comment.text())
            self.change(lambda path: edit(path, command))

    def _use_as_internal_standard(self) -> None:
        if feature := self._feature:
            self.change(lambda path: use_as_internal_standard(path, feature.number or 0))


def _heading(view: PeakInView | None, feature: Feature | None) -> str:
    if view is None:
        return ""
    if view.position is None and feature:
        return f"No peak detected here; the ions are those of feature {feature.number}"
    place = f"feature {feature.number}" if feature else "no feature"
    return f"Peak at {view.peak.rt_seconds / SECONDS_IN_MINUTE:.3f} min, in {place}"


def _peak_columns(result: Result, sample: SamplePeaks) -> list[Column]:
    peaks, table = sample.peaks, result.table
    rows = [sample.rows.get(position) for position in range(len(peaks))]
    features = [None if row is None else table.features[row] for row in rows]
    ladder = assign(result.calibrations, result.study.samples)[table.samples.index(sample.name)]
    indices = retention_index(ladder, peaks.rt_seconds) if ladder else peaks.values("ri")
    pairs = list(zip(features, peaks, strict=True))
    whole = any(peak.spectrum for peak in peaks) and not any(peak.quant_mz for peak in peaks)
    return [
        Column("Time (min)", peaks.rt_seconds / SECONDS_IN_MINUTE, ".3f"),
        amount_column("Area, all ions" if whole else "Area", peaks.values("area")),
        Column("Name", [(f and f.name) or peak.name for f, peak in pairs]),
        Column("Feature", [f and f.number for f in features], "d"),
        index_column(indices, result.calibrations),
        amount_column("Height", peaks.values("height")),
        Column("Base ion", [p.spectrum.base_mz if p.spectrum else None for p in peaks], "g"),
        *(
            Column(key.replace("_", " ").capitalize(), [p.quality.get(key) for p in peaks], "g")
            for key in sorted({key for peak in peaks for key in peak.quality})
        ),
        Column("Comment", [(f and f.comment) or peak.comment for f, peak in pairs]),
    ]
