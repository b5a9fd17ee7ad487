"""Searching a project outside a run, and reading or clearing its hits. All can be undone."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from peakloom.analysis.settings import SearchSettings
from peakloom.execution.monitor import Monitor
from peakloom.execution.workers import Workers
from peakloom.extensions.host_steps import SEARCHING
from peakloom.name_lists import listed
from peakloom.store.annotations import search_record
from peakloom.workflow.curation.changes import logged
from peakloom.workflow.intake.reader import Reader
from peakloom.workflow.libraries.reported_hits import HitsFile, place_hits
from peakloom.workflow.libraries.search import CLEARED, search
from peakloom.workflow.libraries.sources import LibraryFile
from peakloom.workflow.opening import choose_result, opened_for_change
from peakloom.workflow.results.shown_result import shown_result
from peakloom.workflow.stage_context import StageContext
from peakloom.workflow.step_choices import StepChoices


def search_project(
    project: Path, libraries: Sequence[Path], settings: SearchSettings, monitor: Monitor
) -> None:
    """Name the current result's features, as `run` does, and remember the settings."""
    reader = Reader.installed()
    files = [LibraryFile.at(path, reader) for path in libraries]
    with opened_for_change(project) as store, Workers(1, monitor) as workers:
        number, choices = choose_result(store, None), StepChoices.of(store)
        context = StageContext("Searching", monitor, workers, project)
        found = search(
            store, number, shown_result(store, number, choices), files, settings, context
        )
        summary = f"Annotate all from {listed([file.name for file in files])}"
        with logged(store, summary, hits=number, settings=SEARCHING.name, property=CLEARED):
            if found:
                found.keep(store, number)
            replace(choices, search=settings).remember(store)


def read_hits(project: Path, path: Path, monitor: Monitor) -> None:
    """Name the current result's features from another program's results, as `run --hits` does."""
    file = HitsFile.at(path, Reader.installed())
    with opened_for_change(project) as store:
        number, choices = choose_result(store, None), StepChoices.of(store)
        result = shown_result(store, number, choices)
        found = place_hits(store, number, result, file, choices.search, monitor.warn)
        with logged(store, f"Read hits from {path.name}", hits=number, property=CLEARED):
            found.keep(store, number)


def clear_hits(project: Path) -> None:
    """The names that a person gave stay."""
    with opened_for_change(project) as store:
        number = choose_result(store, None)
        with logged(store, "Clear the library's names", hits=number, property=CLEARED):
            store.annotations.put_hits(number, {})
            store.annotations.put(search_record(number), None)
            store.annotations.put(CLEARED, True)
