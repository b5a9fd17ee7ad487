"""A first look at a folder: its runs, and the sample sheet, libraries and ladder beside them."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from peakloom.extensions.binding import Settings
from peakloom.extensions.registry import Registry
from peakloom.model import InputError, Kind, PeakloomError
from peakloom.name_lists import listed, natural_order
from peakloom.workflow.intake.inputs import LITTER
from peakloom.workflow.intake.reader import Reader
from peakloom.workflow.intake.sample_names import match_sheet, sample_name

LADDER_NAME = re.compile(r"(?<![a-z])(alkanes?|ladder)(?![a-z])", re.IGNORECASE)
COMPANION_KINDS = (Kind.SAMPLES, Kind.LIBRARY, Kind.LADDER)

Kinds = dict[Path, Kind | None]


@dataclass(frozen=True)
class Companion:
    """A sheet, library or ladder. `doubt` says why it should not be used unless the user asks."""

    kind: Kind
    path: Path
    doubt: str | None = None


@dataclass(frozen=True, kw_only=True)
class Survey:
    """A run that looks like a ladder is among both `inputs` and `companions`."""

    folder: Path
    kind: Kind
    inputs: tuple[Path, ...]
    companions: tuple[Companion, ...]
    unused: tuple[Path, ...]


def survey(paths: Sequence[Path]) -> Survey:
    """Sort out what the user pointed at. Only sample sheets are read beyond their heads."""
    registry = Registry.installed()
    reader = Reader(registry, Settings(registry, []))
    paths = [path.absolute() for path in paths]
    kinds: Kinds = {}
    for path in paths:
        if not path.exists():
            raise InputError(path, "there is no such file or folder")
        kind = _kind_of(path, reader)
        kinds |= _contents(path, reader) if kind is None and path.is_dir() else {path: kind}
    folder = paths[0].parent if paths[0] in kinds else paths[0]
    if Kind.RUN not in kinds.values():
        kinds = _with_subfolders(kinds, reader)
    kind, inputs = _inputs_among(kinds, reader)
    if not inputs:
        raise PeakloomError(
            f"{listed([str(path) for path in paths])}: no run or peak list was found there."
        )
    # A peak list may hold many samples, whose names are not known until it is read.
    names = _sample_names(inputs) if kind is Kind.RUN else None
    companions = _companions({p: k for p, k in kinds.items() if p not in inputs}, names, reader)
    if names and not companions and paths == [folder]:
        companions = _one_folder_up(folder, names, reader)
    companions += _ladder_runs(inputs, companions)
    used = {*inputs, *(companion.path for companion in companions)}
    return Survey(
        folder=folder,
        kind=kind,
        inputs=tuple(inputs),
        companions=_one_of_each(companions),
        unused=tuple(path for path in kinds if path not in used),
    )


def _kind_of(path: Path, reader: Reader, wanted: Kind | None = None) -> Kind | None:
    try:
        return reader.recognise(path, wanted).kind
    except InputError:
        return None


def _contents(folder: Path, reader: Reader) -> Kinds:
    try:
        children = sorted(folder.iterdir(), key=lambda child: natural_order(child.name))
    except OSError as error:
        raise InputError(folder, f"cannot be listed: {error.strerror}") from None
    return {path: _kind_of(path, reader) for path in children if not LITTER.search(path.name)}


def _with_subfolders(kinds: Kinds, reader: Reader) -> Kinds:
    """Open the folders that hold runs or, if there are no inputs at all, peak lists."""
    inside = {}
    for path, kind in kinds.items():
        if kind is None and path.is_dir():
            try:
                inside[path] = _contents(path, reader)
            except InputError:
                continue  # it is listed as unused
    for sought in (Kind.RUN, Kind.PEAKS):
        if sought in kinds.values():
            break
        if holding := {path: held for path, held in inside.items() if sought in held.values()}:
            rest = {path: kind for path, kind in kinds.items() if path not in holding}
            return rest | {path: kind for held in holding.values() for path, kind in held.items()}
    return kinds


def _inputs_among(kinds: Kinds, reader: Reader) -> tuple[Kind, list[Path]]:
    """Beside raw runs, a table is a sample's peak list only if it has the name of one of them."""
    runs = [path for path, kind in kinds.items() if kind is Kind.RUN]
    names = _sample_names(runs)
    lists = [
        path
        for path, kind in kinds.items()
        if (not runs or sample_name(path) in names)
        and kind not in (Kind.RUN, Kind.SAMPLES, Kind.LADDER)
        and _kind_of(path, reader, Kind.PEAKS) is Kind.PEAKS
    ]
    if not runs:  # a library with times can pass for a peak list
        lists = [path for path in lists if kinds[path] is Kind.PEAKS] or lists
    return Kind.RUN if runs else Kind.PEAKS, runs + lists


def _sample_names(paths: Sequence[Path]) -> set[str]:
    return set(map(sample_name, paths))


def _companions(kinds: Kinds, names: Collection[str] | None, reader: Reader) -> list[Companion]:
    found = []
    for path, kind in kinds.items():
        if kind is Kind.SAMPLES:
            found.append(Companion(kind, path, _fault_of_sheet(path, names, reader)))
        elif kind and kind in COMPANION_KINDS:
            found.append(Companion(kind, path))
        elif kind is Kind.PEAKS and _kind_of(path, reader, Kind.LIBRARY) is Kind.LIBRARY:
            found.append(Companion(Kind.LIBRARY, path, "it may be a sample's peak list"))
    return found


def _fault_of_sheet(path: Path, names: Collection[str] | None, reader: Reader) -> str | None:
    try:
        rows = reader.read(path, Kind.SAMPLES).samples or ()
        if names is not None:
            match_sheet(path, rows, names)
    except InputError as error:
        return f"{error.place}: {error.cause}" if error.place else error.cause
    return None


def _one_folder_up(folder: Path, names: Collection[str], reader: Reader) -> list[Companion]:
    """The folder above belongs to the study only if it has a sheet of these very runs."""
    try:
        found = _companions(_contents(folder.parent, reader), names, reader)
    except InputError:
        return []
    return found if any(c.kind is Kind.SAMPLES and not c.doubt for c in found) else []


def _ladder_runs(inputs: Sequence[Path], companions: Sequence[Companion]) -> list[Companion]:
    """Where no sheet gives the samples' types, one run's name may say that it is the ladder."""
    if any(c.kind in (Kind.SAMPLES, Kind.LADDER) and not c.doubt for c in companions):
        return []
    named = [path for path in inputs if LADDER_NAME.search(sample_name(path))]
    return [Companion(Kind.LADDER, named[0])] if len(named) == 1 and len(inputs) > 1 else []


def _one_of_each(companions: Sequence[Companion]) -> tuple[Companion, ...]:
    """A run takes any number of libraries, but one sheet and one ladder."""
    first: dict[Kind, Companion] = {}
    settled = []
    for found in sorted(companions, key=lambda companion: COMPANION_KINDS.index(companion.kind)):
        single = found.kind is not Kind.LIBRARY and not found.doubt
        if single and (taken := first.setdefault(found.kind, found)) is not found:
            found = replace(found, doubt=f"{taken.path.name} is used")
        settled.append(found)
    return tuple(settled)
