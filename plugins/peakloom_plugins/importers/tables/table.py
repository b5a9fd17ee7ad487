"""Finding the header in a grid of cells, and reading the columns that a format knows."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path

from peakloom import InputError, Source
from peakloom_plugins.importers.numbers import decimal_marks, is_number, parse_number
from peakloom_plugins.importers.tables.grid import (
    Grid,
    head_grids,
    no_table,
    text_grids,
    whole_grid,
)

HEADER_SEARCH_CHARACTERS = 2**20
ROUNDING_OF_TOTALS = 1e-3

_TIME_UNIT = re.compile(r"[(\[]?(s|secs?|seconds|mins?|minutes)[)\]]?", re.IGNORECASE)
_TIME_HEADING = re.compile(r"rt|tr$|start|end|.*time")
_WITH_UNIT = re.compile(r"([^(\[/]{1,40})(?:[(\[][^()\[\]]{1,30}[)\]]|/ ?\S{1,12}[*·]\S{1,4})")
_SHARE = re.compile(r"%|per ?cent|pct|\brel|norm|ratio", re.IGNORECASE)
_NOT_LETTER_OR_DIGIT = re.compile(r"[\W_]")


@dataclass(frozen=True)
class Columns:
    """`spellings` gives each known column's headings, best first, compared by `heading_key`.

    The `numeric` columns are taken to share one decimal mark. The headings of those in `any_unit`
    may end in a unit that is not spelt out, such as `Area [pA*s]`, unless it is a share.
    """

    spellings: Mapping[str, Sequence[str]]
    required: Sequence[str]
    numeric: Sequence[str] = ()
    any_unit: Sequence[str] = ()

    def locate(self, headings: Sequence[str]) -> dict[str, int]:
        """The position of each known column that is among `headings`."""
        # Of two that match alike, the shorter has less added to it: `Area`, and R's `Area..`.
        found = [
            (*known, len(heading), position)
            for position, heading in enumerate(headings)
            if heading and (known := self._known(heading))
        ]
        return {column: position for column, _, _, position in sorted(found, reverse=True)}

    def _known(self, heading: str) -> tuple[str, int] | None:
        if known := self._ranks.get(heading_key(heading)):
            return known
        plain = unicodedata.normalize("NFKC", heading) if self.any_unit else ""
        if (parts := _WITH_UNIT.fullmatch(plain)) and not is_share(plain):
            known = self._ranks.get(heading_key(parts[1]))
        return known if known and known[0] in self.any_unit else None

    @cached_property
    def _ranks(self) -> dict[str, tuple[str, int]]:
        return {
            heading_key(spelling): (column, rank)
            for column, spellings in self.spellings.items()
            for rank, spelling in reversed(list(enumerate(spellings)))
        }


@dataclass(frozen=True)
class Header:
    delimiter: str
    line: int
    headings: Sequence[str]
    positions: Mapping[str, int]
    sheet: str | None = None

    def place(self, line: int) -> str:
        return Grid((), sheet=self.sheet).place(line)


@dataclass(frozen=True)
class Table:
    """Trimmed cells under a header, with no empty rows. `lines` has each row's line number."""

    path: Path
    header: Header
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    assumed: list[str]
    dropped: list[str]
    numeric: Sequence[str] = ()
    whole: Table | None = None  # of which this is some columns, and whose decimal mark it shares

    def has(self, column: str) -> bool:
        return column in self.header.positions

    def heading(self, column: str) -> str:
        """A known column's heading as the file spells it."""
        return self.header.headings[self.header.positions[column]]

    def texts(self, column: str) -> list[str]:
        """A known column's cells, all empty if the file lacks it."""
        position = self.header.positions.get(column)
        return ["" if position is None else row[position] for row in self.rows]

    def numbers(self, column: str, texts: Sequence[str] | None = None) -> list[float | None]:
        """A known column's values, with None where one is missing.

        `texts` stands in for the cells, where they hold more than the number.
        """
        if not self.has(column):
            return [None] * len(self.rows)
        texts = self.texts(column) if texts is None else texts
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
        cells = self.rows[row]
        return {name: str(cells[at]) for name, at in self._other_columns.items() if cells[at]}

    def error(self, row: int, cause: str, column: str | None = None) -> InputError:
        place = self.header.place(self.lines[row])
        if column and self.has(column):
            place += f", column {self.heading(column)!r}"
        return InputError(self.path, cause, place)

    @cached_property
    def _other_columns(self) -> dict[str, int]:
        known = set(self.header.positions.values())
        others: dict[str, int] = {}
        for at, name in enumerate(self.header.headings):
            if name and at not in known:
                others[f"{name} (column {at + 1})" if name in others else name] = at
        return others

    def _decimal_mark(self, texts: Sequence[str]) -> str | None:
        """The column's own evidence decides, then the other columns', then the delimiter."""
        commas = any("," in text for text in texts)
        if not commas and not self._marks_of_all_columns:
            return "."
        if marks := decimal_marks(texts):
            return marks.pop() if len(marks) == 1 else None
        if not commas:  # 1.234 beside decimal commas may well be a thousand
            return "." if "." in self._marks_of_all_columns else None
        if len(self._marks_of_all_columns) == 1:
            return min(self._marks_of_all_columns)
        return "," if self.header.delimiter == ";" else None

    @cached_property
    def _marks_of_all_columns(self) -> set[str]:
        """Empty where no number holds a comma, since then there is nothing to settle."""
        if self.whole:
            return self.whole._marks_of_all_columns
        texts = [text for column in self.numeric if self.has(column) for text in self.texts(column)]
        if not any("," in text and is_number(text) for text in texts):
            return set()
        return decimal_marks(texts) or ({","} if self.header.delimiter == ";" else set())


