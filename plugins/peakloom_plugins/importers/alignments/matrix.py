"""Peakloom's own aligned matrix, with columns headed `SAMPLE:FIELD`."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from peakloom import (
    NO_PEAK,
    Alignment,
    Context,
    Importer,
    InputError,
    Kind,
    NoSettings,
    Peak,
    Reading,
    Source,
)
from peakloom_plugins.exporters.csv_cells import FORMULA_STARTS
from peakloom_plugins.importers.alignments import wide
from peakloom_plugins.importers.peak_lists.columns import masses, words
from peakloom_plugins.importers.tables.grid import no_table
from peakloom_plugins.importers.tables.table import Table, heading_key
from peakloom_plugins.importers.tables.time_columns import TimeColumns

FIELDS = {name: name for name in (wide.ID, "mz", "area", "height", "spectrum", "peak")}
FIELDS |= {"rtseconds": "time", "rtminutes": "time"}
MAX_POSITION = 2**31 - 1


class MatrixImporter(Importer[NoSettings]):
    name = "matrix"
    summary = "An aligned matrix with columns headed SAMPLE:rt_seconds, SAMPLE:mz and so on"
    kinds = (Kind.ALIGNMENT,)
    priority = 1

    def recognise(self, source: Source) -> Kind | None:
        header = wide.find_wide_header(source, _split)
        fields = {parts[1] for parts in map(_split, header.headings if header else ()) if parts}
        return Kind.ALIGNMENT if fields & {"time", "peak"} else None

    def read(self, source: Source, settings: NoSettings, context: Context) -> Reading:
        header = wide.find_wide_header(source, _split)
        if header is None:
            raise no_table(source, "found no columns headed SAMPLE:rt_seconds or SAMPLE:peak")
        header = wide.whole_header(source, header)
        common, tables = wide.read_wide(source, header, _split)
        if unknown := [name for name in header.headings if name and not _split(name)]:
            common.dropped.append(f"Columns that the matrix does not have, such as {unknown[0]!r}.")
        timed = any(table.has("time") for table in tables.values())
        for name, table in tables.items():
            if not table.has("time" if timed else "peak"):
                cause = f"there is no column {name}:{'rt_seconds' if timed else 'peak'}"
                raise InputError(source.path, cause, header.place(header.line))
        if timed:
            return wide.aligned_reading(common, {n: _peaks(table) for n, table in tables.items()})
        return Reading(alignment=_positions(tables), assumed=common.assumed, dropped=common.dropped)


def _split(heading: str) -> tuple[str, str] | None:
    if heading_key(heading) == "row":
        return "", "row"
    sample, _, field = heading.rpartition(":")
    if not sample or heading_key(field) not in FIELDS:
        return None
    return _unguarded(sample.strip()), FIELDS[heading_key(field)]


def _unguarded(text: str) -> str:
    """Without the apostrophe that keeps a spreadsheet from running it."""
    return text[1:] if text.startswith("'") and text[1:].startswith(FORMULA_STARTS) else text


def _peaks(table: Table) -> list[Peak | None]:
    fields = {
        "rt_seconds": TimeColumns(table, "seconds", MatrixImporter.name).seconds("time"),
        "mz": masses(table, "mz"),
        "area": table.numbers("area"),
        "height": table.numbers("height"),
    }
    # Some programs write zeros for an absent peak.
    present = list(map(any, zip(*fields.values(), words(table, "spectrum"), strict=True)))
    ids = wide.identified(list(map(_unguarded, table.texts(wide.ID))))
    return wide.aligned_peaks(table, {**fields, "attributes": ids}, present)


def _positions(tables: Mapping[str, Table]) -> Alignment:
    columns = []
    for table in tables.values():
        row_of: dict[int, int] = {}
        for row, value in enumerate(table.numbers("peak")):
            if value is None:
                continue
            if not (value.is_integer() and 0 <= value <= MAX_POSITION):
                raise table.error(row, f"{value:g} is not a position, counted from 0", "peak")
            if (first := row_of.setdefault(int(value), row)) != row:
                place = table.header.place(table.lines[first])
                raise table.error(row, f"peak {value:g} is on {place} too", "peak")
        columns.append(np.full(len(table.rows), NO_PEAK))
        columns[-1][list(row_of.values())] = list(row_of)
    return Alignment(samples=tuple(tables), members=np.column_stack(columns))
