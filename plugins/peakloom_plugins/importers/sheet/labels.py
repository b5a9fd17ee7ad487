"""A sheet's types, groups and batches, in the words of people and of instruments."""

from __future__ import annotations

import difflib
import re
from collections import Counter

from peakloom import SampleType
from peakloom_plugins.importers.numbers import MISSING
from peakloom_plugins.importers.sheet.headings import CONCENTRATION
from peakloom_plugins.importers.tables.table import Table, heading_key

_WORDS = {
    SampleType.SAMPLE: (
        *("sample", "unknown", "unk", "analyte", "study sample", "unknown sample", "specimen"),
        *("spike", "spiked", "unspiked", "matrix", "matrix spike", "matrix spike dup"),
        *("control", "control sample", "ctrl sample"),
    ),
    SampleType.BLANK: ("blank", "blk", "solvent", "wash", "rinse"),
    SampleType.QC: (
        *("qc", "quality control", "pool", "pooled", "pooled qc", "qc pool", "pool qc", "pqc"),
        *("qc sample", "pooled sample", "qc pooled"),
    ),
    SampleType.LADDER: (
        *("ladder", "alkane", "alkane ladder", "alkane standard", "alkane mix", "n-alkane"),
        *("ri standard", "ri ladder", "ri marker", "fame ladder"),
    ),
    SampleType.STANDARD: (
        *("standard", "std", "cal", "calib", "calibration", "calibrator", "calibrant", "cal std"),
        *("calibration standard", "cal standard", "calibration sample", "std bracket", "std clear"),
        *("std update", "start bracket", "end bracket"),
    ),
    SampleType.CHECK: (
        *("check", "check standard", "check std", "check sample", "calibration check", "cal check"),
        *("cc", "ccv", "icv", "continuing calibration", "response check", "validation"),
    ),
}
TYPES = {heading_key(word): kind for kind, words in _WORDS.items() for word in words}
# As a group, these could be a treatment, such as a solvent control.
_ALSO_GROUPS = ("solvent", "wash", "rinse")
# What an instrument writes when nobody chose a type, so the group may still tell it.
_UNSTATED = ("", "na", "unknown", "unk")
_TYPO_LIKENESS = 0.75

_SHIMADZU = re.compile(r"\d:([^:(]+)(?::?\(\w\))?")  # `1:Standard:(I)`
_NUMBERED = re.compile(r"(?<=[a-z])s?\d*$")  # `Blanks`, `Cal 3`
_BLANK = re.compile(r"(?<!non)bla?nk$|^blank(?!et)")
_ALLELES = re.compile(r"(?:([a-z])\1)+")  # AA, Aa and aa differ


def type_of(text: str) -> SampleType | None:
    key = _key(text)
    word = _NUMBERED.sub("", key[:100])
    return TYPES.get(key) or TYPES.get(word) or (SampleType.BLANK if _BLANK.search(word) else None)


def _key(text: str) -> str:
    coded = _SHIMADZU.fullmatch(text)
    return heading_key(coded[1] if coded else text)


def types_and_groups(table: Table) -> tuple[list[SampleType], list[str | None]]:
    texts, groups = table.texts("type"), unified(table, "group")
    types = [type_of(text) or SampleType.SAMPLE for text in texts]
    if _describes_samples(table) and not any(groups):
        table.assumed.append(f"Its words for them in {table.heading('type')!r} became the groups.")
        described = zip(unified(table, "type"), types, strict=True)
        return types, [word if kind is SampleType.SAMPLE else None for word, kind in described]
    for text, kind in dict(zip(texts, types, strict=True)).items():
        if _key(text) in ("control", "controlsample", "ctrlsample") and kind is SampleType.SAMPLE:
            table.assumed.append(f"The type {text!r} was taken as a sample. If it is a QC, say qc.")
    taken, kept = {}, {}
    for row, group in enumerate(groups):
        if not group or not (meant := _type_in_group(table, row, group)):
            continue
        if _key(texts[row]) in _UNSTATED:
            taken[group], types[row], groups[row] = meant, meant, None
        elif types[row] is SampleType.SAMPLE:
            kept[group] = meant
    table.assumed.extend(
        f"The group {group!r} was taken as the type {kind}. To keep it as a group, give those "
        "rows the type sample."
        for group, kind in taken.items()
    )
    table.assumed.extend(
        f"The group {group!r} has the type sample, so it counts as a group, and not as a {kind}."
        for group, kind in kept.items()
    )
    return types, groups


def _type_in_group(table: Table, row: int, group: str) -> SampleType | None:
    kind = None if _key(group) in _ALSO_GROUPS else type_of(group)
    if kind in (SampleType.STANDARD, SampleType.CHECK):  # or else a standard diet, say
        columns = [
            at for role, at in table.header.positions.items() if role.startswith(CONCENTRATION)
        ]
        return kind if any(table.rows[row][at].lower() not in MISSING for at in columns) else None
    return kind if kind in (SampleType.BLANK, SampleType.QC) else None


def _describes_samples(table: Table) -> bool:
    """Whether the column of types is mostly words such as `plasma`. A stray one is refused."""
    texts = table.texts("type")
    unknown = [row for row, t in enumerate(texts) if _key(t) not in _UNSTATED and not type_of(t)]
    ordinary = sum(type_of(text) in (None, SampleType.SAMPLE) for text in texts)
    is_usual = len(unknown) > 1 and 2 * len(unknown) >= ordinary
    for row in unknown:
        if not is_usual or _is_typo(_key(texts[row])):
            raise table.error(row, f"{texts[row]!r} is not one of {', '.join(SampleType)}", "type")
    if unknown:
        table.assumed.append(
            f"The sheet has types such as {texts[unknown[0]]!r}, which were taken as samples."
        )
    return bool(unknown)


def _is_typo(key: str) -> bool:
    return bool(difflib.get_close_matches(key[:100], list(SampleType), 1, _TYPO_LIKENESS))


def unified(table: Table, column: str) -> list[str | None]:
    """Labels that differ only in case or spacing get their commonest spelling."""
    texts = list(map(str, table.texts(column)))
    spellings: dict[str, list[str]] = {}
    for text, _ in Counter(filter(None, texts)).most_common():
        spellings.setdefault("".join(text.casefold().split()), []).append(text)
    meant: dict[str, str] = {}
    for key, (usual, *others) in spellings.items():
        shown = " and ".join(map(repr, (usual, *others)))
        if others and _ALLELES.fullmatch(key):
            table.assumed.append(f"{shown} could be genotypes, so each is a {column} of its own.")
        elif others:
            table.assumed.append(f"{shown} were taken as one {column}, {usual!r}.")
            meant |= dict.fromkeys(others, usual)
    return [meant.get(text, text) or None for text in texts]
