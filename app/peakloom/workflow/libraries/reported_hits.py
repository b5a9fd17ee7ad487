"""Putting another program's hits for our exported spectra back onto the features."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from peakloom.analysis.settings import SearchSettings
from peakloom.extensions.host_steps import SEARCHING
from peakloom.model import Feature, Hit, InputError, Kind, Result
from peakloom.name_lists import listed
from peakloom.store import Store
from peakloom.store.annotations import search_record
from peakloom.workflow.intake.inputs import origin_of
from peakloom.workflow.intake.reader import Reader, notes_of
from peakloom.workflow.libraries.search import REPORTED, Found

# How the `msp` export and `spectra.msp` label a feature that has no name.
_UNNAMED = re.compile(r"(?:Feature )?(\d{1,9})(?: at (-?\d+\.\d+) min)?")
SAME_MINUTES = 0.001  # the label's rounding
MAY_BE_CUT = 50  # characters: a label this long may be the start of a longer name


@dataclass(frozen=True)
class HitsFile:
    path: Path
    key: str
    lists: Sequence[tuple[str, Sequence[Hit]]]
    notes: Sequence[str]

    @classmethod
    def at(cls, path: Path, reader: Reader) -> HitsFile:
        reading = reader.read(path, Kind.HITS)
        key = origin_of(reader.recognise(path, Kind.HITS)).key
        return cls(path, key, reading.hits or (), notes_of(path, reading))


def place_hits(
    store: Store,
    number: int,
    result: Result,
    file: HitsFile,
    settings: SearchSettings,
    warn: Callable[[str], None],
) -> Found:
    """The features that the file does not cover keep the hits that they have."""
    from peakloom.analysis.library_matching import judge_reported  # it loads numba and scipy

    features, record = result.table.features, store.annotations.get(search_record(number)) or {}
    # Reading hits changes the names by which the file calls the features, so those are kept.
    exported = record.get(REPORTED) or {}
    names = {f.number or 0: _tidy(f.name or "") for f in features}
    earlier = {int(n): name for n, name in exported.get("names", {}).items() if int(n) in names}
    same_file = exported.get("key") == file.key
    placed: dict[int, list[Sequence[Hit]]] = defaultdict(list)
    strays = []
    for label, hits in file.lists:
        owners = _numbered(label, features)
        for known in (earlier,) if same_file else (names, earlier):
            owners = owners or _named(label, known)
        if len(owners) == 1:
            placed[owners[0]].append(hits)
        else:
            strays.append(label)
    if not placed:
        raise InputError(
            file.path,
            f"none of its spectra ({listed(strays)}) is one feature of this result. Export the "
            "result as `msp`, and search that",
        )
    notes = [f"{file.path.name}: hits for {len(placed):,} of {len(features):,} features."]
    if strays:
        notes.append(f"{file.path.name}: no one feature is called {listed(strays)}.")
    if repeated := [str(feature) for feature, lists in placed.items() if len(lists) > 1]:
        notes.append(
            f"{file.path.name}: the last of several searches counts for {listed(repeated)}."
        )
    for note in (*file.notes, *notes):
        warn(note)
    judged = judge_reported([lists[-1] for lists in placed.values()], settings)
    labels = earlier if same_file else names | {n: x for n, x in earlier.items() if n not in placed}
    return Found(
        {**result.hits, **dict(zip(placed, judged, strict=True))},
        {
            "paths": record.get("paths", []),
            "version": SEARCHING.version,
            "notes": notes,
            "settings": vars(settings),
            REPORTED: {"key": file.key, "names": {str(n): name for n, name in labels.items()}},
        },
    )


def _tidy(label: str) -> str:
    return " ".join(label.split())


def _numbered(label: str, features: Sequence[Feature]) -> list[int]:
    """The time shows whether the number is that of this result."""
    if not (found := _UNNAMED.fullmatch(label)):
        return []
    return [
        int(found[1])
        for feature in features
        if feature.number == int(found[1])
        and (not found[2] or abs(feature.rt_seconds / 60 - float(found[2])) <= SAME_MINUTES)
    ]


def _named(label: str, names: Mapping[int, str]) -> list[int]:
    label, cut = _tidy(label), len(label) >= MAY_BE_CUT
    return [n for n, x in names.items() if x and (x == label or (cut and x.startswith(label)))]
