"""MZmine's aligned feature list: the CSV of version 2, and the legacy and modular CSV since."""

from __future__ import annotations

import re

from peakloom import Context, Importer, InputError, Kind, NoSettings, Peak, Reading, Source
from peakloom_plugins.importers.alignments import wide
from peakloom_plugins.importers.peak_lists.columns import masses, words
from peakloom_plugins.importers.tables.grid import no_table
from peakloom_plugins.importers.tables.table import Table
from peakloom_plugins.importers.tables.time_columns import TimeColumns

# Best first: what a person chose, then a spectrum's match, then a match of mass alone.
NAMES = (
    *("preferred_annotation:compound_name", "manual_annotation:compound_name"),
    *("row identity (main id)", "row identity", "row identity (all ids)"),
    *("spectral_db_matches:compound_name", "spectral_db_matches:spectral_db_matches"),
    *("compound_db_identity:compound_name", "compound_db_identity:compound_db_identity"),
    *("lipid_annotations:lipid_annotations", "compound_name"),
)
ROW_FIELDS = {
    **dict.fromkeys(("row id", "id"), wide.ID),
    **dict.fromkeys(("row m/z", "mz"), "mz"),
    **dict.fromkeys(("row retention time", "rt"), "time"),
    **{heading: heading for heading in NAMES},
}
SAMPLE_FIELDS = {
    **dict.fromkeys(("status", "feature_state"), "status"),
    **dict.fromkeys(("m/z", "mz"), "mz"),
    **dict.fromkeys(("rt", "retention time"), "time"),
    **dict.fromkeys(("rt start", "rt_range:min"), "start"),
    **dict.fromkeys(("rt end", "rt_range:max"), "end"),
    "area": "area",
    "height": "height",
}
_CLASSIC = re.compile(r"(.+) (?:peak|feature) (.+)", re.IGNORECASE)
_MODULAR = re.compile(r"datafile:([^:]+):(.+)", re.IGNORECASE)
# MZmine's filters add words to a file's name: "a.mzML filtered".
_EXTENSION = re.compile(r"\.(?:mzx?ml|mzdata|(?:net)?cdf|raw|d|wiff2?)(?: .*)?$", re.IGNORECASE)


class MzmineImporter(Importer[NoSettings]):
    name = "mzmine"
    summary = "MZmine's aligned feature list as CSV, classic or modular"
    version = "2"
    kinds = (Kind.ALIGNMENT,)
    priority = 1

    def recognise(self, source: Source) -> Kind | None:
        header = wide.find_wide_header(source, _split)
        headings = [heading.lower() for heading in (header.headings if header else ())]
        is_mzmine = any(
            heading.startswith("datafile:") or (heading.startswith("row ") and _split(heading))
            for heading in headings
        )
        return Kind.ALIGNMENT if is_mzmine else None

    def read(self, source: Source, settings: NoSettings, context: Context) -> Reading:
        header = wide.find_wide_header(source, _split)
        if header is None:
            raise no_table(source, "found no columns such as 'row m/z' and 'FILE Peak area'")
        common, tables = wide.read_wide(source, wide.whole_header(source, header), _split)
        if not all(table.has("time") for table in tables.values()):
            if not common.has("time"):
                raise InputError(source.path, "has no retention times: export 'Peak RT' too")
            common.assumed.append(
                "The samples have no times of their own, so each peak has its row's. "
                "For a reviser, export 'Peak RT' and 'Peak m/z' too."
            )
        names = _names(common)
        columns = {name: _peaks(table, common, names) for name, table in tables.items()}
        return wide.aligned_reading(common, columns)


def _split(heading: str) -> tuple[str, str] | None:
    if heading.lower() in ROW_FIELDS:
        return "", ROW_FIELDS[heading.lower()]
    parts = _MODULAR.fullmatch(heading) or _CLASSIC.fullmatch(heading)
    if parts is None or parts[2].lower() not in SAMPLE_FIELDS:
        return None
    return _EXTENSION.sub("", parts[1]) or parts[1], SAMPLE_FIELDS[parts[2].lower()]


def _names(common: Table) -> list[str | None]:
    columns = [words(common, heading) for heading in NAMES]
    return [next(filter(None, names), None) for names in zip(*columns, strict=True)]


def _peaks(table: Table, common: Table, names: list[str | None]) -> list[Peak | None]:
    def seconds(source: Table, field: str) -> list[float | None]:
        return TimeColumns(source, "minutes", MzmineImporter.name).seconds(field)

    own = {
        "rt_seconds": seconds(table, "time"),
        "start_seconds": seconds(table, "start"),
        "end_seconds": seconds(table, "end"),
        "mz": masses(table, "mz"),
        "area": table.numbers("area"),
        "height": table.numbers("height"),
    }
    # An absent peak is written as zeros or as empty cells, with the status UNKNOWN.
    present = [
        any(values) and status.upper() != "UNKNOWN"
        for status, *values in zip(table.texts("status"), *own.values(), strict=True)
    ]
    if not table.has("time"):
        own["rt_seconds"] = seconds(common, "time")
    if not table.has("mz"):
        own["mz"] = masses(common, "mz")
    ids = wide.identified(common.texts(wide.ID))
    return wide.aligned_peaks(table, {**own, "name": names, "attributes": ids}, present)
