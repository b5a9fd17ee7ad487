"""The index matrix by which FragmentAlign imports an alignment (section 5-3 of its manual)."""

from __future__ import annotations

import re
from collections.abc import Sequence

from peakloom import Alignment, Context, Importer, Kind, NoSettings, Reading, Source
from peakloom_plugins.importers.fragmentalign import positions
from peakloom_plugins.importers.numbers import MISSING, is_number
from peakloom_plugins.importers.tables.grid import no_table

_FILE_NAME = re.compile(r".+\.[A-Za-z]\w{1,4}")


class IndexMatrixImporter(Importer[NoSettings]):
    name = "fragmentalign-matrix"
    summary = "FragmentAlign's alignment data: file names over peak positions, with -1 for none"
    kinds = (Kind.ALIGNMENT,)

    def recognise(self, source: Source) -> Kind | None:
        """Any table of whole numbers would fit, so unasked it takes file names as headings."""
        fits = _is_header if source.wanted is Kind.ALIGNMENT else _is_sure_header
        return Kind.ALIGNMENT if positions.find_header(source, fits) else None

    def read(self, source: Source, settings: NoSettings, context: Context) -> Reading:
        header = positions.find_header(source, _is_header)
        if header is None:
            raise no_table(source, "found no row of file names with peak positions under it")
        table = positions.table_of(source, header)
        headings = table.header.headings
        columns = [at for at, heading in enumerate(headings) if heading]
        alignment = Alignment(
            samples=tuple(positions.base_name(headings[at]) for at in columns),
            members=positions.read_positions(table, columns),
        )
        return Reading(alignment=alignment, assumed=table.assumed, dropped=table.dropped)


def _is_header(cells: Sequence[str], below: Sequence[str]) -> bool:
    names = list(filter(None, cells))
    values = [cell for cell in below if cell.lower() not in MISSING]
    if len(names) < 2 or not values:
        return False
    if all(map(_FILE_NAME.fullmatch, names)):
        return any(map(positions.is_position, values))
    return not any(map(is_number, names)) and all(map(positions.is_position, values))


def _is_sure_header(cells: Sequence[str], below: Sequence[str]) -> bool:
    return all(map(_FILE_NAME.fullmatch, filter(None, cells))) and _is_header(cells, below)
