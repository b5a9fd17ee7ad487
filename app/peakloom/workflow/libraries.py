"""Libraries outside a run: opening them, and searching a spectrum or a project against them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from peakloom.analysis.settings import SearchSettings
from peakloom.execution.monitor import Monitor
from peakloom.execution.workers import Workers
from peakloom.extensions.binding import Settings
from peakloom.extensions.host_steps import SEARCHING
from peakloom.extensions.registry import Registry
from peakloom.hookspecs import Context
from peakloom.model import Feature, Hit, InputError, LibraryEntry, Result, Spectrum
from peakloom.name_lists import listed
from peakloom.store.annotations import search_record
from peakloom.workflow.assembly import assemble
from peakloom.workflow.curation.changes import logged
from peakloom.workflow.curation.editing import opened_for_change
from peakloom.workflow.reading import KIND_NAMES, Reader, notes_of
from peakloom.workflow.searching import CLEARED, LibraryFile, covered_masses, search
from peakloom.workflow.stage_context import StageContext
from peakloom.workflow.step_choices import StepChoices
from peakloom.workflow.viewing import choose_result

KEPT = "Matches kept in the project"
LEAST_HITS_SHOWN = 10


@dataclass(frozen=True, eq=False)
class OpenLibrary:
    """`path` is None for the entries that a project keeps. `notes` say what was assumed."""

    name: str
    entries: Sequence[LibraryEntry]
    path: Path | None = None
    notes: Sequence[str] = ()


def open_library(path: Path) -> OpenLibrary:
    reading = LibraryFile.at(path, _reader()).file.read()
    if reading.library is None:
        raise InputError(path, f"this is {KIND_NAMES[reading.kind]}, not a library")
    return OpenLibrary(path.name, reading.library.entries, path, notes_of(path.name, reading))


def kept_library(result: Result) -> OpenLibrary:
    """Each entry that matched a feature, once."""
    entries = (hit.entry for hits in result.hits.values() for hit in hits)
    distinct = {(e.name, e.ri, e.rt_seconds, e.spectrum.intensity.tobytes()): e for e in entries}
    return OpenLibrary(KEPT, list(distinct.values()))


def search_spectrum(
    spectrum: Spectrum, libraries: Sequence[OpenLibrary], result: Result, settings: SearchSettings
) -> list[Hit]:
    """By spectrum alone: one peak cannot show how a library's retention relates to the study's."""
    from peakloom.analysis.library_matching import (  # it loads numba and scipy
        NamedLibrary,
        match_features,
    )

    (hits,), _ = match_features(
        [Feature(rt_seconds=0, spectrum=spectrum)],
        [NamedLibrary(library.name, library.entries) for library in libraries if library.entries],
        covered_masses(result),
        replace(settings, use_retention=False, hits=max(settings.hits, LEAST_HITS_SHOWN)),
        Context().progress,
    )
    return hits


def search_project(
    project: Path, libraries: Sequence[Path], settings: SearchSettings, monitor: Monitor
) -> None:
    """Name the current result's features, as `run` does, and remember the settings."""
    reader = _reader()
    files = [LibraryFile.at(path, reader) for path in libraries]
    with opened_for_change(project) as store, Workers(1, monitor) as workers:
        number, choices = choose_result(store, None), StepChoices.of(store)
        context = StageContext("Searching", monitor, workers, project)
        found = search(store, number, assemble(store, number, choices), files, settings, context)
        summary = f"Annotate all from {listed([path.name for path in libraries])}"
        with logged(store, summary, hits=number, settings=SEARCHING.name, property=CLEARED):
            if found:
                found.keep(store, number)
            replace(choices, search=settings).remember(store)


def clear_hits(project: Path) -> None:
    """The names that a person gave stay."""
    with opened_for_change(project) as store:
        number = choose_result(store, None)
        with logged(store, "Clear the library's names", hits=number, property=CLEARED):
            store.annotations.put_hits(number, {})
            store.annotations.put(search_record(number), None)
            store.annotations.put(CLEARED, True)


def _reader() -> Reader:
    registry = Registry.installed()
    return Reader(registry, Settings(registry, []))
