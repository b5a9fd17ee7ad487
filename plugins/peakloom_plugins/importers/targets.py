"""A target list: a row for each compound, with its time or index, its ions and its standard."""

from __future__ import annotations

import re

from peakloom import Context, Importer, InputError, Kind, Reading, Source, Target
from peakloom_plugins.importers.numbers import MISSING, parse_number
from peakloom_plugins.importers.peak_lists.columns import INDEX_HEADINGS, positive, words
from peakloom_plugins.importers.tables.table import Columns, Table, find_header, read_table
from peakloom_plugins.importers.tables.time_columns import TIME_HEADINGS, TimeColumns, with_units
from peakloom_plugins.importers.time_units import TimeSettings

MOST_QUALIFIERS = 6  # in columns of their own


def _numbered(*names: str) -> dict[str, tuple[str, ...]]:
    """Vendors give each qualifier a column, and its ratio another."""
    return {
        f"{names[0].format('')}{n}": tuple(name.format(n) for name in names)
        for n in range(1, MOST_QUALIFIERS + 1)
    }


IONS = _numbered(
    *("qualifier{}", "qualifier ion {}", "qualifier {} m/z", "qualifier m/z {}", "qual {}"),
    *("qual ion {}", "qual {} m/z", "Q{}", "ref ion {}", "confirming ion {}"),
)
RATIOS = _numbered(
    *("ratio{}", "qualifier {} ratio", "qualifier ratio {}", "qual {} ratio", "Q{} ratio"),
    "ref ratio {}",
)
COLUMNS = Columns(
    {
        "name": (
            *("name", "compound name", "compound", "target", "target name", "analyte"),
            *("analyte name", "metabolite", "metabolite name", "molecule name", "component"),
        ),
        "time": (*TIME_HEADINGS, *with_units("expected RT", "explicit retention time")),
        "ri": INDEX_HEADINGS,
        "quant_mz": (
            *("quant_mz", "quant ion", "quant mass", "quantifier", "quantifier ion"),
            *("quantifier m/z", "quantitation ion", "quantification ion", "quan ion", "quan mass"),
            *("target ion", "m/z", "ion"),
        ),
        "qualifiers": (
            *("qualifiers", "qualifier", "qualifier ions", "qualifier ion", "qualifier m/z"),
            *("qual ions", "qual ion", "qual m/z", "ref ions", "confirming ions"),
        ),
        **IONS,
        **RATIOS,
        "window": with_units("window", "RT window", "time window", "retention time window"),
        "internal_standard": ("internal_standard", "ISTD", "ISTD name", "ISTD compound name", "IS"),
        "unit": ("unit", "units", "concentration unit", "conc unit", "conc units"),
        "formula": ("formula", "ion formula", "fragment formula"),
        "tracer_atoms": ("tracer_atoms", "labelled atoms", "labeled atoms", "labelable atoms"),
        "measured": ("area", "peak area", "height", "peak height", "sample", "sample name"),
    },
    required=("name",),
    numeric=("time", "ri", "quant_mz", "window"),
)
OF_TARGETS_ALONE = {"qualifiers", "qualifier1", "window", "internal_standard", "tracer_atoms"}

_GUARD = re.compile(r"^'(?=[-+=@])")  # which our exports put before what looks like a formula
_WITH_SHARE = re.compile(r"\s*:\s*|\s*\(\s*(?=[\d.,]+\s*%?\s*\))")
_BETWEEN = re.compile(r"[\s;|/)%]+|,(?=\s|$)")


class TargetListImporter(Importer[TimeSettings]):
    name = "target-list"
    summary = "Target lists as CSV, TSV or xlsx"
    settings = TimeSettings
    kinds = (Kind.TARGETS,)
    priority = 1  # it has a peak list's names and times too

    def recognise(self, source: Source) -> Kind | None:
        if source.wanted not in (None, Kind.TARGETS) or source.path.is_dir():
            return None
        header = find_header(source, COLUMNS)
        if header is None:
            return None
        found = header.positions.keys()
        listed = "quant_mz" in found or found & OF_TARGETS_ALONE
        sure = listed and found & {"time", "ri"} and "measured" not in found
        return Kind.TARGETS if sure or source.wanted else None

    def read(self, source: Source, settings: TimeSettings, context: Context) -> Reading:
        table = read_table(source, COLUMNS)
        if not (table.has("time") or table.has("ri")):
            place = table.header.place(table.header.line)
            raise InputError(source.path, "a target list needs a column 'RT' or 'RI'", place)
        times = TimeColumns(table, settings.time_unit, self.name)
        columns = {
            "name": [_GUARD.sub("", text) for text in table.texts("name")],
            "internal_standard": [
                text and _GUARD.sub("", text) for text in words(table, "internal_standard")
            ],
            "rt_seconds": [seconds or None for seconds in times.seconds("time")],
            "window_seconds": times.seconds("window"),
            "ri": positive(table, "ri"),
            "quant_mz": table.numbers("quant_mz"),
            "qualifiers": _qualifiers(table),
            "tracer_atoms": _counts(table, "tracer_atoms"),
            **{name: words(table, name) for name in ("unit", "formula")},
        }
        targets = []
        for row, line in enumerate(table.lines):
            fields = {name: values[row] for name, values in columns.items()}  # type: ignore[index]
            try:
                targets.append(Target(**fields, place=table.header.place(line)))
            except ValueError as error:
                raise table.error(row, str(error)) from None
        unread = dict.fromkeys(
            name for row in range(len(targets)) for name in table.other_cells(row)
        )
        if unread:
            table.dropped.append(
                f"Columns that mean nothing in a target list: {', '.join(unread)}."
            )
        return Reading(targets=targets, assumed=table.assumed, dropped=table.dropped)


def _counts(table: Table, column: str) -> list[int | None]:
    values = table.numbers(column)
    for row, value in enumerate(values):
        if value is not None and not value.is_integer():
            raise table.error(row, f"{value:g} is not a whole number", column)
    return [None if value is None else int(value) for value in values]


def _qualifiers(table: Table) -> list[list[tuple[float, float | None]]]:
    lists = []
    for row, text in enumerate(table.texts("qualifiers")):
        try:
            lists.append(_listed_ions(text))
        except ValueError as error:
            cause = f"{error}; write qualifiers as 266 313, or with percentages as 266:29 313:35"
            raise table.error(row, cause, "qualifiers") from None
    for ion, ratio in zip(IONS, RATIOS, strict=True):
        percentages = [text.removesuffix("%").strip() for text in table.texts(ratio)]
        pairs = zip(positive(table, ion), table.numbers(ratio, percentages), strict=True)
        for listed, (mz, percent) in zip(lists, pairs, strict=True):
            listed += [(mz, percent or None)] if mz else []
    return lists


def _listed_ions(text: str) -> list[tuple[float, float | None]]:
    """`266 313`, `266,313`, `266:29; 313:35` or `266 (29%), 313 (35%)`."""
    if text.lower() in MISSING:
        return []
    ions: list[tuple[float, float | None]] = []
    for word in filter(None, _BETWEEN.split(_WITH_SHARE.sub(":", text))):
        # One digit after a comma is a decimal. More make a mass, unless they start with 0.
        for item in filter(None, re.split(r",(?=[1-9]\d)|^,", word)):
            mz, _, percent = item.replace(",", ".").partition(":")
            if (mass := parse_number(mz, ".")) is not None:
                ions.append((mass, parse_number(percent, ".")))
    return ions
