"""Searching the libraries for a scan's spectrum, and showing the hits."""

from __future__ import annotations

from collections.abc import Sequence

from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QDialog, QSplitter, QVBoxLayout, QWidget

from peakloom.gui.curation.hit_columns import hit_columns
from peakloom.gui.library_file import ask_for_library
from peakloom.gui.plots.axes import explain_absence
from peakloom.gui.plots.spectrum import plot_mirror
from peakloom.gui.tabs.base import Tab
from peakloom.gui.widgets.data_table import DataTable
from peakloom.gui.widgets.plot_panel import PlotPanel
from peakloom.gui.widgets.text import paragraph
from peakloom.model import Hit, PeakloomError, Spectrum
from peakloom.workflow.curation.settings_changes import remembered_choices
from peakloom.workflow.libraries.browsing import (
    OpenLibrary,
    open_library,
    open_own_libraries,
    search_spectrum,
)
from peakloom.workflow.libraries.collection import own_libraries

SIZE = 1100, 460
REMARK = "By spectrum alone, which cannot tell isomers apart. The project is not changed."


class ScanHits(QDialog):
    def __init__(self, parent: QWidget, spectrum: Spectrum, hits: Sequence[Hit]) -> None:
        super().__init__(parent)
        self._spectrum, self._hits = spectrum, hits
        self.table, self.panel = DataTable("hits"), PlotPanel()
        self.table.fill(hit_columns(hits))
        self.panel.controls.addWidget(paragraph("Above: the scan, as it was shown."), 1)
        self.table.say(REMARK)
        self.table.chosen.connect(self._draw)
        self.table.follow(0 if hits else None)
        self._draw(0)
        splitter = QSplitter()
        splitter.addWidget(self.table)
        splitter.addWidget(self.panel)
        splitter.setSizes([520, 580])
        QVBoxLayout(self).addWidget(splitter)
        self.setWindowTitle("Hits for the Spectrum")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(*SIZE)

    def _draw(self, record: int) -> None:
        with self.panel.redrawing():
            if self._hits:
                plot_mirror(self.panel.axes[0], self._spectrum, self._hits[record].entry)
            else:
                explain_absence(self.panel.axes[0], "No entry is like this spectrum.")


def search_scan(tab: Tab, spectrum: Spectrum | None) -> None:
    """In the open libraries or else the project's, and the user's own. With none, it asks."""
    if not (spectrum and (document := tab.state.document.value)):
        return
    if (result := document.result) is None:
        tab.jobs.failed.emit(PeakloomError("Process the study before searching its scans."))
        return
    opened, own = tab.state.shelf.value, [library.path for library in own_libraries()]
    paths = [] if opened else [path for path in document.libraries if path not in own]
    if not (opened or paths or own):
        if not (path := ask_for_library(tab)):
            return
        paths = [path]

    def search(_: object) -> tuple[Sequence[OpenLibrary], list[Hit]]:
        libraries = opened or list(map(open_library, paths))
        settings = remembered_choices(document.project.path).search
        everywhere = [*libraries, *open_own_libraries()]
        return libraries, search_spectrum(spectrum, everywhere, result, settings)

    def show(found: tuple[Sequence[OpenLibrary], list[Hit]]) -> str:
        tab.state.shelf.set(tuple(found[0]))
        ScanHits(tab, spectrum, found[1]).show()
        return ""

    tab.jobs.start("Searching", search, show)
