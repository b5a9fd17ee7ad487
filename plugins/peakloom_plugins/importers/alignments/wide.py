"""What aligned tables share: a row for each feature, and some columns for each sample."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from peakloom import NO_PEAK, Alignment, InputError, Peak, PeakList, Reading, Source
from peakloom_plugins.importers.peak_lists.columns import reading_of
from peakloom_plugins.importers.tables.grid import head_grids, whole_grid
from peakloom_plugins.importers.tables.table import Header, Table, table_under

ID = "id"  # the attribute of a peak that a file of fragments refers to

# A heading's sample and field. The sample is empty for a column about the whole row.
Splitter = Callable[[str], tuple[str, str] | None]


def find_wide_header(source: Source, split: Splitter) -> Header | None:
    """The first row with the most headings that `split` knows, some of them a sample's."""
    best, most = None, 0
    for grid in head_grids(source):
        for line, cells in grid.rows if grid.delimiter != " " else ():
            known = list(filter(None, map(split, cells)))
            if len(known) > max(most, 1) and any(sample for sample, _ in known):
                best, most = Header(grid.delimiter, line, cells, {}, grid.sheet), len(known)
    return best


def whole_header(source: Source, header: Header) -> Header:
    """With very many samples, the head of the file ends within the header."""
    split_as = (header.delimiter, header.sheet)
    head = next(grid for grid in head_grids(source) if (grid.delimiter, grid.sheet) == split_as)
    if head.rows[-1][0] != header.line:
        return header
    return replace(header, headings=dict(whole_grid(source, head, [], []).rows)[header.line])


def read_wide(source: Source, header: Header, split: Splitter) -> tuple[Table, dict[str, Table]]:
    """The columns about whole rows, and each sample's, as tables whose columns are the fields."""
    table = table_under(source, header)
    positions: dict[str, dict[str, int]] = {"": {}}
    for at, heading in enumerate(table.header.headings):
        if parts := split(heading):
            sample, field = parts
            if positions.setdefault(sample, {}).setdefault(field, at) != at:
                cause = f"two columns give the {field} of {sample or 'the row'}"
                raise InputError(source.path, cause, header.place(header.line))
    if not table.rows:
        raise InputError(source.path, "lists no features under its header")
    numeric = {
        f"{at}": at for fields in positions.values() for f, at in fields.items() if _is_numeric(f)
    }
    table = replace(table, header=replace(table.header, positions=numeric), numeric=[*numeric])
    tables = {sample: _narrowed(table, fields) for sample, fields in positions.items()}
    return tables.pop(""), tables


def _narrowed(table: Table, fields: Mapping[str, int]) -> Table:
    headings = [table.header.headings[at] for at in fields.values()]
    positions = {field: at for at, field in enumerate(fields)}
    return replace(
        table,
        header=replace(table.header, headings=headings, positions=positions),
        rows=[[row[at] for at in fields.values()] for row in table.rows],
        whole=table,
    )


def _is_numeric(field: str) -> bool:
    return field in ("time", "start", "end", "mz", "area", "height")


def aligned_peaks(
    table: Table, fields: Mapping[str, Sequence[Any]], present: Sequence[bool]
) -> list[Peak | None]:
    """A sample's peak in each row. `fields` has some fields of `Peak` for every row."""
    rows = np.flatnonzero(present).tolist()
    filled = replace(
        table, rows=[table.rows[row] for row in rows], lines=[table.lines[row] for row in rows]
    )
    values = {name: [column[row] for row in rows] for name, column in fields.items()}
    (found,) = reading_of(filled, values, [None] * len(rows)).peaks or ()
    peaks = iter(found)
    return [next(peaks) if is_present else None for is_present in present]


def identified(ids: Sequence[str]) -> list[dict[str, str]]:
    """The attributes of peaks with these identifiers."""
    return [{ID: str(text)} if text else {} for text in ids]


def aligned_reading(table: Table, columns: Mapping[str, Sequence[Peak | None]]) -> Reading:
    present = np.array([[peak is not None for peak in column] for column in columns.values()]).T
    members = np.where(present, present.cumsum(axis=0) - 1, NO_PEAK)
    return Reading(
        alignment=Alignment(samples=tuple(columns), members=members[present.any(axis=1)]),
        peaks=[
            PeakList(tuple(filter(None, peaks)), sample=name) for name, peaks in columns.items()
        ],
        assumed=table.assumed,
        dropped=table.dropped,
    )
