"""MS-DIAL's alignment export: columns about each feature, then one value for each sample."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from peakloom import (
    Context,
    Importer,
    InputError,
    Kind,
    NoSettings,
    Peak,
    Reading,
    Sample,
    SampleType,
    Source,
)
from peakloom_plugins.importers.alignments import wide
from peakloom_plugins.importers.peak_lists import columns
from peakloom_plugins.importers.sheet.labels import type_of
from peakloom_plugins.importers.tables.grid import Grid, Row, no_table, whole_grid
from peakloom_plugins.importers.tables.table import (
    Columns,
    Table,
    find_header,
    heading_key,
    table_in,
)
from peakloom_plugins.importers.tables.time_columns import TimeColumns, with_units

COLUMNS = Columns(
    {
        "id": ("Alignment ID",),
        "time": with_units("Average Rt"),
        "ri": ("Average RI",),
        "quant_mz": ("Quant mass",),
        "mz": ("Average Mz",),
        "name": ("Metabolite name",),
        "spectrum": ("EI spectrum",),
        "fragments": ("MS/MS spectrum",),
    },
    required=("id", "time"),
    numeric=("time", "ri", "quant_mz", "mz"),
)
SUMMARIES = ("average", "stdev")
# It writes the same layout for other values than areas, and only the file's name tells which.
_OTHER_VALUES = re.compile(r"(RT|RI|Mz|SN|PeakID)_\d+_\d{6,}", re.IGNORECASE)
_NO_NAME = re.compile(r"unknown|w/o ms2:.*|no ms2:.*|low score:.*", re.IGNORECASE)


class MsdialImporter(Importer[NoSettings]):
    name = "msdial"
    summary = "MS-DIAL's alignment export of areas or heights"
    kinds = (Kind.ALIGNMENT,)
    priority = 1

    def recognise(self, source: Source) -> Kind | None:
        return Kind.ALIGNMENT if find_header(source, COLUMNS) else None

    def read(self, source: Source, settings: NoSettings, context: Context) -> Reading:
        if (header := find_header(source, COLUMNS)) is None:
            raise no_table(source, "found no columns 'Alignment ID' and 'Average Rt(min)'")
        if other := _OTHER_VALUES.match(source.path.name):
            cause = f"by its name it holds MS-DIAL's {other[1]} values; export areas or heights"
            raise InputError(source.path, cause)
        assumed: list[str] = []
        dropped: list[str] = []
        grid = whole_grid(source, Grid((), header.delimiter, header.sheet), assumed, dropped)
        header = replace(header, headings=dict(grid.rows)[header.line])
        above = [row for row in grid.rows if row[0] < header.line]
        below = replace(grid, rows=grid.rows[len(above) :])
        table = table_in(source.path, below, header, COLUMNS.numeric)
        if not table.rows:
            raise InputError(source.path, "lists no features under its header")
        places = _sample_columns(table, above)
        # All columns share a decimal mark, and the samples' have most of the evidence for it.
        roles = {f"sample {name}": at for name, at in places.items()}
        header = replace(table.header, positions={**table.header.positions, **roles})
        table = replace(table, header=header, numeric=[*COLUMNS.numeric, *roles])
        features = _features(table)
        peaks = {name: _peaks(table, f"sample {name}", features) for name in places}
        is_height = source.path.name.lower().startswith("height")
        assumed.append(
            f"MS-DIAL's {'heights' if is_height else 'values'} were read as areas. It gives each "
            "feature one time and one spectrum, which hold for all its samples, and it does not "
            "mark the values that it filled in."
        )
        reading = wide.aligned_reading(replace(table, assumed=assumed, dropped=dropped), peaks)
        return replace(reading, samples=_samples(places, above))


def _labelled(above: Sequence[Row]) -> dict[str, list[str]]:
    """The rows above the header, by their labels: Class, File type, Injection order, Batch ID."""
    return {heading_key(next(filter(None, cells))): cells for _, cells in above}


def _sample_columns(table: Table, above: Sequence[Row]) -> dict[str, int]:
    """They follow the labels or the spectrum. Each class's mean and deviation come last."""
    header, classes = table.header, _labelled(above).get("class")
    spectra = [header.positions[c] for c in ("spectrum", "fragments") if table.has(c)]
    if not (classes or spectra):
        cause = "neither a row 'Class' nor a column of spectra shows where the samples start"
        raise InputError(table.path, cause, header.place(header.line))
    last_fixed = next(at for at, cell in enumerate(classes) if cell) if classes else max(spectra)
    marked = {
        at for _, cells in above for at, cell in enumerate(cells) if cell.lower() in SUMMARIES
    }
    found = [
        (str(name), at)
        for at, name in enumerate(header.headings)
        if name and at > last_fixed and at not in marked
    ]
    name, count = max(
        Counter(name for name, _ in found).items(), key=lambda n: n[1], default=("", 0)
    )
    if count != 1:
        cause = f"two columns are named {name!r}" if count else "it has no column for a sample"
        cause += "; export it again, with the rows above its header" * (not above)
        raise InputError(table.path, cause, header.place(header.line))
    return dict(found)


def _features(table: Table) -> Sequence[Peak]:
    names = [n if n and not _NO_NAME.fullmatch(n) else None for n in columns.words(table, "name")]
    fields: columns.Fields = {
        "rt_seconds": TimeColumns(table, "minutes", MsdialImporter.name).seconds("time"),
        "ri": columns.positive(table, "ri"),
        "quant_mz": columns.masses(table, "quant_mz"),
        "mz": columns.masses(table, "mz"),
        "name": names,
    }
    (peaks,) = columns.reading_of(table, fields, [None] * len(names)).peaks or ()
    ids = wide.identified(table.texts("id"))
    return [replace(peak, attributes=own) for peak, own in zip(peaks, ids, strict=True)]


def _peaks(table: Table, column: str, features: Sequence[Peak]) -> list[Peak | None]:
    return [
        replace(feature, area=area) if area else None
        for feature, area in zip(features, table.numbers(column), strict=True)
    ]


def _samples(places: dict[str, int], above: Sequence[Row]) -> list[Sample]:
    labelled = _labelled(above)

    def cell(label: str, at: int) -> str:
        text = "".join(labelled.get(label, [])[at : at + 1])
        return "" if text == "NA" else str(text)

    return [
        Sample(
            name=name,
            group=cell("class", at) or None,
            type=type_of(cell("filetype", at)) or SampleType.SAMPLE,
            batch=cell("batchid", at) or None,
            order=int(order) if (order := cell("injectionorder", at)[:9]).isdecimal() else None,
        )
        for name, at in places.items()
    ]
