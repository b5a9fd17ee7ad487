"""What the window proposes for a folder: its inputs, and the files that go with them."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from peakloom.model import InputError, Kind, PeakloomError
from peakloom.name_lists import listed
from peakloom.workflow.intake.judge import Verdict, contents, judge, recognised
from peakloom.workflow.intake.reader import Reader
from peakloom.workflow.intake.sample_names import match_sheet, sample_name

LADDER_NAME = re.compile(r"(?<![a-z])(alkanes?|ladder)(?![a-z])", re.IGNORECASE)
COMPANION_KINDS = (Kind.SAMPLES, Kind.LIBRARY, Kind.LADDER, Kind.TARGETS)


@dataclass(frozen=True)
class Companion:
    """A sheet, library, ladder or target list. `doubt` says why to use it only if asked."""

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
    reader = Reader.installed()
    paths = [path.absolute() for path in paths]
    for path in paths:
        if not path.exists():
            raise InputError(path, "there is no such file or folder")
    verdicts = {verdict.path: verdict for verdict in judge(paths, reader)}
    folder = paths[0].parent if paths[0] in verdicts else paths[0]
    runs = [path for path, verdict in verdicts.items() if verdict.kind is Kind.RUN]
    inputs = runs + [p for p, v in verdicts.items() if v.is_input and v.kind is not Kind.RUN]
    if not inputs:
        causes = [f" As for {v.path.name}, {v.objection}" for v in verdicts.values() if v.objection]
        places = listed([str(path) for path in paths])
        raise PeakloomError(f"{places}: no run or peak list was found there.{''.join(causes[:1])}")
    # A peak list may hold many samples, whose names are not known until it is read.
    names = set(map(sample_name, inputs)) if runs else None
    companions = _companions([v for v in verdicts.values() if not v.is_input], names, reader)
    if names and not companions and paths == [folder]:
        companions = _one_folder_up(folder, names, reader)
    companions += _ladder_runs(inputs, companions)
    used = {*inputs, *(companion.path for companion in companions)}
    return Survey(
        folder=folder,
        kind=Kind.RUN if runs else Kind.PEAKS,
        inputs=tuple(inputs),
        companions=_one_of_each(companions),
        unused=tuple(path for path in verdicts if path not in used),
    )


def _companions(
    verdicts: Sequence[Verdict], names: Collection[str] | None, reader: Reader
) -> list[Companion]:
    found = []
    for verdict in verdicts:
        path, kind = verdict.path, verdict.kind
        if kind is Kind.SAMPLES:
            found.append(Companion(kind, path, _fault_of_sheet(path, names, reader)))
        elif kind and kind in COMPANION_KINDS:
            found.append(Companion(kind, path))
        elif kind is Kind.PEAKS and _may_be_library(path, reader):
            found.append(Companion(Kind.LIBRARY, path, "it may be a sample's peak list"))
    return found


def _may_be_library(path: Path, reader: Reader) -> bool:
    file = recognised(path, reader, Kind.LIBRARY)
    return file is not None and file.kind is Kind.LIBRARY


def _fault_of_sheet(path: Path, names: Collection[str] | None, reader: Reader) -> str | None:
    try:
        rows = reader.read(path, Kind.SAMPLES).samples or ()
        if names is not None:
            match_sheet(path, rows, names, warn=lambda _: None)  # the run will say it
    except InputError as error:
        return f"{error.place}: {error.cause}" if error.place else error.cause
    return None


def _one_folder_up(folder: Path, names: Collection[str], reader: Reader) -> list[Companion]:
    """The folder above belongs to the study only if it has a sheet of these very runs."""
    try:
        found = _companions(contents(folder.parent, reader), names, reader)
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
    """A run takes any number of libraries, but one of each other kind."""
    first: dict[Kind, Companion] = {}
    settled = []
    for found in sorted(companions, key=lambda companion: COMPANION_KINDS.index(companion.kind)):
        single = found.kind is not Kind.LIBRARY and not found.doubt
        if single and (taken := first.setdefault(found.kind, found)) is not found:
            found = replace(found, doubt=f"{taken.path.name} is used")
        settled.append(found)
    return tuple(settled)
