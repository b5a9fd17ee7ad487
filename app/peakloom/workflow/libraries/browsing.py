"""Libraries outside a run: opening them, and searching one spectrum against them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from peakloom.analysis.settings import SearchSettings
from peakloom.hookspecs import Context
from peakloom.model import Feature, Hit, InputError, LibraryEntry, Result, Spectrum
from peakloom.workflow.intake.reader import KIND_NAMES, Reader, notes_of
from peakloom.workflow.libraries.search import LibraryFile, covered_masses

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
    reading = LibraryFile.at(path, Reader.installed()).file.read()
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