@lru_cache(maxsize=4096)  # every importer asks about every cell at the head of a file
def heading_key(heading: str) -> str:
    """Letters and digits alone, so that `R.T. (s)` equals the `R.T...s.` that R makes of it.

    A percent sign counts as its word, since `Area %` is not `Area`.
    """
    plain = unicodedata.normalize("NFKC", heading)  # full-width signs of East Asian keyboards
    return _NOT_LETTER_OR_DIGIT.sub("", plain.casefold().replace("%", "percent"))


def is_share(heading: str) -> bool:
    return bool(_SHARE.search(heading))


def find_header(text: str | Source, columns: Columns) -> Header | None:
    """The first row with the most known columns, under whichever delimiter splits it best.

    Given a `Source`, it looks at the head of the file, or into each sheet of a workbook.
    """
    if isinstance(text, str):
        grids = text_grids(text[:HEADER_SEARCH_CHARACTERS])
    else:
        grids = head_grids(text)
    return best_header(grids, columns)


def best_header(grids: Sequence[Grid], columns: Columns) -> Header | None:
    candidates = [
        Header(grid.delimiter, line, cells, positions, grid.sheet)
        for grid in grids
        for at, (line, cells) in enumerate(grid.rows)
        if (positions := columns.locate(cells)).keys() >= set(columns.required)
        and (grid.delimiter != " " or _is_parted_by_spaces(grid, at, len(positions)))
    ]
    return max(
        candidates,
        key=lambda header: (
            header.delimiter != " ",
            len(header.positions),
            0 if header.sheet else -header.line,
            0 if header.sheet else len(header.headings),
        ),
        default=None,
    )


def _is_parted_by_spaces(grid: Grid, at: int, known: int) -> bool:
    """Any sentence splits at its spaces, so it takes two known words and rows that fit them."""
    widths = {sum(map(bool, cells)) for _, cells in grid.rows[at:]}
    return known > 1 and len(widths) == 1 and at + 1 < len(grid.rows)


def read_table(source: Source, columns: Columns) -> Table:
    header = find_header(source, columns)
    if header is None:
        names = " and ".join(repr(columns.spellings[name][0]) for name in columns.required)
        raise no_table(source, f"found no header row with a column named {names}")
    return table_under(source, header, columns.numeric, columns)


def table_under(
    source: Source, header: Header, numeric: Sequence[str] = (), columns: Columns | None = None
) -> Table:
    """The rows below `header`. A format with no row of headings makes up its own header."""
    assumed: list[str] = []
    dropped: list[str] = []
    grid = whole_grid(source, Grid((), header.delimiter, header.sheet), assumed, dropped)
    table = table_in(source.path, grid, header, numeric, columns)
    return replace(table, assumed=assumed, dropped=dropped + table.dropped)


