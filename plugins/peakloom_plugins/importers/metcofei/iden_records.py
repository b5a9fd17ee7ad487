"""The groups of an `.IDEN` file, as in Figure 15 of MET-COFEI's manual."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from peakloom import InputError, Spectrum
from peakloom_plugins.importers.msp.ions import paired_numbers, spectrum_of
from peakloom_plugins.importers.numbers import parse_number
from peakloom_plugins.importers.tables.table import heading_key

GROUP, EXTRACTED, MATCHED = "Group_ID", "Extracted Spectrum", "Library Match Spectrum"
NAME, SCORE = "Name", "Match Score"

_LABELS = {heading_key(label): label for label in (GROUP, EXTRACTED, MATCHED, NAME, SCORE)}
_PAIRS = re.compile(r"(?:\([^()]+\)\s*)+")


@dataclass
class Group:
    """Each spectrum is still its lines of text, with their numbers."""

    line: int
    fields: dict[str, str]
    ions: dict[str, list[tuple[int, str]]]


@dataclass(frozen=True)
class Record:
    number: int
    spectrum: Spectrum
    name: str | None
    score: float | None
    matched: Spectrum | None


def read_records(path: Path, text: str) -> list[Record]:
    records: dict[int, Record] = {}
    for group in _groups(path, text):
        record = _record(path, group)
        if records.setdefault(record.number, record) is not record:
            raise InputError(path, f"group {record.number} is listed twice", f"line {group.line}")
    return list(records.values())


def _groups(path: Path, text: str) -> Iterator[Group]:
    group = None
    for number, line in enumerate(map(str.strip, text.split("\n")), start=1):
        key, _, value = line.partition(":")
        label, place = _LABELS.get(heading_key(key)), f"line {number}"
        if label == GROUP:
            if group:
                yield group
            group = Group(number, {GROUP: value.strip()}, {})
        elif group and (label in group.fields or label in group.ions):
            raise InputError(path, f"the group has a second {label}", place)
        elif group and label in (EXTRACTED, MATCHED):
            group.ions[label] = [(number, value)] if value.strip() else []
        elif group and label:
            group.fields[label] = value.strip()
        elif group and group.ions and line.startswith("("):
            group.ions[next(reversed(group.ions))].append((number, line))
        elif line:
            raise InputError(path, f"{line[:60]!r} does not belong in an .IDEN file here", place)
    if group:
        yield group


def _record(path: Path, group: Group) -> Record:
    place, number = f"line {group.line}", group.fields[GROUP]
    if not re.fullmatch(r"[0-9]{1,9}", number):
        raise InputError(path, f"the {GROUP} {number[:60]!r} is not a whole number", place)
    if EXTRACTED not in group.ions:
        raise InputError(path, f"group {number} has no {EXTRACTED}", place)
    try:
        text = group.fields.get(SCORE, "")
        score = parse_number(text, "," if "," in text else ".")  # no score reaches a thousand
    except ValueError as error:
        raise InputError(path, f"the {SCORE} of group {number}: {error}", place) from None
    spectrum, matched = (_spectrum(path, group.ions.get(key, [])) for key in (EXTRACTED, MATCHED))
    return Record(int(number), spectrum, group.fields.get(NAME) or None, score, matched or None)


def _spectrum(path: Path, lines: list[tuple[int, str]]) -> Spectrum:
    mz, intensity = [], []
    for number, line in lines:
        try:
            if not _PAIRS.fullmatch(line.strip()):
                raise ValueError(f"{line[-60:]!r} is not a list of (m/z intensity) pairs")
            ions = spectrum_of(paired_numbers(line, line.count("(")))
        except ValueError as error:
            raise InputError(path, str(error), f"line {number}") from None
        mz += ions.mz.tolist()
        intensity += ions.intensity.tolist()
    return Spectrum(np.array(mz), np.array(intensity))
