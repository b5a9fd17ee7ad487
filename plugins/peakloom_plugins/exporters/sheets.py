"""Rows of text and numbers as a workbook or as delimited text, whichever the file's name asks."""

from __future__ import annotations

import errno
import math
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from peakloom import PeakloomError
from peakloom_plugins.exporters.csv_cells import sample_cell

Cell = str | float | None

MAX_COLUMNS = 16_384  # Excel's own limits
MAX_LETTERS = 32_767  # in a cell, counted as in UTF-16
CUT = " [cut]"
_LXML_FAILURE = re.compile(r"IO_(E[A-Z]+)")
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def write_sheet(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    """`.xlsx` gives a workbook, `.csv` commas, and any other name tabs."""
    suffix = path.suffix.lower()
    if suffix == ".xls":
        raise PeakloomError(f"{path.name}: the old .xls is not written. End the name in .xlsx.")
    if suffix == ".xlsx":
        _write_workbook(path, rows)
        return
    write_csv(path, rows, "," if suffix == ".csv" else "\t")


def write_csv(path: Path, rows: Iterable[Sequence[Cell]], delimiter: str = ",") -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.writelines(delimiter.join(map(_as_text, row)) + "\n" for row in rows)


def _as_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return sample_cell(cell)
    return "" if cell is None or math.isnan(cell) else f"{cell:.12g}"


def _write_workbook(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    with new_workbook(path) as book:
        sheet = book.create_sheet("Peaks")
        for row in rows:
            sheet.append(workbook_row(path, sheet, row))


@contextmanager
def new_workbook(path: Path) -> Iterator[Any]:
    """A write-only one, which is saved at the end."""
    from openpyxl import Workbook

    try:
        yield (book := Workbook(write_only=True))
        book.save(path)
    except Exception as error:
        # Where lxml is installed it does the writing, and calls a full disk "IO_ENOSPC".
        if (named := _LXML_FAILURE.fullmatch(str(error))) and hasattr(errno, named[1]):
            number = getattr(errno, named[1])
            raise OSError(number, os.strerror(number)) from error
        raise


def workbook_row(
    path: Path, sheet: Any, row: Sequence[Cell], warn: Callable[[str], None] | None = None
) -> list[Any]:
    """The cells to append to a write-only sheet. Too long a text is cut only if one can `warn`."""
    from openpyxl.cell import WriteOnlyCell

    def stored(value: Cell) -> object:
        if not isinstance(value, str):
            return value if value is None or math.isfinite(value) else None
        units = value.encode("utf-16-le", "replace")
        if len(units) > 2 * MAX_LETTERS:
            cause = (
                f"{path.name}: a cell of a workbook holds {MAX_LETTERS} characters, and the one in "
                f"the sheet {sheet.title} that starts with {value[:30]!r} has {len(units) // 2}."
            )
            if warn is None:
                raise PeakloomError(f"{cause} Write it as .csv or .tsv.")
            warn(f"{cause} It was cut, and ends in{CUT}.")
            value = units[: 2 * (MAX_LETTERS - len(CUT))].decode("utf-16-le", "ignore") + CUT
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(" ", value))
        cell.data_type = "s"  # or text that starts with = would be a formula
        return cell

    if len(row) > MAX_COLUMNS:
        raise PeakloomError(
            f"{path.name}: a workbook holds {MAX_COLUMNS} columns, and this table has "
            f"{len(row)}. Write it as .csv or .tsv."
        )
    return [stored(value) for value in row]
