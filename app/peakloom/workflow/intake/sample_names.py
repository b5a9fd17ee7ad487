"""What a file's sample is called, and which row of a sheet belongs to it."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path

from peakloom.model import InputError, Sample
from peakloom.name_lists import listed


def sample_name(path: Path) -> str:
    """The file's name without its extension, with accents composed as people type them."""
    name = Path(re.sub(r"(?i)[.]gz$", "", Path(path.absolute()).name)).stem
    return unicodedata.normalize("NFC", name.encode(errors="replace").decode())


def match_sheet(path: Path, rows: Sequence[Sample], names: Collection[str]) -> dict[str, Sample]:
    """The sheet's rows by sample. A row may give the file's name, and in any letter case."""
    folded: dict[str, list[str]] = {}
    for name in names:
        folded.setdefault(name.casefold(), []).append(name)
    matched, unknown = {}, []
    for row in rows:
        given = unicodedata.normalize("NFC", row.name)
        spellings = (given, sample_name(Path(given)))
        found = [name for name in spellings if name in names]
        found += [same[0] for s in spellings if len(same := folded.get(s.casefold(), [])) == 1]
        if not found:
            unknown.append(given)
        elif found[0] in matched:
            raise InputError(path, f"the sample {found[0]!r} has two rows")
        else:
            matched[found[0]] = replace(row, name=found[0])
    if unknown:
        close = difflib.get_close_matches(unknown[0], names, 1)
        hint = f". The nearest to {unknown[0]!r} is {close[0]!r}" if close else ""
        raise InputError(path, f"it names samples that are not here: {listed(unknown)}{hint}")
    return matched
