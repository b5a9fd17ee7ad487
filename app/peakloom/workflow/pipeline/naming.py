"""What follows the table in a run: names, and the check of the statistics' settings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from peakloom.analysis.settings import StatisticsSettings
from peakloom.analysis.statistics import analyse
from peakloom.execution.monitor import Monitor
from peakloom.hookspecs import Context
from peakloom.model import UsageError
from peakloom.store import Store
from peakloom.workflow.intake.reader import Reader
from peakloom.workflow.libraries.collection import own_files
from peakloom.workflow.libraries.reported_hits import HitsFile, place_hits
from peakloom.workflow.libraries.search import Found, search
from peakloom.workflow.libraries.sources import LibraryFile
from peakloom.workflow.pipeline.request import Request
from peakloom.workflow.results.shown_result import shown_result, shown_with_history
from peakloom.workflow.step_choices import StepChoices


@dataclass(frozen=True)
class NameSources:
    """`unasked` says that the libraries are the user's own, because none was given."""

    libraries: Sequence[LibraryFile] = ()
    unasked: bool = False
    hits: HitsFile | None = None


def name_sources(request: Request, reader: Reader, monitor: Monitor) -> NameSources:
    if request.libraries and (request.hits or request.no_library):
        other = "--hits" if request.hits else "--no-library"
        raise UsageError(f"--library and {other} exclude each other: give only one.")
    if request.hits:
        return NameSources(hits=HitsFile.at(request.hits, reader))
    if request.libraries or request.no_library:
        return NameSources([LibraryFile.at(path, reader) for path in request.libraries])
    return NameSources(own_files(monitor.warn), unasked=True)


def annotate(
    store: Store,
    number: int,
    sources: NameSources,
    choices: StepChoices,
    context: Context,
) -> bool:
    """Says whether a search had to be made. Settings that fail are not remembered."""
    remembered = StepChoices.of(store)
    result, history = shown_with_history(store, number, choices)
    for entry in history:
        if entry.problem:
            context.warn(entry.warning)
    found: Found | None
    if sources.hits:
        found = place_hits(store, number, result, sources.hits, choices.search, context.warn)
    else:
        files, unasked = sources.libraries, sources.unasked
        found = search(store, number, result, files, choices.search, context, unasked=unasked)
    if found:
        found.keep(store, number)
    replace(choices, statistics=remembered.statistics).remember(store)
    if choices.statistics != StatisticsSettings():
        analyse(shown_result(store, number, choices), choices.statistics)
    choices.remember(store)
    return found is not None