def table_in(
    path: Path, grid: Grid, header: Header, numeric: Sequence[str], columns: Columns | None = None
) -> Table:
    """Given `columns`, a row of units may change which is which: `Area` above `%` is a share."""
    dropped: list[str] = []
    above = [(line, cells) for line, cells in grid.rows if line <= header.line]
    if above and any("\ufffd" in heading for heading in header.headings):
        # The head was read as UTF-8. Only the whole text has its code page worked out.
        header = replace(header, headings=[*above[-1][1], *header.headings[len(above[-1][1]) :]])
    if above and above[0][0] < header.line:
        dropped.append(f"The text above the header, which is on {header.place(header.line)}.")
    body = list(grid.rows[len(above) :])
    if body and (with_units := _with_units(header.headings, body[0][1])):
        positions = {**header.positions, **(columns.locate(with_units) if columns else {})}
        header, body = replace(header, headings=with_units, positions=positions), body[1:]
    _refuse_repeated_headings(path, header)
    if len(body) > 2 and _is_total(body[-1][1], [cells for _, cells in body[:-1]]):
        dropped.append(f"The totals on {header.place(body.pop()[0])}.")
    if header.sheet is not None:  # its cells cannot have slipped, so those beyond are just notes
        width = len(header.headings)
        if noted := next((line for line, cells in body if any(cells[width:])), None):
            dropped.append(
                f"Cells to the right of the last heading, first on {header.place(noted)}."
            )
        body = [(line, cells[:width]) for line, cells in body if any(cells[:width])]
    rows = [_fit_to_header(path, header, line, cells) for line, cells in body]
    dropped += [
        f"Column {position + 1}, which has no heading."
        for position, heading in enumerate(header.headings)
        if not heading and any(row[position] for row in rows)
    ]
    return Table(path, header, rows, [line for line, _ in body], [], dropped, numeric)


def _with_units(headings: Sequence[str], cells: Sequence[str]) -> list[str] | None:
    """The headings with their time units and percent signs, where a row of units is under them."""
    units = [_TIME_UNIT.fullmatch(cell) for cell in cells]
    if (
        not any(units)
        or any(map(is_number, cells))
        or not all(
            _TIME_HEADING.match(heading_key(heading))
            for heading, unit in zip(headings, units, strict=False)
            if unit
        )
    ):
        return None
    stated = {at: unit[1] for at, unit in enumerate(units) if unit}
    stated |= {
        at: "%"
        for at, (heading, cell) in enumerate(zip(headings, cells, strict=False))
        if cell.strip("()[]") == "%" and "%" not in heading
    }
    return [f"{name} ({stated[at]})" if at in stated else name for at, name in enumerate(headings)]


def _is_total(last: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """A sample could be called Total, so one of the row's numbers must be its column's sum."""
    if heading_key(next(filter(None, last))) not in ("total", "totals", "sum", "grandtotal"):
        return False
    for at, cell in enumerate(last):
        for mark in ".,":
            with suppress(ValueError):
                column = [parse_number(row[at], mark) or 0 for row in rows if at < len(row)]
                total = parse_number(cell, mark)
                if total and math.isclose(total, sum(column), rel_tol=ROUNDING_OF_TOTALS):
                    return True
    return False


def _refuse_repeated_headings(path: Path, header: Header) -> None:
    headings = [heading.casefold() for heading in header.headings]
    for position in header.positions.values():
        if headings.count(headings[position]) > 1:
            cause = f"two columns are named {header.headings[position]!r}"
            raise InputError(path, cause, header.place(header.line))


def _fit_to_header(path: Path, header: Header, line: int, cells: list[str]) -> list[str]:
    width = len(header.headings)
    if len(cells) == width:
        return cells
    if any(cells[width:]):
        cause = f"the row has {len(cells)} cells but the header has {width}"
        if header.delimiter:
            cause += f"; put quotation marks around a value that holds {header.delimiter!r}"
        raise InputError(path, cause, header.place(line))
    return cells[:width] + [""] * (width - len(cells))
