"""A plain table with a row for each peak, of one sample or of many."""

from __future__ import annotations

from peakloom import Context, Importer, Kind, Reading, Source
from peakloom_plugins.importers.peak_lists import columns
from peakloom_plugins.importers.peak_lists.chromatof import is_chromatof
from peakloom_plugins.importers.peak_lists.gcaligner_layout import find_layout
from peakloom_plugins.importers.peak_lists.sheets import (
    MEASURES,
    PeakTableSettings,
    read_peak_tables,
    sheet_of_peaks,
)
from peakloom_plugins.importers.tables.table import (
    Columns,
    Table,
    find_header,
    heading_key,
)
from peakloom_plugins.importers.tables.time_columns import TIME_HEADINGS, TimeColumns, with_units

COLUMNS = Columns(
    {
        "sample": ("sample", "sample name", "sample id", "file name", "file"),
        "time": (*TIME_HEADINGS, *with_units("R.Time", "component RT", "apex RT")),
        "time2": with_units("RT2", "second retention time"),
        "start": with_units("start", "RT start", "start time"),
        "end": with_units("end", "RT end", "end time"),
        "area": columns.AREA_HEADINGS,
        "height": (*columns.HEIGHT_HEADINGS, "intensity"),
        "mz": ("m/z",),
        "quant_mz": ("quant m/z", "quant mass", "quant ion"),
        "ri": columns.INDEX_HEADINGS,
        "spectrum": ("spectrum", "spectra", "mass spectrum", "EI spectrum"),
        "name": ("name", "compound", "compound name", "peak name"),
        "comment": ("comment", "comments"),
    },
    required=("time",),
    numeric=("time", "time2", "area", "height", "mz", "ri"),
    any_unit=("area", "height"),
)
CARBON_HEADINGS = {"carbon", "carbons", "carbonnumber"}


class PeakTableImporter(Importer[PeakTableSettings]):
    name = "peaks"
    summary = "A plain table with a row for each peak, of one sample or many"
    version = "2"
    settings = PeakTableSettings
    kinds = (Kind.PEAKS,)
    extensions = (".csv", ".tsv")

    def recognise(self, source: Source) -> Kind | None:
        header = sheet_of_peaks(source, COLUMNS) or find_header(source, COLUMNS)
        if header is None:
            return None
        found, keys = header.positions.keys(), set(map(heading_key, header.headings))
        if heading_key(header.headings[header.positions["time"]]).startswith("time"):
            # Time courses and chromatograms have a "time" too, and a height or an intensity.
            is_peaks = bool(found & {"area", "spectrum"})
        elif source.wanted is Kind.PEAKS:
            is_peaks = bool(found & {"sample", *MEASURES}) or not keys & CARBON_HEADINGS
        else:
            is_ladder = keys & CARBON_HEADINGS or ("ri" in found and not found & MEASURES)
            is_peaks = "sample" in found or (bool(found & MEASURES) and not is_ladder)
        if not is_peaks or is_chromatof(source) or find_layout(source):
            return None
        return Kind.PEAKS

    def read(self, source: Source, settings: PeakTableSettings, context: Context) -> Reading:
        return read_peak_tables(source, COLUMNS, settings, self.name, self._read_table)

    def _read_table(self, table: Table, time_unit: str) -> Reading:
        times = TimeColumns(table, time_unit, self.name)
        fields: columns.Fields = {
            "rt_seconds": times.seconds("time"),
            "rt2_seconds": TimeColumns(table, "seconds", self.name).seconds("time2"),
            "start_seconds": times.seconds("start"),
            "end_seconds": times.seconds("end"),
            "area": columns.areas(table),
            "height": table.numbers("height"),
            "mz": columns.masses(table, "mz"),
            "quant_mz": columns.masses(table, "quant_mz"),
            "ri": columns.positive(table, "ri"),
            "name": columns.words(table, "name"),
            "comment": columns.words(table, "comment"),
        }
        return columns.reading_of(table, fields, columns.sample_names(table))
