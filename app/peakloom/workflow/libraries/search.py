"""Searching a result against libraries, and keeping the hits in the project."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from peakloom.analysis.identification.catalogue import Catalogue
from peakloom.analysis.settings import SearchSettings
from peakloom.extensions.host_steps import SEARCHING
from peakloom.hookspecs import Context
from peakloom.keys import key_of
from peakloom.model import MAX_MZ, Hit, InputError, LibraryEntry, Result
from peakloom.name_lists import listed
from peakloom.numerics import nominal_mass
from peakloom.store import Store
from peakloom.store.annotations import FIRST_SEARCH_VERSION, search_record
from peakloom.workflow.libraries.sources import LibraryFile

SELECTED_SHARE = 0.3  # a run that records fewer of the masses in its range did not scan them all
MOST_SELECTED = 60
ON_MASS = 0.25  # readings farther from a whole number are no evidence that it was recorded
RUNS_LOOKED_AT = 3
CLEARED = "names_cleared"  # the property that keeps earlier hits from bringing the names back
REPORTED = "reported"  # in the record of a search whose hits are another program's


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
    *,
    unasked: bool = False,
) -> Found | None:
    """None if that is done. With no files, the project's earlier hits are the library.

    Files that were `unasked` for are searched along with those, so that no name is lost to them.
    """
    record = store.annotations.get(search_record(number)) or {}
    features = result.table.features
    if files and features and not any(feature.spectrum for feature in features):
        if not unasked:
            context.warn("No feature has a spectrum, so no library was searched.")
        return None
    queries = [(f.number, f.ri, f.spectrum and f.spectrum.intensity.sum()) for f in features]
    key, sources = key_of(SEARCHING.version, vars(settings), queries), [file.key for file in files]
    given = bool(files) and not unasked
    if not given and (reason := _reason_to_keep(store, record, settings, queries, bool(files))):
        if files:
            context.warn(f"Your libraries were not searched, because {reason}.")
        return None
    if files and unasked:
        context.warn(f"No library was given, so yours name the features: {_names(files)}.")
    if files and (key, sources) == (record.get("key"), record.get("sources")):
        return None
    libraries = [] if given else _kept_entries(store, {file.name for file in files})
    if libraries and files:
        context.warn(f"Of {_names(libraries)}, the entries that matched earlier were searched too.")
    elif libraries:
        context.warn(
            "No library was given, so only the entries that matched earlier were searched."
        )
    elif not files:
        return None
    from peakloom.analysis.library_matching import match_features  # it loads numba and scipy

    for file in files:
        try:
            library, remarks = file.read()
        except InputError as error:
            if not unasked:
                raise
            context.warn(str(error))  # a damaged copy must not stop a run that never asked for it
            sources.remove(file.key)
            continue
        libraries.append(library)
        for remark in remarks:
            context.warn(f"{file.path}: {remark}")
    hits, notes = match_features(
        features, libraries, covered_masses(result), settings, context.progress
    )
    for note in notes:
        context.warn(note)
    record = {
        "key": key,
        "version": SEARCHING.version,
        "sources": sources or None,
        # The user's own libraries are not listed, so that a later run takes those of its day.
        "paths": [str(file.path.absolute()) for file in files] * any(f.importer for f in files),
        "notes": notes,
        "settings": vars(settings),
    }
    return Found({f.number or 0: found for f, found in zip(features, hits, strict=True)}, record)


def _names(libraries: Sequence[LibraryFile] | Sequence[Catalogue]) -> str:
    return listed([library.name for library in libraries])


def _reason_to_keep(
    store: Store,
    record: Mapping[str, Any],
    settings: SearchSettings,
    queries: object,
    has_own: bool,
) -> str | None:
    """Why a run that is given no library leaves the hits alone, whichever release found them."""
    if store.annotations.get(CLEARED):
        return "this project's names were cleared"
    if REPORTED in record:
        return "this result has another program's hits"
    known, usual = record.get("settings", {}), vars(SearchSettings())
    asked = {name: x for name, x in vars(settings).items() if name in known or x != usual[name]}
    same = record.get("key") == key_of(record.get("version", FIRST_SEARCH_VERSION), asked, queries)
    if same and (record["paths"] or not has_own):
        return "this result was named from a library that was given for it"
    return None


def identity_of(entry: LibraryEntry) -> object:
    """Equal for an entry and a project's copy of it."""
    return entry.name, entry.ri, entry.rt_seconds, entry.spectrum.intensity.tobytes()


def _kept_entries(store: Store, but: Collection[str]) -> list[Catalogue]:
    libraries: dict[str, dict[object, LibraryEntry]] = {}
    for info in store.results.all():
        for hits in store.annotations.hits(info.number).values():
            for hit in hits:
                if hit.library not in but and (entry := hit.entry).spectrum:
                    libraries.setdefault(hit.library, {})[identity_of(entry)] = entry
    return [Catalogue.of(name, list(kept.values())) for name, kept in sorted(libraries.items())]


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
