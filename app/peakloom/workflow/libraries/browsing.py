"""Libraries outside a run: opening them, and searching one spectrum against them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from peakloom.analysis.identification.catalogue import Catalogue
from peakloom.analysis.settings import SearchSettings
from peakloom.hookspecs import Context
from peakloom.model import Feature, Hit, InputError, LibraryEntry, Result, Spectrum
from peakloom.workflow.intake.reader import Reader
from peakloom.workflow.libraries.collection import own_libraries
from peakloom.workflow.libraries.search import covered_masses, identity_of
from peakloom.workflow.libraries.sources import LibraryFile

KEPT = "Matches kept in the project"
LEAST_HITS_SHOWN = 10
MOST_OPEN = 16


@dataclass(frozen=True, eq=False)
class OpenLibrary:
    """`path` is None for the entries that a project keeps. `notes` say what was assumed.

    One that `is_own` is in the user's folder.
    """

    name: str
    entries: Sequence[LibraryEntry]
    path: Path | None = None
    notes: Sequence[str] = ()
    catalogue: Catalogue | None = None
    is_own: bool = False


def open_library(path: Path) -> OpenLibrary:
    library, notes = LibraryFile.at(path, Reader.installed()).read()
    remarks = [f"{path.name}: {note}" for note in notes]
    return OpenLibrary(library.name, library.entries, path, remarks, library)


def open_own_libraries() -> list[OpenLibrary]:
    """One that cannot be read is empty, with the cause in its notes, so that it can be removed."""
    return [_open_own(own.path, own.label and own.label.key) for own in own_libraries()]


@lru_cache(maxsize=MOST_OPEN)
def _open_own(path: Path, key: str | None) -> OpenLibrary:
    """`key` tells a replaced library from the one that is open."""
    try:
        library, _ = LibraryFile(path, key or "").read()
    except InputError as error:
        return OpenLibrary(path.stem, (), path, [str(error)], is_own=True)
    return OpenLibrary(library.name, library.entries, path, (), library, is_own=True)


def kept_library(result: Result) -> OpenLibrary:
    """Each entry that matched a feature, once."""
    entries = (hit.entry for hits in result.hits.values() for hit in hits if hit.entry.spectrum)
    distinct = {identity_of(entry): entry for entry in entries}
    return OpenLibrary(KEPT, list(distinct.values()))


def position_of(library: OpenLibrary, name: str | None, matched: LibraryEntry | None) -> int | None:
    """Of the entry that matched, or else of the first of that name. Replicates share a name."""
    namesakes = [(n, entry) for n, entry in enumerate(library.entries) if entry.name == name]
    same = (n for n, entry in namesakes if matched and identity_of(entry) == identity_of(matched))
    return next(same, namesakes[0][0] if namesakes else None)


def search_spectrum(
    spectrum: Spectrum, libraries: Sequence[OpenLibrary], result: Result, settings: SearchSettings
) -> list[Hit]:
    """By spectrum alone: one peak cannot show how a library's retention relates to the study's."""
    from peakloom.analysis.library_matching import match_features  # it loads numba and scipy

    (hits,), _ = match_features(
        [Feature(rt_seconds=0, spectrum=spectrum)],
        [each.catalogue or Catalogue.of(each.name, each.entries) for each in libraries],
        covered_masses(result),
        replace(settings, use_retention=False, hits=max(settings.hits, LEAST_HITS_SHOWN)),
        Context().progress,
    )
    return hits
