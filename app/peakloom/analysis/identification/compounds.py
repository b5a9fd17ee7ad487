"""Which entries are one compound, and which entry names one peak of it."""

from __future__ import annotations

import re
from collections.abc import Hashable, Sequence

from peakloom.model import LibraryEntry

_HANDEDNESS = re.compile(r"^(?:(?:DL|D|L|\([-+±]\))-)+")
_INCHIKEY = re.compile(r"([A-Z]{14})(?:-([A-Z]{8}))?")
_NO_STEREO = "UHFFFAOY"
_DERIVATIVE = re.compile(r"(\d)\s*-?\s*(TMS|TBDMS|MEOX)", re.IGNORECASE)


def plain_name(entry: LibraryEntry) -> str:
    """An ordinary column does not separate enantiomers, so D and L do not tell two names apart."""
    return _HANDEDNESS.sub("", entry.name).casefold()


def skeleton(entry: LibraryEntry) -> str | None:
    """The first block of the InChIKey, which stereoisomers share."""
    found = _INCHIKEY.search(entry.inchikey or "")
    return found[1] if found else None


def key_without_stereo(entry: LibraryEntry) -> str | None:
    return f"{frame}-{_NO_STEREO}SA-N" if (frame := skeleton(entry)) else None


def _stereo(entry: LibraryEntry) -> str | None:
    found = _INCHIKEY.search(entry.inchikey or "")
    return found[2] if found and found[2] != _NO_STEREO else None


def group_compounds(entries: Sequence[LibraryEntry]) -> list[list[int]]:
    """The positions of each compound's entries, in their order.

    Glucose and galactose stay apart. An entry that leaves its stereochemistry open joins the
    first of its skeleton.
    """
    groups: list[list[int]] = []
    known: dict[Hashable, int] = {}
    for position, entry in enumerate(entries):
        frame, stereo = skeleton(entry), _stereo(entry)
        marks: list[Hashable] = [plain_name(entry)]
        marks += [(frame, stereo)] if frame else []
        marks += [("cas", entry.cas)] if entry.cas and not frame else []
        sought = [*marks, (frame, None) if stereo else (frame, "any")]
        group = next((known[mark] for mark in sought if mark in known), len(groups))
        if group == len(groups):
            groups.append([])
        groups[group].append(position)
        if stereo and known.get((frame, None)) == group:
            del known[frame, None]  # it stands for this stereoisomer from now on
        for mark in [*marks, (frame, "any")] if frame else marks:
            known.setdefault(mark, group)
    return groups


def peak_of(entry: LibraryEntry) -> Hashable:
    """Equal for entries that stand for one peak. A compound's derivatives give several."""
    label = f"{entry.name} {entry.attributes.get('DERIVATIVE_TYPE', '')}"
    derivative = tuple(_DERIVATIVE.findall(label.upper()))
    identity = (skeleton(entry), _stereo(entry)) if skeleton(entry) else plain_name(entry)
    return identity, derivative, entry.ri or entry.rt_seconds
