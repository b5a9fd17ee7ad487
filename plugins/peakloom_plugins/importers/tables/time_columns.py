"""A table's column of retention times, whose unit is in its heading, its cells or its range."""

from __future__ import annotations

import re
from collections.abc import Sequence

from peakloom import InputError
from peakloom_plugins.importers.numbers import is_number
from peakloom_plugins.importers.tables.table import Table
from peakloom_plugins.importers.time_units import MAX_TIME, SECONDS_PER, infer_unit, split_unit

_UNITS = ("seconds", "secs", "sec", "s", "minutes", "mins", "min", "min:sec")
# A lone s needs something before it, or "Times" would be in seconds.
_UNIT_AT_END = re.compile(r"(?:(min(?:ute)?s?)|sec(?:ond)?s?|[\W_]s)[\W_]{0,9}$", re.IGNORECASE)
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")


def with_units(*names: str) -> tuple[str, ...]:
    """The headings of a time, best first: `RT (s)` and `RT in minutes` come before a bare `RT`."""
    return tuple(
        heading
        for name in names
        for heading in (*(f"{name}{gap}{unit}" for unit in _UNITS for gap in (" ", " in ")), name)
    )


# Bare, "time" also heads a sample sheet's time course, so it proves less than the others.
TIME_HEADINGS = ("rt_seconds", *with_units("RT", "retention time", "ret time", "tR", "time"))


def unit_of_heading(heading: str) -> str | None:
    stated = _UNIT_AT_END.search(heading)
    return None if stated is None else "minutes" if stated[1] else "seconds"


class TimeColumns:
    """Reads a table's times in seconds. The first column's unit holds for any that states none."""

    def __init__(self, table: Table, time_unit: str, importer: str) -> None:
        self._table = table
        self._unit = None if time_unit == "auto" else time_unit
        self._importer = importer

    def seconds(self, column: str, texts: Sequence[str] | None = None) -> list[float | None]:
        """`texts` stands in for the cells, where they hold more than one time."""
        table = self._table
        if not table.has(column):
            return [None] * len(table.rows)
        heading_unit = unit_of_heading(table.heading(column))
        cells = [_split(text) for text in (table.texts(column) if texts is None else texts)]
        values = table.numbers(column, [number for number, _ in cells])
        units = [unit or heading_unit for _, unit in cells]
        bare = [v for v, unit in zip(values, units, strict=True) if v is not None and not unit]
        self._unit = self._unit or heading_unit
        if bare and not self._unit:
            try:
                self._unit = infer_unit(bare, self._importer, table.assumed)
            except ValueError as error:
                raise InputError(table.path, f"its {error}") from None
        seconds = []
        for row, (value, unit) in enumerate(zip(values, units, strict=True)):
            if value is not None and not 0 <= value <= MAX_TIME:
                raise table.error(row, f"{value:g} is not a retention time", column)
            seconds.append(None if value is None else value * SECONDS_PER[unit or self._unit or ""])
        return seconds


def shared_unit(tables: Sequence[Table], time_unit: str, importer: str) -> str:
    """For the sheets of one workbook, since a blank's few early peaks could pass for minutes."""
    bare = [
        value
        for table in tables
        if not unit_of_heading(table.heading("time"))
        for value in table.numbers("time", [t if is_number(t) else "" for t in table.texts("time")])
        if value is not None
    ]
    if time_unit != "auto" or not bare:
        return time_unit
    try:
        return infer_unit(bare, importer, tables[0].assumed)
    except ValueError as error:
        raise InputError(tables[0].path, f"its {error}") from None


def _split(text: str) -> tuple[str, str | None]:
    if clock := ":" in text and _CLOCK.fullmatch(text):
        return f"{60 * int(clock[1]) + float(clock[2].replace(',', '.')):.6f}", "seconds"
    return (text, None) if text[:1].isdigit() and text[-1].isdigit() else split_unit(text)
