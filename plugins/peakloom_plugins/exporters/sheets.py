"""Rows of text and numbers as a workbook or as delimited text, whichever the file's name asks."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from peakloom import PeakloomError
from peakloom_plugins.exporters.csv_cells import sample_cell

Cell = str | float | None

MAX_COLUMNS = 16_384  # Excel's own limit
_NOT_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f]")


def write_sheet(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    """`.xlsx` gives a workbook, `.csv` commas, and any other name tabs."""
    suffix = path.suffix.lower()
    if suffix == ".xls":
        raise PeakloomError(f"{path.name}: the old .xls is not written. End the name in .xlsx.")
    if suffix == ".xlsx":
        _write_workbook(path, rows)
        return
    delimiter = "," if suffix == ".csv" else "\t"
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.writelines(delimiter.join(map(_as_text, row)) + "\n" for row in rows)


def _as_text(cell: Cell) -> str:
    if cell is None:
        return ""
    return sample_cell(cell) if isinstance(cell, str) else f"{cell:.12g}"


def _write_workbook(path: Path, rows: Iterable[Sequence[Cell]]) -> None:
    from openpyxl import Workbook  # type: ignore[import-untyped, unused-ignore]
    from openpyxl.cell import WriteOnlyCell  # type: ignore[import-untyped, unused-ignore]

    book = Workbook(write_only=True)
    sheet = book.create_sheet("Peaks")

    def stored(value: Cell) -> object:
        if not isinstance(value, str):
            return value
        cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(" ", value))
        cell.data_type = "s"  # or text that starts with = would be a formula
        return cell

    for row in rows:
        if len(row) > MAX_COLUMNS:
            raise PeakloomError(
                f"{path.name}: a workbook holds {MAX_COLUMNS} columns, and this table has "
                f"{len(row)}. End the name in .txt or .csv."
            )
        sheet.append(list(map(stored, row)))
    book.save(path)
