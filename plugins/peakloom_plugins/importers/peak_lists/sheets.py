"""A workbook with a sample on each sheet."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from peakloom import InputError, PeakList, Reading, Source, setting
from peakloom_plugins.importers.tables.grid import head_grids, whole_grid
from peakloom_plugins.importers.tables.table import (
    Columns,
    Header,
    Table,
    best_header,
    read_table,
    table_in,
)
from peakloom_plugins.importers.tables.time_columns import shared_unit
from peakloom_plugins.importers.tables.workbook import is_workbook
from peakloom_plugins.importers.time_units import TimeSettings

MEASURES = {"area", "height", "mz", "spectrum"}


@dataclass(frozen=True)
class PeakTableSettings(TimeSettings):
    sheet: str | None = setting(
        None,
        help="The one sheet of each workbook to read. Left empty, each sheet is a sample.",
    )


def read_peak_tables(
    source: Source,
    columns: Columns,
    settings: PeakTableSettings,
    importer: str,
    read: Callable[[Table, str], Reading],
) -> Reading:
    """`read` is given one table, and the unit of the times that state none."""
    tables = _sheets(source, columns, settings.sheet) if is_workbook(source) else []
    if len(tables) < 2:
        return read(tables[0] if tables else read_table(source, columns), settings.time_unit)
    unit = shared_unit(tables, settings.time_unit, importer)
    readings = [read(table, unit) for table in tables]
    lists: dict[str, PeakList] = {}
    for table, reading in zip(tables, readings, strict=True):
        for peaks in reading.peaks or ():
            name = peaks.sample or str(table.header.sheet).strip()
            if name in lists:
                cause = f"the sample {name!r} is on two sheets; {importer}.sheet chooses one"
                raise InputError(source.path, cause, table.header.place(table.header.line))
            lists[name] = replace(peaks, sample=name)
    notice = f"Each of {len(tables)} sheets was read; {importer}.sheet chooses one instead."
    dropped = [note for reading in readings for note in reading.dropped]
    titles = [note for note in dropped if note.startswith("The text above the header")]
    return Reading(
        peaks=list(lists.values()),
        assumed=[notice, *dict.fromkeys(note for reading in readings for note in reading.assumed)],
        dropped=["The text above each sheet's header."] * bool(titles)
        + [note for note in dict.fromkeys(dropped) if note not in titles],
    )


def sheet_of_peaks(source: Source, columns: Columns) -> Header | None:
    """The first sheet with peaks' sizes, however well a sheet of expected times fits `columns`."""
    headers = (best_header([grid], columns) for grid in head_grids(source) if grid.sheet)
    return next((h for h in headers if h and MEASURES & h.positions.keys()), None)


def _sheets(source: Source, columns: Columns, asked: str | None) -> list[Table]:
    """Those with peaks' sizes, which a sheet of notes or of expected times lacks."""
    grids = head_grids(source)
    found = [(grid, header) for grid in grids if (header := best_header([grid], columns))]
    if asked:
        found = [(grid, h) for grid, h in found if str(grid.sheet).casefold() == asked.casefold()]
        if not found:
            raise InputError(source.path, f"has no sheet {asked!r} with a table of peaks")
    else:
        found = [(grid, header) for grid, header in found if MEASURES & header.positions.keys()]
    heads = [grid for grid, _ in found]
    tables = []
    for head, header in found:
        unread: list[str] = []
        grid = whole_grid(source, head, [], unread, read=heads)
        table = table_in(source.path, grid, header, columns.numeric, columns)
        tables.append(replace(table, dropped=unread + table.dropped))
    return tables
