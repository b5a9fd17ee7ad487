"""GCALIGNER's table, which GCalignR reads too: many samples' peaks, side by side."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from peakloom import Context, Importer, InputError, Kind, PeakList, Reading, Source, setting
from peakloom_plugins.importers.numbers import MISSING, is_number
from peakloom_plugins.importers.peak_lists import columns
from peakloom_plugins.importers.peak_lists.gcaligner_layout import (
    INDEX_KEYS,
    MAX_BLOCK_WIDTH,
    Layout,
    find_layout,
)
from peakloom_plugins.importers.tables.grid import no_table, whole_grid
from peakloom_plugins.importers.tables.table import Columns, Header, Table, heading_key
from peakloom_plugins.importers.tables.time_columns import TimeColumns
from peakloom_plugins.importers.time_units import TimeSettings

COLUMNS = Columns(
    {"area": columns.AREA_HEADINGS, "height": columns.HEIGHT_HEADINGS},
    required=(),
    any_unit=("area", "height"),
)


@dataclass(frozen=True)
class GcalignerTableSettings(TimeSettings):
    columns_per_sample: int | None = setting(
        None,
        minimum=1,
        maximum=MAX_BLOCK_WIDTH,
        help="The columns of each sample, counting its times. Left empty, the layout decides.",
    )


class GcalignerTableImporter(Importer[GcalignerTableSettings]):
    name = "gcaligner"
    summary = "GCALIGNER's and GCalignR's table of samples side by side"
    version = "2"
    settings = GcalignerTableSettings
    kinds = (Kind.PEAKS,)
    priority = -1  # it goes by shape, so a format that knows its headings comes first

    def recognise(self, source: Source) -> Kind | None:
        return Kind.PEAKS if find_layout(source, unnamed=source.wanted is Kind.PEAKS) else None

    def read(self, source: Source, settings: GcalignerTableSettings, context: Context) -> Reading:
        layout = find_layout(source, settings.columns_per_sample, unnamed=True)
        if layout is None:
            raise no_table(
                source,
                "found no samples side by side, each led by a column of rising times, under two "
                "lines of text; gcaligner.columns_per_sample says how wide each is",
            )
        table, samples, names = _stacked(source, layout)
        fields: dict[str, Sequence[Any]] = {
            "area": columns.areas(table),
            "height": table.numbers("height"),
        }
        if heading_key(table.heading("time")) in INDEX_KEYS:
            fields["ri"] = fields["rt_seconds"] = table.numbers("time")
            table.assumed.append(
                "The table has indices and no times, so they stand in for seconds."
            )
        else:
            fields["rt_seconds"] = TimeColumns(table, settings.time_unit, self.name).seconds("time")
        reading = columns.reading_of(table, fields, samples)
        found = {peaks.sample: peaks for peaks in reading.peaks or ()}
        lists = [found.get(name, PeakList((), sample=name)) for name in names]
        return Reading(peaks=lists, assumed=table.assumed, dropped=table.dropped)


def _stacked(source: Source, layout: Layout) -> tuple[Table, list[str], Sequence[str]]:
    """The blocks one below the other, each row's sample, and all samples."""
    assumed: list[str] = []
    dropped: list[str] = []
    grid, width = whole_grid(source, layout.grid, assumed, dropped), layout.width
    body = [(line, cells) for line, cells in grid.rows if line >= layout.first_line]
    # The head of the file was read as UTF-8, so the names are taken again from the whole text.
    line_of_names = next(
        (line for line, cells in layout.grid.rows if list(filter(None, cells)) == layout.names), 0
    )
    names = [str(cell) for cell in dict(grid.rows).get(line_of_names, ()) if cell]
    if not names:
        used = max(at + 1 for _, cells in body for at, cell in enumerate(cells) if cell)
        names = [f"{source.path.stem} {at // width + 1}" for at in range(0, used, width)]
        assumed.append(f"The samples have no names and were numbered, with {width} columns each.")
    name, count = Counter(names).most_common(1)[0]
    if count > 1:
        raise InputError(source.path, f"two samples are named {name!r}", grid.place(line_of_names))
    for line, cells in body:
        if any(cells[width * len(names) :]):
            cause = f"the row has more cells than {len(names)} samples of {width} columns"
            raise InputError(source.path, cause, grid.place(line))
    rows, lines, samples = [], [], []
    for number, name in enumerate(names):
        for line, cells in body:
            block = cells[number * width : (number + 1) * width]
            if not all(map(_is_padding, block)):
                rows.append(block + [""] * (width - len(block)))
                lines.append(line)
                samples.append(name)
    header = _header(layout, rows, assumed)
    return (
        Table(source.path, header, rows, lines, assumed, dropped, [*header.positions]),
        samples,
        names,
    )


def _is_padding(cell: str) -> bool:
    """GCalignR fills the shorter lists up with zeros or NA."""
    return cell.lower() in MISSING or not cell.strip("0.,")


def _header(layout: Layout, rows: Sequence[Sequence[str]], assumed: list[str]) -> Header:
    stated = [*layout.headings, *[""] * (layout.width - len(layout.headings))]
    headings = [heading or f"column {at + 1}" for at, heading in enumerate(stated)]
    positions = {name: at for name, at in COLUMNS.locate(headings).items() if at} | {"time": 0}
    unclaimed = layout.width > 1 and positions.keys() == {"time"}
    if unclaimed and all(is_number(row[1]) or _is_padding(row[1]) for row in rows):
        positions["area"] = 1
        assumed.append("No column is headed 'Area', so each sample's second was read as its areas.")
    grid = layout.grid
    return Header(grid.delimiter, layout.first_line - 1, headings, positions, grid.sheet)
