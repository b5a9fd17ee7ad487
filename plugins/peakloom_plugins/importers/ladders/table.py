"""A table of markers: times with carbon numbers, indices or the names of alkanes.

GCKOVATS's table is one with no headings to rely on: two lines of any text, then times and carbons.
"""

from __future__ import annotations

import re

from peakloom import Context, Importer, Kind, Marker, Reading, Source
from peakloom_plugins.importers.ladders.cal import is_cal
from peakloom_plugins.importers.ladders.markers import (
    INDEX_PER_CARBON,
    MAX_CARBONS,
    carbons_in,
    ladder_reading,
)
from peakloom_plugins.importers.numbers import MISSING, is_number
from peakloom_plugins.importers.peak_lists.columns import INDEX_HEADINGS, words
from peakloom_plugins.importers.peak_lists.gcaligner_layout import find_layout
from peakloom_plugins.importers.tables.grid import head_grids, no_table
from peakloom_plugins.importers.tables.table import Columns, Header, Table, find_header, table_under
from peakloom_plugins.importers.tables.time_columns import TIME_HEADINGS, TimeColumns
from peakloom_plugins.importers.time_units import TimeSettings

COLUMNS = Columns(
    {
        "time": TIME_HEADINGS,
        "carbons": (
            *("carbon", "carbons", "carbon number", "carbon no", "carbon atoms", "carbon count"),
            *("number of carbons", "chain length", "C number", "Cn", "nC", "C", "num", "n"),
        ),
        "ri": (*INDEX_HEADINGS, "RI standard", "index"),
        "name": ("name", "compound name", "compound", "alkane", "n-alkane", "marker", "standard"),
        "sample": ("sample", "sample name"),
        "area": ("area",),
    },
    required=("time",),
    numeric=("time", "ri"),
)
TITLE_LINES = 10
MAX_LINES = 400  # a longer list of pairs is a chromatogram
PAIRED_SHARE = 0.8  # of the rows; the others are damaged, which reading reports
FAME_SCALE_FROM = 200_000  # Fiehn's indices start at 262,320

_ESTER = re.compile(r"fame|methyl", re.IGNORECASE)
_WHOLE = re.compile(r"\d{1,9}(?:[.,]0*)?")


class LadderTableImporter(Importer[TimeSettings]):
    name = "ladder"
    summary = "Tables of retention markers, by carbon number or index, and GCKOVATS's table"
    settings = TimeSettings
    kinds = (Kind.LADDER,)
    extensions = (".csv", ".tsv")

    def recognise(self, source: Source) -> Kind | None:
        header = _headed(source) or _bare(source)
        if header is None or is_cal(source):
            return None
        found = header.positions.keys()
        if not found & {"carbons", "ri"} and not _names_alkanes(source, header):
            return None
        if source.wanted is Kind.LADDER:
            return Kind.LADDER
        if "sample" in found or ("area" in found and "carbons" not in found):
            return None
        return None if find_layout(source) else Kind.LADDER

    def read(self, source: Source, settings: TimeSettings, context: Context) -> Reading:
        header = _headed(source) or _bare(source)
        if header is None:
            raise no_table(
                source, "found no column of times ('RT') with one of 'Carbon', 'RI' or 'Name'"
            )
        table = table_under(source, header, COLUMNS.numeric)
        times = TimeColumns(table, settings.time_unit, self.name).seconds("time")
        names, markers = words(table, "name"), []
        for row, (seconds, ri) in enumerate(zip(times, _indices(table), strict=True)):
            place = header.place(table.lines[row])
            if not seconds:
                table.dropped.append(f"The marker on {place}, which has no time.")
            elif ri is None:
                raise table.error(row, "the marker has no carbon number and no index")
            else:
                markers.append(Marker(rt_seconds=seconds, ri=ri, name=names[row], place=place))
        return ladder_reading(source.path, markers, table.assumed, table.dropped)


def _headed(source: Source) -> Header | None:
    header = find_header(source, COLUMNS)
    return header if header and header.positions.keys() & {"carbons", "ri", "name"} else None


def _names_alkanes(source: Source, header: Header) -> bool:
    split_as = (header.delimiter, header.sheet)
    grid = next(grid for grid in head_grids(source) if (grid.delimiter, grid.sheet) == split_as)
    at = header.positions["name"]
    names = ["".join(cells[at : at + 1]) for line, cells in grid.rows if line > header.line]
    return sum(bool(carbons_in(name)) or name.isdecimal() for name in names) > len(names) / 2


def _bare(source: Source) -> Header | None:
    """Two columns of numbers under any text. One holds whole carbon numbers or round indices."""
    if source.head_text.strip().count("\n") > MAX_LINES:
        return None
    for grid in head_grids(source):
        rows = [(line, [cell for cell in cells if cell]) for line, cells in grid.rows]
        start = next((at for at, (_, cells) in enumerate(rows) if _is_pair(cells)), len(rows))
        pairs = [cells for _, cells in rows[start:] if _is_pair(cells)]
        if len(pairs) < 2 or start > TITLE_LINES or len(pairs) < PAIRED_SHARE * len(rows[start:]):
            continue
        for marks in (1, 0):
            if column := _kind_of_marks([pair[marks] for pair in pairs]):
                times = [pair[1 - marks] for pair in pairs]
                if source.wanted is not Kind.LADDER and (start > 2 or _kind_of_marks(times)):
                    break  # it could as well be a spectrum
                above = rows[start - 1][1] if start else []
                headings = above if len(set(above)) == len(above) == 2 else ["column 1", "column 2"]
                positions = {"time": 1 - marks, column: marks}
                return Header(grid.delimiter, rows[start][0] - 1, headings, positions, grid.sheet)
    return None


def _is_pair(cells: list[str]) -> bool:
    return len(cells) == 2 and all(map(is_number, cells))


def _kind_of_marks(cells: list[str]) -> str | None:
    """The middle value decides, so that a garbled one is found later and named by its line."""
    if not all(map(_WHOLE.fullmatch, cells)):
        return None
    middle = sorted(float(cell.replace(",", ".")) for cell in cells)[len(cells) // 2]
    if middle <= MAX_CARBONS:
        return "carbons"
    return "ri" if middle % INDEX_PER_CARBON == 0 or middle > FAME_SCALE_FROM else None


def _indices(table: Table) -> list[float | None]:
    stated = table.numbers("ri")
    labels = table.texts("carbons" if table.has("carbons") else "name")
    indices: list[float | None] = []
    for row, (ri, label) in enumerate(zip(stated, labels, strict=True)):
        if ri is not None and ri < INDEX_PER_CARBON:
            cause = f"{ri:g} is too small for an index; carbon numbers go under 'Carbon'"
            raise table.error(row, cause, "ri")
        if ri is None and label.lower() not in MISSING:
            carbons = (
                float(label.replace(",", ".")) if _WHOLE.fullmatch(label) else carbons_in(label)
            )
            if not carbons or carbons > MAX_CARBONS:
                cause = f"{label[:60]!r} is not an alkane or a carbon number up to {MAX_CARBONS}"
                raise table.error(row, cause, "carbons" if table.has("carbons") else "name")
            ri = float(INDEX_PER_CARBON * carbons)
        indices.append(ri)
    if not any(stated) and any(map(_ESTER.search, table.texts("name"))):
        table.assumed.append(
            "The markers look like methyl esters, and each was given 100 times its carbon number. "
            "For another scale, such as Fiehn's, list the indices under 'RI'."
        )
    return indices
