"""What is done to the whole table: naming it, its landmarks, and its results."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

from PyQt5.QtWidgets import QAction

from peakloom.gui.curation.dialogs import ListQuestion
from peakloom.gui.search_actions import annotate_all, read_search_results, search_another_library
from peakloom.gui.tabs.base import Tab
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.widgets.menu import Menu
from peakloom.gui.widgets.row_view import RowView
from peakloom.gui.wording import counted, result_label
from peakloom.model import UsageError
from peakloom.workflow import Monitor, Report, delete_results
from peakloom.workflow.libraries.hit_changes import clear_hits
from peakloom.workflow.pipeline import reprocessing

DELETING = (
    "Select the results to delete. This cannot be undone. Your edits stay, but one that led away "
    "from these results becomes final: a sample that you removed goes with them."
)


class TableActions(Menu):
    def __init__(self, tab: Tab, actions: Mapping[str, QAction]) -> None:
        super().__init__(tab)
        self._tab = tab
        self.named: dict[str, QAction] = {}
        self.dialog: ListQuestion | None = None
        self._add("Annotate All", lambda: annotate_all(tab))
        self._add("Search Another Library…", lambda: search_another_library(tab))
        self._add("Read MS Search's Results…", lambda: read_search_results(tab))
        self._add("Clear the Library's Names", lambda: tab.change(clear_hits))
        self.addSeparator()
        self._add("Align by the Landmarks", lambda: self._remake(reprocessing.align_by_landmarks))
        self._add(
            "Align Without Landmarks", lambda: self._remake(reprocessing.align_without_landmarks)
        )
        self.addSeparator()
        self.addActions([actions["import_file"], actions["import_folder"]])
        self._add("Delete Old Results…", self._ask_to_delete)

    def _add(self, text: str, act: Callable[[], None]) -> None:
        self.named[text.rstrip("…")] = action = QAction(text, self)
        action.triggered.connect(lambda: act())
        self.addAction(action)

    def _remake(self, remake: Callable[..., Report]) -> None:
        if document := self._tab.state.document.value:
            self._tab.jobs.remake(document.project.path, remake)

    def _ask_to_delete(self) -> None:
        if (document := self._tab.state.document.value) is None:
            return
        if not (old := [info for info in document.results if not info.current]):
            self._tab.jobs.failed.emit(UsageError("The project has no result but the current one."))
            return
        columns = [Column("Result", list(map(result_label, old)))]
        self.dialog = dialog = ListQuestion(self._tab, "Delete", DELETING, columns, None)
        dialog.table.view.setSelectionMode(RowView.SelectionMode.ExtendedSelection)
        dialog.table.view.doubleClicked.disconnect()

        def delete() -> None:
            numbers = [old[record].number for record in dialog.table.selected_records()]
            self._tab.jobs.change("Deleting", document.project.path, partial(_delete, numbers))

        dialog.accepted.connect(delete)
        dialog.open()


def _delete(numbers: list[int], project: Path, _: Monitor) -> str:
    delete_results(project, numbers)
    return f"Deleted {counted(len(numbers), 'result')}."
