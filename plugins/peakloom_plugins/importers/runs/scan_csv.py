"""ChromaTOF's raw export: a row for each scan, and a column for each m/z."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np

from peakloom import MAX_MZ, Context, Importer, InputError, Kind, Reading, Source
from peakloom_plugins.importers.numbers import parse_number
from peakloom_plugins.importers.runs.profile_spacing import looks_like_profile
from peakloom_plugins.importers.runs.scan_times import seconds_per_unit
from peakloom_plugins.importers.runs.scans import Array, Scans
from peakloom_plugins.importers.tables.table import Columns, Header, find_header, heading_key
from peakloom_plugins.importers.time_units import TimeSettings

TIME_HEADINGS = {"time": None, "rt": None, "retentiontime": None}
SECONDS_PER_SUFFIX = {
    "s": 1.0,
    "sec": 1.0,
    "seconds": 1.0,
    "min": 60.0,
    "minutes": 60.0,
    "ms": 1e-3,
}
SECONDS_PER_HEADING = TIME_HEADINGS | {
    name + suffix: scale for name in TIME_HEADINGS for suffix, scale in SECONDS_PER_SUFFIX.items()
}
COLUMNS = Columns(
    {"scan": ("Scan", "Scan number", "Scan no"), "time": tuple(SECONDS_PER_HEADING)},
    required=("scan", "time"),
)
ROWS_PER_PROGRESS = 500
ROWS_FOR_DECIMAL_MARK = 50
# R puts an X before a heading that is a number.
_MASS_HEADING = re.compile(r"(?:X|m/?z ?)?([0-9]+(?:[.,][0-9]+)?)", re.IGNORECASE)


class ScanCsvImporter(Importer[TimeSettings]):
    name = "chromatof-scans"
    summary = "ChromaTOF scan tables, with a column for each m/z"
    settings = TimeSettings
    kinds = (Kind.RUN,)
    priority = 1  # its Time column would also pass for that of a peak table

    def recognise(self, source: Source) -> Kind | None:
        if "scan" not in source.head_text.lower():
            return None
        header = find_header(source.head_text, COLUMNS)
        masses = _masses(header) if header else {}
        others = sum(map(bool, header.headings)) - len(masses) if header else 0
        return (
            Kind.RUN if masses and others <= max(len(masses), len(COLUMNS.required) + 1) else None
        )

    def read(self, source: Source, settings: TimeSettings, context: Context) -> Reading:
        assumed: list[str] = []
        text = source.text(assumed)
        header = find_header(text, COLUMNS)
        if header is None or not (masses := _masses(header)):
            raise InputError(source.path, "found no header row of Scan, Time and m/z values")
        mz = np.array(list(masses.values()))
        if mz.max() > MAX_MZ or len(np.unique(mz)) < len(mz):
            cause = f"the header's m/z must differ from each other and be at most {MAX_MZ:.0f}"
            raise InputError(source.path, cause, f"line {header.line}")
        layout = _Layout(
            header, np.array([header.positions["time"], *masses]), _decimal_mark(text, header)
        )
        scans, profile, lines = Scans(), looks_like_profile(mz), text.count("\n") + 1
        for line, row in islice(enumerate(_lines(text), start=1), header.line, None):
            if line % ROWS_PER_PROGRESS == 0:
                context.progress(line, lines)
            try:
                if row.strip(f'{header.delimiter} \t"'):
                    values = layout.values(row)
                    kept = np.arange(len(mz)) if profile else np.flatnonzero(values[1:])
                    scans.add(values[0], mz[kept], values[1:][kept], profile)
            except ValueError as error:
                raise InputError(source.path, str(error), f"line {line}") from None
        dropped = _left_out(header, masses)
        if not text.endswith("\n"):
            assumed.append("The last row has no line end, so the file may have been cut off.")
        try:
            scans.require_some()
            scale = SECONDS_PER_HEADING[heading_key(header.headings[header.positions["time"]])]
            scale = scale or seconds_per_unit(
                scans.times, settings, self.name, assumed, seconds_prescribed=True
            )
            run = scans.run(assumed, dropped, {}, scale)
        except ValueError as error:
            raise InputError(source.path, str(error)) from None
        return Reading(run=run, assumed=assumed, dropped=dropped)


@dataclass(frozen=True)
class _Layout:
    """`wanted` has the position of the time, and then those of the masses."""

    header: Header
    wanted: Array
    decimal_mark: str

    def values(self, row: str) -> Array:
        """Rows of plain numbers go to numpy whole, since a run has millions of cells."""
        delimiter, width = self.header.delimiter, len(self.header.headings)
        plain = row.replace(",", ".") if self.decimal_mark == "," and "." not in row else row
        if self.decimal_mark == "." or "." not in row:
            with suppress(ValueError):
                numbers = np.array(plain.split(delimiter), float)
                if len(numbers) == width and np.isfinite(numbers).all():
                    return numbers[self.wanted]
        cells = _cells(row, self.header)
        if len(cells) <= self.wanted.max() or any(cell.strip() for cell in cells[width:]):
            raise ValueError(f"the row has {len(cells)} cells but the header has {width}")
        time, *counts = (cells[position] for position in self.wanted)
        seconds = parse_number(time, self.decimal_mark)
        if seconds is None:
            raise ValueError("the scan has no time")
        return np.array([seconds, *(_count(cell, self.decimal_mark) for cell in counts)])


def _cells(row: str, header: Header) -> list[str]:
    try:
        return next(csv.reader([row], delimiter=header.delimiter, skipinitialspace=True))
    except csv.Error as error:
        raise ValueError(f"the row cannot be split into cells ({error})") from None


def _decimal_mark(text: str, header: Header) -> str:
    """Nobody groups the thousands of a time, so the times show which mark is the decimal one."""
    position, times = header.positions["time"], ""
    for row in islice(_lines(text), header.line, header.line + ROWS_FOR_DECIMAL_MARK):
        with suppress(ValueError, IndexError):  # for the reader to report, with its line
            times += _cells(row, header)[position]
    return "," if "," in times or (header.delimiter == ";" and "." not in times) else "."


def _count(cell: str, mark: str) -> float:
    """An empty cell is no signal."""
    if cell.isdecimal():
        return float(cell)
    return parse_number(cell, mark) or 0.0


def _masses(header: Header) -> dict[int, float]:
    """Each m/z, by the position of its column."""
    found = enumerate(map(_MASS_HEADING.fullmatch, header.headings))
    return {position: float(mass[1].replace(",", ".")) for position, mass in found if mass}


def _left_out(header: Header, masses: dict[int, float]) -> list[str]:
    read = {*masses, *header.positions.values()}
    return [
        f"The column {heading!r}, which is no m/z."
        for position, heading in enumerate(header.headings)
        if position not in read and heading_key(heading) not in ("", "tic")
    ]


def _lines(text: str) -> Iterator[str]:
    """One at a time, where `split` would hold a second copy of the file."""
    start = 0
    while (end := text.find("\n", start)) >= 0:
        yield text[start:end]
        start = end + 1
    yield text[start:]
