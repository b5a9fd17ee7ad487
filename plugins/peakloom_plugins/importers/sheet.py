"""The sample sheet: a row for each sample, with its group, type, batch, order and amount."""

from __future__ import annotations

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
from peakloom_plugins.importers.tables.table import (
    Columns,
    Table,
    find_header,
    heading_key,
    read_table,
)

COLUMNS = Columns(
    {
        "sample": ("sample", "sample name", "samples", "sample id", "file name", "file"),
        "group": ("group", "sample group", "class"),
        "type": ("type", "sample type"),
        "batch": ("batch",),
        "order": ("order", "injection order", "run order"),
        "amount": ("amount", "sample amount"),
    },
    required=("sample",),
)
TYPES = {member.value: member for member in SampleType} | {
    "": SampleType.SAMPLE,
    "na": SampleType.SAMPLE,
    "qualitycontrol": SampleType.QC,
    "pooledqc": SampleType.QC,
}


class SheetImporter(Importer[NoSettings]):
    name = "sheet"
    summary = "Sample sheets as CSV, TSV or xlsx"
    kinds = (Kind.SAMPLES,)
    extensions = (".csv", ".tsv", ".xlsx")
    priority = -1  # tables of peaks have a sample column too

    def recognise(self, source: Source) -> Kind | None:
        return Kind.SAMPLES if find_header(source, COLUMNS) else None

    def read(self, source: Source, settings: NoSettings, context: Context) -> Reading:
        table = read_table(source, COLUMNS)
        if _header_is_data(table):
            raise InputError(source.path, "found no header row with a column named 'sample'")
        if not table.rows:
            raise InputError(source.path, "lists no samples under its header")
        names, types, orders = _names(table), _types(table), _orders(table)
        groups, batches, amounts = table.texts("group"), table.texts("batch"), _amounts(table)
        samples = [
            Sample(
                name=name,
                group=str(groups[row]) or None,
                type=types[row],
                batch=str(batches[row]) or None,
                order=orders[row],
                amount=amounts[row],
                attributes=table.other_cells(row),
            )
            for row, name in enumerate(names)
        ]
        return Reading(samples=samples, assumed=table.assumed, dropped=table.dropped)


def _header_is_data(table: Table) -> bool:
    """In a sheet with no proper header, a `sample` in the column of types can pass for one."""
    positions = table.header.positions
    if not table.rows or len(positions) > 1 or positions["sample"] == 0:
        return False
    return all(heading_key(text) in TYPES for text in table.texts("sample"))


def _names(table: Table) -> list[str]:
    places: dict[str, str] = {}
    for row, name in enumerate(map(str, table.texts("sample"))):
        if not name:
            raise table.error(row, "the row names no sample")
        if name in places:
            raise table.error(row, f"the sample {name!r} is already on {places[name]}")
        places[name] = table.header.place(table.lines[row])
    return list(places)


def _types(table: Table) -> list[SampleType]:
    texts = table.texts("type")
    for row, text in enumerate(texts):
        if heading_key(text) not in TYPES:
            raise table.error(row, f"{text!r} is not one of {', '.join(SampleType)}", "type")
    return [TYPES[heading_key(text)] for text in texts]


def _orders(table: Table) -> list[int | None]:
    orders = table.numbers("order")
    for row, order in enumerate(orders):
        if order is not None and not order.is_integer():
            raise table.error(row, f"{order:g} is not a whole number", "order")
    return [None if order is None else int(order) for order in orders]


def _amounts(table: Table) -> list[float | None]:
    amounts = table.numbers("amount")
    for row, amount in enumerate(amounts):
        if amount is not None and amount < 0:
            raise table.error(row, f"{amount:g} is negative", "amount")
    return amounts
