"""Keeping, browsing, extending and exporting libraries, and searching the project against them."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QAction, QFileDialog, QHBoxLayout, QPlainTextEdit, QSplitter

from peakloom.analysis.settings import SearchSettings
from peakloom.gui.document import Document
from peakloom.gui.library_actions import add_own_library, offer_massbank, remove_own_library
from peakloom.gui.library_file import ask_for_library
from peakloom.gui.plots.axes import explain_absence
from peakloom.gui.plots.spectrum import plot_mirror, plot_spectrum
from peakloom.gui.search_actions import annotate_all, read_search_results
from peakloom.gui.tabs.base import NO_PROJECT, Tab
from peakloom.gui.tabs.library.search_form import SearchForm
from peakloom.gui.widgets.button import button
from peakloom.gui.widgets.choice import Choice
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.data_table import DataTable
from peakloom.gui.widgets.index_column import library_index_column
from peakloom.gui.widgets.plot_panel import PlotPanel
from peakloom.gui.widgets.text import paragraph
from peakloom.gui.wording import SECONDS_IN_MINUTE, feature_title
from peakloom.model import Feature, LibraryEntry
from peakloom.workflow.curation.settings_changes import remembered_choices
from peakloom.workflow.libraries.browsing import (
    KEPT,
    OpenLibrary,
    kept_library,
    open_library,
    open_own_libraries,
    position_of,
)
from peakloom.workflow.libraries.writing import SUFFIX, add_entry, entry_of, write_library

MSP = f"MSP libraries (*{SUFFIX})"
MOST_NOTES = 3
OWN = "Keep an indexed copy of a library, which names any run that is given none."


class LibraryTab(Tab):
    title = "Library"

    def build(self, actions: Mapping[str, QAction]) -> None:
        self._shelf = self.state.shelf
        self._shelf.watch(self.invalidate)
        self.state.library_changes.watch(self.invalidate)
        self._kept = OpenLibrary(KEPT, ())
        self._own: list[OpenLibrary] = []
        self._shown: OpenLibrary | None = None
        self._wanted: OpenLibrary | None = None
        self._feature: Feature | None = None
        self._settings_shown = False
        self.library = Choice(width=22)
        self.library.activated.connect(lambda: self.invalidate())
        self.open_button = button("Open…", self._open)
        self.close_button = button("Close", self._close)
        self.keep_button = button("Add to Mine…", lambda: add_own_library(self), OWN)
        self.massbank_button = button("Get MassBank…", lambda: offer_massbank(self), "It is free.")
        self.hits_button = button("Read MS Search's Results…", lambda: read_search_results(self))
        self.export_button = button("Export…", self._export, "The rows that the filter leaves.")
        self.add_button = button("Add Feature", self._add, "To this library, if it is an MSP file.")
        self.new_button = button("Add to Another…", self._add_elsewhere, "Or start a library.")
        self.search_button = button("Annotate All", self._search, "From all these libraries.")
        self.form, self.summary, self.heading = SearchForm(), paragraph(), paragraph()
        self.entries = DataTable("entries")
        self.entries.chosen.connect(lambda: self._draw())
        self.panel, self.details = PlotPanel(), QPlainTextEdit()
        self.panel.controls.addWidget(self.heading, 1)
        self.details.setReadOnly(True)
        self._lay_out()

    def _lay_out(self) -> None:
        top, bottom = QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.library, 1)
        for widget in (
            self.open_button,
            self.keep_button,
            self.massbank_button,
            self.close_button,
            self.export_button,
        ):
            top.addWidget(widget)
        top.addStretch(1)
        top.addWidget(self.add_button)
        top.addWidget(self.new_button)
        bottom.addWidget(self.form)
        bottom.addWidget(self.search_button)
        bottom.addStretch()
        right, splitter = QSplitter(Qt.Orientation.Vertical), QSplitter()
        right.addWidget(self.panel)
        right.addWidget(self.details)
        right.setSizes([750, 250])
        splitter.addWidget(self.entries)
        splitter.addWidget(right)
        splitter.setSizes([640, 680])
        self.body.addLayout(top)
        self.body.addWidget(splitter, 1)
        self.body.addLayout(bottom)
        last = QHBoxLayout()
        last.addWidget(self.summary, 1)
        last.addWidget(self.hits_button)
        self.body.addLayout(last)

    def advice_for(self, document: Document | None) -> None:
        return None

    def load(self, document: Document | None) -> None:
        result = document.result if document else None
        self._kept = kept_library(result) if result else OpenLibrary(KEPT, ())
        self._settings_shown = False
        self.search_button.setEnabled(False)
        self.hits_button.setEnabled(result is not None)
        self.summary.setText("There is no table to search yet." if document else NO_PROJECT)
        if result:
            features = result.table.features
            named = (
                f"{sum(bool(f.name) for f in features):,} of {len(features):,} features are named."
            )
            self.summary.setText(" ".join([named, *result.notes[:MOST_NOTES]]))

    def refresh_without_project(self) -> None:
        self.load(None)
        self.refresh(None)

    def refresh(self, document: Document | None) -> None:
        self.read(open_own_libraries, lambda own: self._offer(document, own))

    def _offer(self, document: Document | None, own: list[OpenLibrary]) -> None:
        row, result = self.state.selection.value.feature, document.result if document else None
        self._wanted = self._wanted or next((new for new in own if new not in self._own), None)
        self._own = own
        self._feature = result.table.features[row] if result and row is not None else None
        names = {library: library.name for library in self._shelf.value}
        names |= {library: f"{library.name} (mine)" for library in own}
        self.library.offer(names | {self._kept: KEPT})
        self.library.follow(self._wanted)
        library, self._wanted = self.library.value, None
        self.close_button.setEnabled(library.path is not None)
        self.close_button.setText("Remove…" if library.is_own else "Close")
        self.export_button.setEnabled(False)
        for widget in (self.add_button, self.new_button):
            widget.setEnabled(self._feature is not None)
        known = library is self._shown

        hit = result.chosen_hit(self._feature) if result and self._feature else None
        name = self._feature.name if self._feature else None

        def read() -> tuple[list[Column] | None, SearchSettings, int | None]:
            settings = (
                remembered_choices(document.project.path).search if document else SearchSettings()
            )
            position = position_of(library, name, hit.entry if hit else None)
            return None if known else _columns_of(library), settings, position

        self.read(read, lambda found: self._show(document, library, *found))

    def _show(
        self,
        document: Document | None,
        library: OpenLibrary,
        columns: list[Column] | None,
        settings: SearchSettings,
        position: int | None,
    ) -> None:
        if not self._settings_shown:
            self.form.fill(settings)
        self._shown, self._settings_shown = library, True
        self.search_button.setEnabled(bool(document and document.result))
        self.export_button.setEnabled(bool(library.entries))
        if columns is not None:
            self.entries.fill(columns)
            self.entries.say(
                " ".join([f"Entries: {len(library.entries):,}.", *library.notes[:MOST_NOTES]])
            )
        if position is not None:
            self.entries.follow(position)
        elif self.entries.record is None and library.entries:
            self.entries.follow(0)
        self._draw()

    def _draw(self) -> None:
        record, feature, (axes,) = self.entries.record, self._feature, self.panel.axes
        entry = self._shown.entries[record] if self._shown and record is not None else None
        self.heading.setText(feature_title(feature) if feature else "")
        self.details.setPlainText(_details_of(entry) if entry else "")
        with self.panel.redrawing():
            if entry and feature and feature.spectrum:
                plot_mirror(axes, feature.spectrum, entry)
            elif entry and entry.spectrum:
                plot_spectrum(axes, entry.spectrum)
            else:
                explain_absence(axes, "Open a library or get MassBank's, and select an entry.")

    def _take(self, library: OpenLibrary) -> None:
        self._wanted = library
        self._shelf.put(library)

    def _close(self) -> None:
        if (library := self.library.value).is_own:
            remove_own_library(self, library.path)
        else:
            self._shelf.remove(library)

    def _open(self) -> None:
        if path := ask_for_library(self):
            self._background.request((self, path), lambda: open_library(path), self._take)

    def _ask_for_msp(self, title: str, *, replacing: bool) -> Path | None:
        options = QFileDialog.Options()
        if not replacing:
            options |= QFileDialog.Option.DontConfirmOverwrite
        if not (name := QFileDialog.getSaveFileName(self, title, "", MSP, options=options)[0]):
            return None
        completed = Path(name + SUFFIX)
        unconfirmed = replacing and completed.exists()  # the dialog asked about another name
        return Path(name) if Path(name).suffix or unconfirmed else completed

    def _export(self) -> None:
        if self._shown and (path := self._ask_for_msp("Export Library", replacing=True)):
            entries = [
                self._shown.entries[record] for record in self.entries.model.records.tolist()
            ]
            self._background.write(
                lambda: write_library(path, entries),
                lambda _: self.entries.say(f"Entries written to {path.name}: {len(entries):,}."),
            )

    def _add(self) -> None:
        path = self.library.value.path
        if path and path.suffix.lower() == SUFFIX:
            self._add_to(path)
        else:
            self._add_elsewhere()

    def _add_elsewhere(self) -> None:
        if path := self._ask_for_msp("Add the Feature to a Library", replacing=False):
            self._add_to(path)

    def _add_to(self, path: Path) -> None:
        if feature := self._feature:
            self._background.write(lambda: add_entry(path, entry_of(feature)), self._take)

    def _search(self) -> None:
        annotate_all(self, self.form.settings())


def _columns_of(library: OpenLibrary) -> list[Column]:
    entries = library.entries
    minutes = [e.rt_seconds and e.rt_seconds / SECONDS_IN_MINUTE for e in entries]
    columns = [
        Column("Name", [entry.name for entry in entries]),
        library_index_column([entry.ri for entry in entries]),
        Column("Time (min)", minutes, ".3f"),
        Column("Base ion", [entry.spectrum.base_mz for entry in entries], "g"),
        Column("Formula", [entry.formula for entry in entries]),
        Column("CAS", [entry.cas for entry in entries]),
        Column("InChIKey", [entry.inchikey for entry in entries]),
    ]
    return [column.prepared() for column in columns]


def _details_of(entry: LibraryEntry) -> str:
    return "\n".join([entry.name, *(f"{key}: {text}" for key, text in entry.attributes.items())])
