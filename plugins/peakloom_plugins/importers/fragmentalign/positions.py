"""Tables of peak positions: a column for each peak file, counted from 0, and -1 for no peak."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from peakloom import NO_PEAK, InputError, Source
from peakloom_plugins.importers.numbers import MISSING
from peakloom_plugins.importers.tables.grid import Grid, head_grids, whole_grid
from peakloom_plugins.importers.tables.table import Header, Table, table_under

# Spreadsheets may add decimals, or a typographic minus.
_POSITION = re.compile(r"(\d{1,9}|[-\u2212]1)(?:[.,]0{1,2})?")


def is_position(cell: str) -> bool:
    return bool(_POSITION.fullmatch(cell))


def find_header(
    source: Source, fits: Callable[[Sequence[str], Sequence[str]], bool]
) -> Header | None:
    """The first row that `fits`, given its cells and those of the next row."""
    for grid in head_grids(source):
        rows = grid.rows if grid.delimiter != " " else ()
        for at, (line, cells) in enumerate(rows):
            if fits(cells, rows[at + 1][1] if at + 1 < len(rows) else ()):
                return Header(grid.delimiter, line, cells, {}, grid.sheet)
    return None


def table_of(source: Source, header: Header) -> Table:
    split = Grid((), header.delimiter, header.sheet)
    rows = dict(whole_grid(source, split, [], []).rows)  # the head may end within the header
    table = table_under(source, replace(header, headings=rows[header.line]))
    for row, line in enumerate(table.lines):
        if len(rows[line]) < max(at + 1 for at, name in enumerate(table.header.headings) if name):
            raise table.error(row, "the row is short; a sample with no peak needs -1")
    return table


def read_positions(table: Table, columns: Sequence[int]) -> NDArray[np.int32]:
    """`[row, column]`. A peak may be in one row only."""
    headings = [table.header.headings[at] for at in columns]
    members = np.full((len(table.rows), len(columns)), NO_PEAK, np.int32)
    for column, (at, heading) in enumerate(zip(columns, headings, strict=True)):
        if heading in headings[:column]:
            place = table.header.place(table.header.line)
            raise InputError(table.path, f"two columns are named {heading!r}", place)
        row_of: dict[int, int] = {}
        for row, cells in enumerate(table.rows):
            if cells[at].lower() in MISSING:
                continue
            if not (found := _POSITION.fullmatch(cells[at])):
                cause = f"{cells[at]!r} is neither a peak's position, counted from 0, nor -1"
                raise error_at(table, row, at, cause)
            if found[1].isdigit() and (first := row_of.setdefault(int(found[1]), row)) != row:
                place = table.header.place(table.lines[first])
                raise error_at(table, row, at, f"peak {found[1]} is on {place} too")
        members[list(row_of.values()), column] = list(row_of)
    return members


def check_positions(table: Table, at: int, positions: NDArray[np.int32], peaks: int) -> None:
    if len(beyond := np.flatnonzero(positions >= peaks)):
        cause = f"there is no peak {positions[beyond[0]]} among {peaks}, counted from 0"
        raise error_at(table, int(beyond[0]), at, cause)


def error_at(table: Table, row: int, at: int, cause: str) -> InputError:
    place = f"{table.header.place(table.lines[row])}, column {table.header.headings[at]!r}"
    return InputError(table.path, cause, place)


def base_name(heading: str) -> str:
    """A heading may be a whole path, of any system."""
    return re.split(r"[\\/]", heading)[-1]
