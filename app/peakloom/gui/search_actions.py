"""Naming all features from libraries, for the tabs that offer it."""

from __future__ import annotations

from pathlib import Path

from peakloom.analysis.settings import SearchSettings
from peakloom.gui.library_file import ask_for_hits, ask_for_library
from peakloom.gui.tabs.base import Tab
from peakloom.workflow import Monitor
from peakloom.workflow.curation.settings_changes import remembered_choices
from peakloom.workflow.libraries.collection import own_files
from peakloom.workflow.libraries.hit_changes import read_hits, search_project


def annotate_all(
    tab: Tab, settings: SearchSettings | None = None, also: Path | None = None
) -> None:
    """In the user's own libraries and the open ones, or else those of the last search.

    With none, and no other to search `also`, it asks for one.
    """
    if (document := tab.state.document.value) is None:
        return
    paths = [library.path for library in tab.state.shelf.value if library.path]
    own = [file.path for file in own_files(tab.jobs.warned.emit)]
    paths = list(dict.fromkeys([*(paths or document.libraries), *own, *filter(None, [also])]))
    if not paths and (path := ask_for_library(tab)):
        paths = [path]

    def work(project: Path, monitor: Monitor) -> str:
        search_project(project, paths, settings or remembered_choices(project).search, monitor)
        return f"Searched {', '.join(path.name for path in paths)}."

    if paths:
        tab.jobs.change("Searching", document.project.path, work)


def search_another_library(tab: Tab) -> None:
    """Together with those in use, so that their names are not lost."""
    if path := ask_for_library(tab):
        annotate_all(tab, also=path)


def read_search_results(tab: Tab) -> None:
    if (document := tab.state.document.value) is None or not (path := ask_for_hits(tab)):
        return

    def work(project: Path, monitor: Monitor) -> str:
        read_hits(project, path, monitor)
        return f"Read the hits in {path.name}."

    tab.jobs.change("Reading hits", document.project.path, work)
