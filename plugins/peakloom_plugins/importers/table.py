"""The one reader of delimited tables. A format only says which columns it knows."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from peakloom import InputError, Source
from peakloom_plugins.importers.numbers import decimal_marks, parse_number

# Tab comes first, so that the cells of a one-column table keep their commas.
DELIMITERS = "\t;,|"
HEADER_SEARCH_ROWS = 50
HEADER_SEARCH_CHARACTERS = 2**20
MAX_CELL_CHARACTERS = 2**24  # a whole spectrum can sit in one cell
# Appended as a last row: if a cell swallows it, a quote was left open. Source removes real NULs.
END_MARK = "\0"


@dataclass(frozen=True)
class Columns:
    """`spellings` gives each known column's headings, best first, compared by `heading_key`."""

    spellings: Mapping[str, Sequence[str]]
    required: Sequence[str]

    def locate(self, headings: Sequence[str]) -> dict[str, int]:
        """The position of each known column that is among `headings`."""
        keys = [heading_key(heading) for heading in headings]
        positions: dict[str, int] = {}
        for column, spellings in self.spellings.items():
            for key in map(heading_key, spellings):
                if key in keys:
                    positions.setdefault(column, keys.index(key))
        return positions


@dataclass(frozen=True)
class Header:
    delimiter: str
    line: int
    headings: Sequence[str]
    positions: Mapping[str, int]


@dataclass(frozen=True)
class Table:
    """Trimmed cells under a header, with no empty rows. `lines` has each row's line number."""

    path: Path
    header: Header
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    assumed: list[str]
    dropped: list[str]

    def texts(self, column: str) -> list[str]:
        """A known column's cells, all empty if the file lacks it."""
        position = self.header.positions.get(column)
        return ["" if position is None else row[position] for row in self.rows]

    def numbers(self, column: str) -> list[float | None]:
        """A known column's values, with None where one is missing."""
        texts = self.texts(column)
        mark = self._decimal_mark(texts)
        numbers = []
        for row, text in enumerate(texts):
            try:
                numbers.append(parse_number(text, mark))
            except ValueError as error:
                raise self.error(row, str(error), column) from None
        return numbers

    def other_cells(self, row: int) -> dict[str, str]:
        """A row's filled cells in the columns that the format does not know, by heading."""
        known = self.header.positions.values()
        cells = enumerate(zip(self.header.headings, self.rows[row], strict=True))
        return {name: cell for at, (name, cell) in cells if name and cell and at not in known}

    def error(self, row: int, cause: str, column: str | None = None) -> InputError:
        place = f"line {self.lines[row]}"
        if column and column in self.header.positions:
            place += f", column {self.header.headings[self.header.positions[column]]!r}"
        return InputError(self.path, cause, place)

    def _decimal_mark(self, texts: Sequence[str]) -> str | None:
        """The column's own evidence decides, and failing that the delimiter."""
        if not any("," in text for text in texts):
            return "."
        if marks := decimal_marks(texts):
            return marks.pop() if len(marks) == 1 else None
        return "," if self.header.delimiter == ";" else None


def heading_key(heading: str) -> str:
    """Letters and digits alone, so that `R.T. (s)` equals the `R.T...s.` that R makes of it."""
    return re.sub(r"[\W_]", "", heading.casefold())


def find_header(text: str, columns: Columns) -> Header | None:
    """The first row with the most known columns, under whichever delimiter splits it best."""
    head = text[:HEADER_SEARCH_CHARACTERS]
    candidates = [
        Header(delimiter, line, cells, positions)
        for delimiter in DELIMITERS
        for line, cells in islice(_rows(head, delimiter), HEADER_SEARCH_ROWS)
        if (positions := columns.locate(cells)).keys() >= set(columns.required)
    ]
    return max(
        candidates,
        key=lambda header: (len(header.positions), -header.line, len(header.headings)),
        default=None,
    )


def read_table(source: Source, columns: Columns) -> Table:
    assumed: list[str] = []
    text = source.text(assumed)
    header = find_header(text, columns)
    if header is None:
        names = " and ".join(repr(columns.spellings[name][0]) for name in columns.required)
        raise InputError(source.path, f"found no header row with a column named {names}")
    _refuse_repeated_headings(source.path, header)
    try:
        *numbered, (last_line, last_cells) = _rows(f"{text}\n{END_MARK}", header.delimiter)
    except csv.Error as error:
        raise InputError(source.path, f"is not a readable table ({error})") from None
    if last_cells != [END_MARK]:
        raise InputError(source.path, "a quotation mark is never closed", f"line {last_line}")

    dropped = []
    if numbered[0][0] < header.line:
        dropped.append(f"The text above the header, which is on line {header.line}.")
    body = [(line, cells) for line, cells in numbered if line > header.line]
    rows = [_fit_to_header(source.path, header, line, cells) for line, cells in body]
    dropped += [
        f"Column {position + 1}, which has no heading."
        for position, heading in enumerate(header.headings)
        if not heading and any(row[position] for row in rows)
    ]
    return Table(source.path, header, rows, [line for line, _ in body], assumed, dropped)


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The trimmed cells of each row that has any, with the line on which it starts."""
    csv.field_size_limit(max(csv.field_size_limit(), MAX_CELL_CHARACTERS))
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    for row in reader:
        if any(cells := [cell.strip() for cell in row]):
            yield line, cells
        line = reader.line_num + 1


def _refuse_repeated_headings(path: Path, header: Header) -> None:
    headings = [heading.casefold() for heading in header.headings]
    for position in header.positions.values():
        if headings.count(headings[position]) > 1:
            cause = f"two columns are named {header.headings[position]!r}"
            raise InputError(path, cause, f"line {header.line}")


def _fit_to_header(path: Path, header: Header, line: int, cells: list[str]) -> list[str]:
    width = len(header.headings)
    if any(cells[width:]):
        cause = (
            f"the row has {len(cells)} cells but the header has {width}; "
            f"put quotation marks around a value that holds {header.delimiter!r}"
        )
        raise InputError(path, cause, f"line {line}")
    return cells[:width] + [""] * (width - len(cells))
