"""LECO ChromaTOF's peak tables, of GC or GCxGC. The user chose the columns and their order."""

from __future__ import annotations

import re

from peakloom import MAX_MZ, Context, Importer, Kind, Reading, Source
from peakloom_plugins.importers.peak_lists import columns
from peakloom_plugins.importers.peak_lists.sheets import (
    PeakTableSettings,
    read_peak_tables,
)
from peakloom_plugins.importers.tables.table import (
    Columns,
    Table,
    find_header,
    heading_key,
)
from peakloom_plugins.importers.tables.time_columns import TimeColumns, with_units

# R puts an X before a heading that starts with a digit.
COLUMNS = Columns(
    {
        "time": with_units("R.T.", "1st Dimension Time", "X1st Dimension Time"),
        "time2": with_units("2nd Dimension Time", "X2nd Dimension Time"),
        "sample": ("Sample",),
        "name": ("Name",),
        "area": ("Area", "Area %"),
        "height": ("Height",),
        "ri": ("Retention Index",),
        "spectrum": ("Spectra", "Spectrum"),
    },
    required=("time",),
    numeric=("time", "time2", "area", "height", "ri"),
    any_unit=("area", "height"),
)
OWN_HEADINGS = {"uniquemass", "quantmasses", "quantsn", "integrationbegin"}

# A decimal comma has no space beside it, and no decimal point after it.
_BETWEEN_TIMES = re.compile(r" ,|, |,(?=\d{1,2}\.\d)")
_ONE_MASS = re.compile(r"(?:XIC\()?(\d{1,6}(?:[.,]\d+)?)(?:[^\d+][^+]*\))?")
_NO_NAME = re.compile(r"(?:unknown|peak|analyte) ?\d*", re.IGNORECASE)


def is_chromatof(source: Source) -> bool:
    header = find_header(source, COLUMNS)
    if header is None:
        return False
    time = header.headings[header.positions["time"]].lower()
    if "dimension" in time or OWN_HEADINGS & set(map(heading_key, header.headings)):
        return True
    return time.startswith("r.t.") and heading_key(time) != "rt"


class ChromatofImporter(Importer[PeakTableSettings]):
    name = "chromatof"
    summary = "LECO ChromaTOF peak tables, of GC or GCxGC"
    version = "2"
    settings = PeakTableSettings
    kinds = (Kind.PEAKS,)
    extensions = (".tof",)

    def recognise(self, source: Source) -> Kind | None:
        return Kind.PEAKS if is_chromatof(source) else None

    def read(self, source: Source, settings: PeakTableSettings, context: Context) -> Reading:
        return read_peak_tables(source, COLUMNS, settings, self.name, self._read_table)

    def _read_table(self, table: Table, time_unit: str) -> Reading:
        times = TimeColumns(table, time_unit, self.name)
        first, second = _two_parts(table.texts("time"))
        rt_seconds = times.seconds("time", first)
        rt2_seconds = times.seconds("time", second) if any(second) else times.seconds("time2")
        names = columns.words(table, "name")
        unnamed = [bool(name and _NO_NAME.fullmatch(name)) for name in names]
        fields: columns.Fields = {
            "rt_seconds": rt_seconds,
            "rt2_seconds": rt2_seconds if any(rt2_seconds) else [None] * len(names),
            "area": columns.areas(table),
            "height": table.numbers("height"),
            "ri": columns.positive(table, "ri"),
            "quant_mz": _quant_masses(table),
            "name": [None if no else name for name, no in zip(names, unnamed, strict=True)],
            "attributes": [
                {"Name": name} if no else {} for name, no in zip(names, unnamed, strict=True)
            ],
        }
        several = len(set(table.texts("sample"))) > 1  # one sample is named for its file
        samples = columns.sample_names(table) if several else [None] * len(names)
        return columns.reading_of(table, fields, samples)


def _two_parts(cells: list[str]) -> tuple[list[str], list[str]]:
    """GCxGC has both times in one cell: `540 , 2.810`."""
    parts = [_BETWEEN_TIMES.split(cell, maxsplit=1) for cell in cells]
    first = [cell if len(p) == 1 else p[0].strip() for cell, p in zip(cells, parts, strict=True)]
    return first, ["".join(p[1:]).strip() for p in parts]


def _quant_masses(table: Table) -> list[float | None]:
    """The ion that each area was measured on; None for the total signal or a sum of ions."""
    keys = [heading_key(heading) for heading in table.header.headings]
    if "quantmasses" not in keys:
        return [None] * len(table.rows)
    position = keys.index("quantmasses")
    cells = [row[position] for row in table.rows]
    if table.has("area") and len(set(cells)) > 1:
        table.assumed.append(
            "Areas are ChromaTOF's own, each on its row's Quant Masses, which may differ between "
            "samples for one compound."
        )
    found = [_ONE_MASS.fullmatch(cell) for cell in cells]
    masses = [float(mass[1].replace(",", ".")) if mass else 0 for mass in found]
    return [mass if 0 < mass <= MAX_MZ else None for mass in masses]
