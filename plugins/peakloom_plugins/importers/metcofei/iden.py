"""`.IDEN`: each group's spectrum and library match.

The file has no times, so it is a library, unless our grouped peak list beside it supplies them.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

from peakloom import (
    Context,
    Importer,
    InputError,
    Kind,
    Library,
    LibraryEntry,
    NoSettings,
    Peak,
    PeakList,
    Reading,
    Source,
)
from peakloom_plugins.importers.metcofei import names
from peakloom_plugins.importers.metcofei.iden_records import GROUP, Record, read_records
from peakloom_plugins.importers.tables.table import Columns, read_table
from peakloom_plugins.processors.metcofei.matches import LIBRARY_SPECTRUM, MATCH_SCORE, ions_text

_START = re.compile(r"\s*group[ _]?id\s*:.*\n\s*extracted\s+spectrum", re.IGNORECASE)
_ENDING = re.compile(rf"(?:{re.escape(names.IDEN)}|[.][^.]*)(?:[.]gz)?$", re.IGNORECASE)
_TIMES = {"group": (GROUP,), "rt": ("Group_RT",), "area": ("Group_Area",)}
TIME_COLUMNS = Columns(_TIMES, required=("group", "rt"), numeric=tuple(_TIMES))


class IdenImporter(Importer[NoSettings]):
    name = "iden"
    summary = "MET-COFEI's spectra and library matches"
    kinds = (Kind.LIBRARY, Kind.PEAKS)
    extensions = (".iden",)
    priority = 1  # its Name lines pass for those of an MSL file

    def recognise(self, source: Source) -> Kind | None:
        if not _START.match(source.head_text):
            return None
        return Kind.PEAKS if source.wanted is Kind.PEAKS else Kind.LIBRARY

    def read(self, source: Source, settings: NoSettings, context: Context) -> Reading:
        assumed: list[str] = []
        if not (records := read_records(source.path, source.text(assumed))):
            raise InputError(source.path, "lists no groups")
        if source.wanted is not Kind.PEAKS:
            return Reading(library=Library(tuple(map(_entry, records))), assumed=assumed)
        sample = _ENDING.sub("", source.path.name)
        if not (times := source.path.with_name(sample + names.GROUPED)).is_file():
            raise InputError(
                source.path,
                f"an .IDEN file has no retention times, and there is no {times.name} beside it "
                "to give them. It can still serve as a library",
            )
        assumed.append(f"Times and areas were taken from {times.name}.")
        return Reading(peaks=[PeakList(_peaks(records, times), sample=sample)], assumed=assumed)


def _match_of(record: Record) -> dict[str, str]:
    return {LIBRARY_SPECTRUM: ions_text(record.matched)} if record.matched else {}


def _entry(record: Record) -> LibraryEntry:
    attributes = {GROUP: str(record.number), **_match_of(record)}
    if record.score is not None:
        attributes[MATCH_SCORE] = f"{record.score:g}"
    name = record.name or f"Group {record.number}"
    return LibraryEntry(name=name, spectrum=record.spectrum, attributes=attributes)


def _peaks(records: Sequence[Record], path: Path) -> tuple[Peak, ...]:
    table = read_table(Source(path), TIME_COLUMNS)
    rows = zip(*map(table.numbers, _TIMES), strict=True)
    known = {group: (rt, area) for group, rt, area in rows if rt is not None}
    if missing := [record.number for record in records if record.number not in known]:
        raise InputError(path, f"has no time for group {missing[0]} of the .IDEN file")
    return tuple(
        Peak(
            rt_seconds=known[record.number][0],
            area=known[record.number][1],
            spectrum=record.spectrum,
            name=record.name,
            quality={} if record.score is None else {MATCH_SCORE: record.score},
            attributes=_match_of(record),
        )
        for record in records
    )
