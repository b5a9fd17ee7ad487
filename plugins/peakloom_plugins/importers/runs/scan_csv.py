"""ChromaTOF's raw export: a row for each scan, and a column for each m/z."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from peakloom import MAX_MZ, Context, Importer, InputError, Kind, Reading, Source
from peakloom_plugins.importers.numbers import parse_number
from peakloom_plugins.importers.runs.scan_times import TimeUnitSettings, seconds_per_unit
from peakloom_plugins.importers.runs.scans import Array, Scans, looks_like_profile
from peakloom_plugins.importers.table import Columns, Header, find_header, heading_key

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
# R puts an X before a heading that is a number.
_MASS_HEADING = re.compile(r"(?:X|m/?z ?)?([0-9]+(?:[.,][0-9]+)?)", re.IGNORECASE)


class ScanCsvImporter(Importer[TimeUnitSettings]):
    name = "chromatof-scans"
    summary = "ChromaTOF scan tables, with a column for each m/z"
    settings = TimeUnitSettings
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

    def read(self, source: Source, settings: TimeUnitSettings, context: Context) -> Reading:
        assumed: list[str] = []
        text = source.text(assumed)
        header = find_header(text, COLUMNS)
        if header is None or not (masses := _masses(header)):
            raise InputError(source.path, "found no header row of Scan, Time and m/z values")
        mz = np.array(list(masses.values()))
        if mz.max() > MAX_MZ or len(np.unique(mz)) < len(mz):
            cause = f"the header's m/z must differ from each other and be at most {MAX_MZ:.0f}"
            raise InputError(source.path, cause, f"line {header.line}")
        layout = _Layout(header, np.array([header.positions["time"], *masses]))
        scans, profile, lines = Scans(), looks_like_profile(mz), text.count("\n") + 1
        for line, row in islice(enumerate(_lines(text), start=1), header.line, None):
            if line % ROWS_PER_PROGRESS == 0:
                context.progress(line, lines)
            try:
                if row.strip(f'{header.delimiter} \t"'):
                    values = layout.values(row)
                    kept = np.arange(len(mz)) if profile else np.flatnonzero(values[1:])
                    scans.add(values[0], mz[kept], values[1:][kept], profile)
            except (ValueError, csv.Error) as error:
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

    def values(self, row: str) -> Array:
        """Rows of plain numbers go to numpy whole, since a run has millions of cells."""
        delimiter, width = self.header.delimiter, len(self.header.headings)
        if "," not in row or delimiter == ",":
            try:
                plain = np.array(row.split(delimiter), float)
                if len(plain) == width and np.isfinite(plain).all():
                    return plain[self.wanted]
            except ValueError:
                pass
        (cells,) = csv.reader([row], delimiter=delimiter, skipinitialspace=True)
        if len(cells) <= self.wanted.max() or any(cell.strip() for cell in cells[width:]):
            raise ValueError(f"the row has {len(cells)} cells but the header has {width}")
        time, *counts = (cells[position] for position in self.wanted)
        # Nobody groups the thousands of a time, so it shows which mark is the decimal one.
        mark = "," if "," in time or (delimiter == ";" and "." not in time) else "."
        seconds = parse_number(time, mark)
        if seconds is None:
            raise ValueError("the scan has no time")
        return np.array([seconds, *(_count(cell, mark) for cell in counts)])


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
