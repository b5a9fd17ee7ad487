"""A file as rows of cells, from delimited text or from a workbook, before any header is known."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice

from peakloom import InputError, Source
from peakloom_plugins.importers.tables.workbook import (
    HEAD_ROWS,
    is_workbook,
    read_sheet,
    sheet_heads,
)

Row = tuple[int, list[str]]  # the line on which it starts, and its trimmed cells

# Tab comes first, so that the cells of a one-column table keep their commas. Space comes last.
DELIMITERS = "\t;,| "
MAX_CELL_CHARACTERS = 2**24  # a whole spectrum can sit in one cell
# Appended as a last row: if a cell swallows it, a quote was left open. Source removes real NULs.
END_MARK = "\0"
STRAY_CONTROL_CHARACTERS = 10  # more make it a binary file

_MARKUP = re.compile(r'\s*(?:<[?!]\w|\{\s*"|##TITLE)')  # XML, JSON and JCAMP-DX
# The MSP family, MGF and MassBank, where a line such as `RT:` would pass for a heading.
_RECORDS = re.compile(r"^(?:num[ _]?peaks *:|begin ions|pk\$)", re.IGNORECASE | re.MULTILINE)
_CONTROL = re.compile(r"[\x01-\x08\x0e-\x1b]")


@dataclass(frozen=True)
class Grid:
    """The rows that have any cell, under one `delimiter` or from one `sheet` of a workbook."""

    rows: Sequence[Row]
    delimiter: str = ""
    sheet: str | None = None

    def place(self, line: int) -> str:
        return f"line {line}" if self.sheet is None else f"sheet {self.sheet!r}, row {line}"


def head_grids(source: Source) -> list[Grid]:
    """The first rows, in every way in which the file might be split."""
    if is_workbook(source):
        return [Grid(rows, sheet=name) for name, rows in sheet_heads(source).items()]
    return text_grids(source.head_text)


@lru_cache(maxsize=1)  # every table format asks in turn
def text_grids(head: str) -> list[Grid]:
    if _MARKUP.match(head) or _RECORDS.search(head):
        return []
    if len(_CONTROL.findall(head)) > STRAY_CONTROL_CHARACTERS:
        return []
    grids = []
    for delimiter in DELIMITERS:
        with suppress(csv.Error):
            grids.append(Grid(list(islice(_rows(head, delimiter), HEAD_ROWS)), delimiter))
    return grids


def whole_grid(
    source: Source, head: Grid, assumed: list[str], dropped: list[str], read: Sequence[Grid] = ()
) -> Grid:
    """All rows, split as in `head`. `read` has all the sheets that are read, if there are more."""
    if head.sheet is not None:
        sheets = {head.sheet, *(grid.sheet for grid in read)}
        why = f"only {head.sheet!r} was read" if len(sheets) == 1 else "it is unlike those read"
        dropped += [
            f"The sheet {name!r}: {why}."
            for name, rows in sheet_heads(source).items()
            if rows and name not in sheets
        ]
        return Grid(read_sheet(source, head.sheet), sheet=head.sheet)
    text = source.text(assumed)
    try:
        *rows, (last_line, last_cells) = _rows(f"{text}\n{END_MARK}", head.delimiter)
    except csv.Error as error:
        raise InputError(source.path, f"is not a readable table ({error})") from None
    if last_cells != [END_MARK]:
        raise InputError(source.path, "a quotation mark is never closed", f"line {last_line}")
    if len(rows) > 2 and not text.endswith("\n") and len(rows[-1][1]) < len(rows[-2][1]):
        assumed.append(f"The last row, on line {rows[-1][0]}, is short: is the file cut off?")
    return Grid(rows, head.delimiter)


def no_table(source: Source, cause: str) -> InputError:
    """The error for a file that lacks a format's layout, unless it is not text at all."""
    if not is_workbook(source):
        source.text()
    return InputError(source.path, cause)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL_CHARACTERS))
    reader = csv.reader(
        io.StringIO(text.replace("\xa0", " ")), delimiter=delimiter, skipinitialspace=True
    )
    line = 1
    for row in reader:
        if any(cells := [cell.strip() for cell in row]):
            yield line, cells
        line = reader.line_num + 1
