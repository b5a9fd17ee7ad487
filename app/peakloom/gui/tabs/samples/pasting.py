"""Placing cells from a spreadsheet in the sample sheet."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from peakloom.gui.widgets.column_model import FORMULA_STARTS
from peakloom.model import Sample, UsageError
from peakloom.workflow.curation.sheet_changes import Origins, Typed, extensions_of, field_called
from peakloom.workflow.intake.sample_names import match_sheet

NAME = "sample"


@dataclass(frozen=True)
class Grid:
    """The sheet as it is in view.

    `fields` are those of its first columns: the name, then all that can be edited. `selected`
    holds the rows and columns of cells, where the rows are the samples that are `shown`.
    """

    fields: Sequence[str]
    shown: Sequence[str]
    selected: Sequence[tuple[int, int]]


def placed(text: str, origins: Origins, grid: Grid) -> Typed:
    """Cells that come with their samples' names go by name, and others by position."""
    rows = _cells(text)
    if not rows:
        raise UsageError("There is no text to paste.")
    headings = [field_called(cell) or cell.strip().lower() for cell in rows[0]]
    if NAME in headings and any(map(field_called, headings)):
        return _by_name(rows[1:], headings, origins)
    if not grid.selected:
        raise UsageError("Select the cell to paste at, or copy the headings too: Sample, Group…")
    top, left = min(grid.selected)
    if left and len(rows) == 1 and len(rows[0]) == 1:
        return filled(rows[0][0], grid)
    if left + max(map(len, rows)) > len(grid.fields):
        raise UsageError(f"The copied cells reach past the {grid.fields[-1]} column.")
    if left == 0:
        return _by_name(rows, grid.fields, origins)
    if len(rows) > (room := len(grid.shown) - top):
        raise UsageError(f"{len(rows)} rows do not fit: there are {room} from here on.")
    return {
        name: dict(zip(grid.fields[left:], row, strict=False))
        for name, row in zip(grid.shown[top:], rows, strict=False)
    }


def filled(text: str, grid: Grid) -> Typed:
    typed: dict[str, dict[str, str]] = {}
    for row, column in grid.selected:
        if 0 < column < len(grid.fields):
            typed.setdefault(grid.shown[row], {})[grid.fields[column]] = text
    if not typed:
        raise UsageError(f"Only these columns can be edited: {', '.join(grid.fields[1:])}.")
    return typed


def _cells(text: str) -> list[list[str]]:
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t"))
    except csv.Error as error:
        raise UsageError(f"The copied text is no table ({error}).") from None
    escaped = tuple(f"'{start}" for start in FORMULA_STARTS)  # as our own tables copy them
    return [[cell[cell.startswith(escaped) :] for cell in row or [""]] for row in rows]


def _by_name(rows: Sequence[Sequence[str]], headings: Sequence[str], origins: Origins) -> Typed:
    records = [dict(zip(headings, row, strict=False)) for row in rows if "".join(row).strip()]
    if not all(record.get(NAME, "").strip() for record in records):
        raise UsageError("A copied row names no sample.")
    given = [Sample(name=record[NAME].strip(), attributes=record) for record in records]
    matched = match_sheet(
        Path("The copied text"), given, set(origins), None, extensions_of(origins)
    )
    return {
        name: {field: text for field, text in row.attributes.items() if field_called(field)}
        for name, row in matched.items()
    }
