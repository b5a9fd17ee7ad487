"""Naming all features from libraries, for the tabs that offer it."""

from __future__ import annotations

from pathlib import Path

from peakloom.analysis.settings import SearchSettings
from peakloom.gui.library_file import ask_for_library
from peakloom.gui.tabs.base import Tab
from peakloom.workflow import Monitor
from peakloom.workflow.curation.settings_changes import remembered_choices
from peakloom.workflow.libraries.hit_changes import search_project


def annotate_all(tab: Tab, settings: SearchSettings | None = None) -> None:
    """In the open libraries, else in those of the last search, else in one that it asks for."""
    if (document := tab.state.document.value) is None:
        return
    paths = [library.path for library in tab.state.shelf.value if library.path]
    paths = paths or list(document.libraries)
    if not paths and (path := ask_for_library(tab)):
        paths = [path]

    def work(project: Path, monitor: Monitor) -> str:
        search_project(project, paths, settings or remembered_choices(project).search, monitor)
        return f"Searched {', '.join(path.name for path in paths)}."

    if paths:
        tab.jobs.change("Searching", document.project.path, work)
