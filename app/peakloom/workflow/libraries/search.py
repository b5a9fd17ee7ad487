"""Searching a result against libraries, and keeping the hits in the project."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from peakloom.analysis.settings import SearchSettings
from peakloom.extensions.host_steps import SEARCHING
from peakloom.hookspecs import Context
from peakloom.keys import key_of
from peakloom.model import (
    MAX_MZ,
    Hit,
    InputError,
    Kind,
    LibraryEntry,
    Result,
)
from peakloom.numerics import nominal_mass
from peakloom.store import Store
from peakloom.store.annotations import search_record
from peakloom.workflow.intake.inputs import origin_of
from peakloom.workflow.intake.reader import KIND_NAMES, Reader, Recognised, notes_of

SELECTED_SHARE = 0.3  # a run that records fewer of the masses in its range did not scan them all
MOST_SELECTED = 60
ON_MASS = 0.25  # readings farther from a whole number are no evidence that it was recorded
RUNS_LOOKED_AT = 3
CLEARED = "names_cleared"  # the property that keeps earlier hits from bringing the names back


@dataclass(frozen=True)
class LibraryFile:
    file: Recognised
    key: str

    @classmethod
    def at(cls, path: Path, reader: Reader) -> LibraryFile:
        file = reader.recognise(path, Kind.LIBRARY)
        if Kind.LIBRARY not in file.importer.plugin.kinds or file.kind is Kind.RUN:
            raise InputError(path, f"this is {KIND_NAMES[file.kind]}, not a library")
        return cls(file, origin_of(file).key)


@dataclass(frozen=True)
class Found:
    """Each feature's hits by its number, and the record of the search."""

    hits: Mapping[int, Sequence[Hit]]
    record: Mapping[str, object]

    def keep(self, store: Store, number: int) -> None:
        with store.connection.writing():
            store.annotations.put_hits(number, self.hits)
            store.annotations.put(search_record(number), self.record)
            store.annotations.put(CLEARED, None)


def search(
    store: Store,
    number: int,
    result: Result,
    files: Sequence[LibraryFile],
    settings: SearchSettings,
    context: Context,
) -> Found | None:
    """None if that is done. With no files, the project's earlier hits are the library."""
    record = store.annotations.get(search_record(number)) or {}
    sources = [file.key for file in files] or record.get("sources")
    features = result.table.features
    queries = [(f.number, f.ri, f.spectrum and f.spectrum.intensity.sum()) for f in features]
    key = key_of(SEARCHING.version, vars(settings), queries)
    if (key, sources) == (record.get("key"), record.get("sources")):
        return None
    kept = [] if files or store.annotations.get(CLEARED) else _kept_entries(store)
    if not (files or kept):
        return None
    from peakloom.analysis.library_matching import (  # it loads numba and scipy
        NamedLibrary,
        match_features,
    )

    libraries = [NamedLibrary(name, entries) for name, entries in kept]
    if kept:
        context.warn(
            "No library was given, so only the entries that matched earlier were searched."
        )
    for library in files:
        path, reading = library.file.path, library.file.read()
        if reading.library is None:
            raise InputError(path, f"this is {KIND_NAMES[reading.kind]}, not a library")
        for note in notes_of(path, reading):
            context.warn(note)
        libraries.append(NamedLibrary(path.name, reading.library.entries))
    hits, notes = match_features(
        features, libraries, covered_masses(result), settings, context.progress
    )
    for note in notes:
        context.warn(note)
    record = {
        "key": key,
        "sources": sources if files else None,
        "paths": [str(library.file.path.absolute()) for library in files],
        "notes": notes,
        "settings": vars(settings),
    }
    return Found({f.number or 0: found for f, found in zip(features, hits, strict=True)}, record)


def _kept_entries(store: Store) -> list[tuple[str, list[LibraryEntry]]]:
    libraries: dict[str, dict[object, LibraryEntry]] = {}
    for info in store.results.all():
        for hits in store.annotations.hits(info.number).values():
            for hit in hits:
                entry = hit.entry
                same = entry.name, entry.ri, entry.rt_seconds, entry.spectrum.intensity.tobytes()
                libraries.setdefault(hit.library, {})[same] = entry
    return [(name, list(entries.values())) for name, entries in sorted(libraries.items())]


def covered_masses(result: Result) -> np.ndarray:
    """By nominal mass, whether the study could have seen it."""
    study = result.study
    spectra = [feature.spectrum.mz for feature in result.table.features if feature.spectrum]
    with_signal = np.flatnonzero(study.has_signal)
    runs = [study.runs[int(n)] for n in with_signal[:: len(with_signal) // RUNS_LOOKED_AT + 1]]
    raw = [run.mz[run.intensity > 0] for run in runs if run]
    seen = nominal_mass(np.concatenate([np.ones(0), *spectra, *raw]))
    covered = np.zeros(int(MAX_MZ) + 2, bool)
    if not len(seen):
        return covered[:2]
    # Spectra alone do not show how high the instrument scanned.
    covered[seen.min() : seen.max() + 1 if raw else None] = True
    if raw:
        mz = np.concatenate(raw)
        recorded = np.unique(nominal_mass(mz[np.abs(mz - mz.round()) < ON_MASS]))
        if 0 < len(recorded) < SELECTED_SHARE * covered.sum() and len(recorded) <= MOST_SELECTED:
            covered = np.isin(np.arange(len(covered)), recorded)
    return covered[: np.flatnonzero(covered)[-1] + 1]
