"""What the window shows and what is selected in it. All tabs share it, and it knows no Qt."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from peakloom.analysis.hiding import hidden_rows
from peakloom.gui.document import Document
from peakloom.workflow.edits.anchors import anchor_of, find_row
from peakloom.workflow.libraries.browsing import OpenLibrary

T = TypeVar("T")


class Observable(Generic[T]):
    """A value that calls its watchers when it changes."""

    def __init__(self, value: T) -> None:
        self.value = value
        self._watchers: list[Callable[[], object]] = []

    def watch(self, watcher: Callable[[], object]) -> None:
        self._watchers.append(watcher)

    def set(self, value: T) -> None:
        if value != self.value:
            self.value = value
            self.announce()

    def announce(self) -> None:
        for watcher in self._watchers:
            watcher()


class Shelf(Observable[tuple[OpenLibrary, ...]]):
    """The open libraries. They stay open from one project to the next."""

    def put(self, library: OpenLibrary) -> None:
        """It takes the place of an earlier reading of its file."""
        self.set((*(other for other in self.value if other.path != library.path), library))

    def remove(self, library: OpenLibrary) -> None:
        self.set(tuple(other for other in self.value if other is not library))


@dataclass(frozen=True)
class Selection:
    """`feature` is a position in the result's table, however a view has sorted it.

    `peak` is a position in the sample's peak list.
    """

    feature: int | None = None
    sample: str | None = None
    peak: int | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class NewStudy:
    """Files that are yet to be processed into a project. `ladder` may be among `inputs`."""

    project: Path
    inputs: tuple[Path, ...]
    samples: Path | None
    libraries: tuple[Path, ...]
    ladder: Path | None
    targets: Path | None = None


class ViewState:
    def __init__(self) -> None:
        self.document: Observable[Document | None] = Observable(None)
        self.project: Observable[Path | None] = Observable(None)  # it outlasts edits
        self.new_study: Observable[NewStudy | None] = Observable(None)
        self.selection = Observable(Selection())
        self.corrected_times = Observable(True)
        self.dark = Observable(False)
        self.shelf = Shelf(())
        self.library_changes = Observable(0)  # how often the user has added or removed one
        self.plugin_changes = Observable(0)  # how often the user has switched one on or off

    def show(self, document: Document | None) -> None:
        """Take over `document`, and close the one before it."""
        self.selection.set(Selection())
        self.project.set(document.project.path if document else None)
        self._take(document, Selection(_strongest_shown(document) if document else None))

    def update(self, document: Document) -> None:
        """Take over a newer reading of the same project, and keep the selection where it can.

        If its row is gone, none is selected: only a view knows which one the user sees next.
        """
        previous, selection = self.document.value, self.selection.value
        row = None
        if previous and previous.result and document.result and selection.feature is not None:
            table, same = document.result.table, previous.number == document.number
            anchor = anchor_of(previous.result.table, selection.feature)
            row = find_row(table, anchor, same_result=same)
        known = selection.sample in document.styles
        self._take(document, Selection(feature=row, sample=selection.sample if known else None))

    def _take(self, document: Document | None, selection: Selection) -> None:
        """Both change at once, since a position means nothing in another table."""
        previous, self.selection.value = self.document.value, selection
        self.document.set(document)
        self.selection.announce()
        if previous:
            previous.project.close()

    def select_sample(self, sample: str | None) -> None:
        self.selection.set(replace(self.selection.value, sample=sample, peak=None))


def _strongest_shown(document: Document) -> int | None:
    if (result := document.result) is None:
        return None
    shown = np.flatnonzero(~hidden_rows(result, document.settings))
    totals = np.nansum(result.table.cells.area[shown], axis=1)
    return int(shown[totals.argmax()]) if len(shown) else None
