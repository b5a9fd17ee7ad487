"""Placing cells from a spreadsheet in the sample sheet."""

from __future__ import annotations

import csv
import io
from collections.abc import Sequence
from pathlib import Path

from peakloom.gui.widgets.column_model import FORMULA_STARTS
from peakloom.model import Sample, UsageError
from peakloom.workflow.curation.sheet_changes import FIELDS, Typed
from peakloom.workflow.intake.sample_names import match_sheet

HEADINGS = ("sample", *FIELDS)  # the first columns of the table


def placed(
    text: str, names: Sequence[str], shown: Sequence[str], selected: Sequence[tuple[int, int]]
) -> Typed:
    """`selected` holds the rows and columns of cells, where the rows are those of `shown`.

    Cells that come with their samples' names go by name, and others by position.
    """
    rows = _cells(text)
    if not rows:
        raise UsageError("There is no text to paste.")
    headings = [cell.strip().lower() for cell in rows[0]]
    if "sample" in headings and not set(FIELDS).isdisjoint(headings):
        return _by_name(rows[1:], headings, names)
    if not selected:
        raise UsageError("Select the cell to paste at, or copy the headings too: Sample, Group…")
    top, left = min(selected)
    if left == 0:
        _check_width(rows, left)
        return _by_name(rows, HEADINGS, names)
    if len(rows) == 1 and len(rows[0]) == 1:
        return filled(rows[0][0], shown, selected)
    _check_width(rows, left)
    if top + len(rows) > len(shown):
        raise UsageError(f"{len(rows)} rows do not fit: there are {len(shown) - top} from here on.")
    return {
        name: dict(zip(HEADINGS[left:], row, strict=False))
        for name, row in zip(shown[top:], rows, strict=False)
    }


def filled(text: str, shown: Sequence[str], selected: Sequence[tuple[int, int]]) -> Typed:
    typed: dict[str, dict[str, str]] = {}
    for row, column in selected:
        if 0 < column < len(HEADINGS):
            typed.setdefault(shown[row], {})[HEADINGS[column]] = text
    if not typed:
        raise UsageError(f"Only these columns can be edited: {', '.join(FIELDS)}.")
    return typed


def _cells(text: str) -> list[list[str]]:
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t"))
    except csv.Error as error:
        raise UsageError(f"The copied text is no table ({error}).") from None
    escaped = tuple(f"'{start}" for start in FORMULA_STARTS)  # as our own tables copy them
    return [[cell[cell.startswith(escaped) :] for cell in row or [""]] for row in rows]


def _check_width(rows: Sequence[Sequence[str]], left: int) -> None:
    if left + max(map(len, rows)) > len(HEADINGS):
        raise UsageError(f"The copied cells reach past the {HEADINGS[-1]} column.")


def _by_name(rows: Sequence[Sequence[str]], headings: Sequence[str], names: Sequence[str]) -> Typed:
    records = [dict(zip(headings, row, strict=False)) for row in rows if "".join(row).strip()]
    if not all(record.get("sample", "").strip() for record in records):
        raise UsageError("A copied row names no sample.")
    given = [Sample(name=record["sample"].strip(), attributes=record) for record in records]
    matched = match_sheet(Path("The copied text"), given, set(names))
    return {
        name: {field: text for field, text in row.attributes.items() if field in FIELDS}
        for name, row in matched.items()
    }
