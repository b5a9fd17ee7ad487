"""The sample sheet, typed by hand or saved from an instrument's sequence table."""

from __future__ import annotations

from dataclasses import replace

from peakloom import (
    Context,
    Importer,
    InputError,
    Kind,
    NoSettings,
    Reading,
    Sample,
    SampleType,
    Source,
)
from peakloom_plugins.importers.sheet import headings, labels, quantities
from peakloom_plugins.importers.tables.table import Table, heading_key, read_table


class SheetImporter(Importer[NoSettings]):
    name = "sheet"
    summary = "Sample sheets and instruments' sequence tables, as CSV, TSV or xlsx"
    version = "2"
    kinds = (Kind.SAMPLES,)
    extensions = (".csv", ".tsv", ".xlsx")
    priority = -1  # tables of peaks have a sample column too

    def recognise(self, source: Source) -> Kind | None:
        return Kind.SAMPLES if headings.is_sheet(source) else None

    def read(self, source: Source, settings: NoSettings, context: Context) -> Reading:
        table = _without_commands(headings.with_row_of_units(read_table(source, headings.COLUMNS)))
        if _header_is_data(table):
            raise InputError(source.path, "found no header row with a column named 'sample'")
        if not table.rows:
            raise InputError(source.path, "lists no samples under its header")
        names = _names(table)
        table = headings.with_roles(table)
        types, groups = labels.types_and_groups(table)
        if {SampleType.STANDARD, SampleType.CHECK} & set(types):
            quantities.note_unread_concentrations(table)
        else:
            table = quantities.without_worded_doses(table)
        batches, orders = labels.unified(table, "batch"), _orders(table)
        amounts, attributes = quantities.of(table)
        samples = [
            Sample(
                name=name,
                group=groups[row],
                type=types[row],
                batch=batches[row],
                order=orders[row],
                amount=amounts[row],
                attributes=table.other_cells(row) | attributes[row],
            )
            for row, name in enumerate(names)
        ]
        return Reading(samples=samples, assumed=table.assumed, dropped=table.dropped)


def _without_commands(table: Table) -> Table:
    """A sequence can have rows of the type Keyword, which tell the instrument to pause or tune."""
    kept = [row for row, text in enumerate(table.texts("type")) if heading_key(text) != "keyword"]
    if left_out := len(table.rows) - len(kept):
        table.dropped.append(f"Rows of the type Keyword, which are no injections: {left_out}.")
    rows, lines = [table.rows[row] for row in kept], [table.lines[row] for row in kept]
    return replace(table, rows=rows, lines=lines)


def _header_is_data(table: Table) -> bool:
    """In a sheet with no proper header, a `sample` in the column of types can pass for one."""
    positions = table.header.positions
    if not table.rows or len(positions) > 1 or positions["sample"] == 0:
        return False
    return all(labels.type_of(text) for text in table.texts("sample"))


def _names(table: Table) -> list[str]:
    """From the first column that tells the rows apart. The host may prefer one that fits files."""
    columns = [[str(row[at]) for row in table.rows] for at in headings.name_columns(table)]
    best = max(columns, key=lambda column: len({*column} - {""}))
    names = [next(filter(None, cells), "") for cells in zip(best, *columns, strict=True)]
    places: dict[str, str] = {}
    for row, name in enumerate(names):
        if not name:
            raise table.error(row, "the row names no sample")
        # A sequence repeats its wash, whose file is overwritten each time or not kept.
        if name in places and labels.type_of(name) is not SampleType.BLANK:
            raise table.error(row, f"the sample {name!r} is already on {places[name]}")
        places[name] = table.header.place(table.lines[row])
    return names


def _orders(table: Table) -> list[int | None]:
    orders = table.numbers("order")
    for row, order in enumerate(orders):
        if order is not None and not order.is_integer():
            raise table.error(row, f"{order:g} is not a whole number", "order")
    return [None if order is None else int(order) for order in orders]
