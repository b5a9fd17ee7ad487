"""The libraries that are open in a window. They stay open from one project to the next."""

from __future__ import annotations

from pathlib import Path
from weakref import WeakValueDictionary

from PyQt5.QtWidgets import QFileDialog, QWidget

from peakloom.gui.state import Observable, ViewState
from peakloom.workflow.libraries import OpenLibrary

KINDS = "Libraries (*.msp *.msl *.mgf *.jdx *.txt *.gz);;All files (*)"


class Shelf(Observable[tuple[OpenLibrary, ...]]):
    def put(self, library: OpenLibrary) -> None:
        """It takes the place of an earlier reading of its file."""
        self.set((*(other for other in self.value if other.path != library.path), library))

    def remove(self, library: OpenLibrary) -> None:
        self.set(tuple(other for other in self.value if other is not library))


# A shelf lives as long as the tabs that hold it, and they hold their state too.
_SHELVES: WeakValueDictionary[int, Shelf] = WeakValueDictionary()


def shelf_of(state: ViewState) -> Shelf:
    return _SHELVES.setdefault(id(state), Shelf(()))


def ask_for_library(parent: QWidget) -> Path | None:
    name = QFileDialog.getOpenFileName(parent, "Open Library", "", KINDS)[0]
    return Path(name) if name else None
