"""Peaks from a table with a row for each, whichever program chose its headings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from peakloom import MAX_MZ, InputError, Listing, Peak, PeakList, Reading, Spectrum
from peakloom_plugins.importers.msp.ions import paired_numbers, spectrum_of
from peakloom_plugins.importers.numbers import MISSING
from peakloom_plugins.importers.tables.table import Table, is_share

Fields = Mapping[str, Sequence[Any]]  # for some fields of `Peak`, the value in each row

# Percentages come last, since they serve only where there is nothing else.
AREA_HEADINGS = (
    *("area", "peak area", "area counts", "corr area", "corrected area", "component area"),
    *("absolute area", "abundance"),
    *("area %", "% area", "peak area %", "% peak area", "area pct", "rel area", "rel area %"),
    *("relative area", "relative area %", "area sum %", "pct total", "% of total"),
)
HEIGHT_HEADINGS = ("height", "peak height")
INDEX_HEADINGS = (
    *("RI", "retention index", "Kovats index", "Kovats RI", "Kovats", "KRI", "KI", "LRI"),
    "linear retention index",
)


def areas(table: Table) -> list[float | None]:
    """With a notice if they are only shares of their sample's total."""
    texts = table.texts("area")
    in_percent = any(text.endswith("%") for text in texts)
    if in_percent:
        texts = [text.removesuffix("%").strip() for text in texts]
    if table.has("area") and (in_percent or is_share(table.heading("area"))):
        table.assumed.append(
            f"There are no areas but the percentages in {table.heading('area')!r}, so those were "
            "read as areas. They compare a sample's make-up, and not its amounts."
        )
    return table.numbers("area", texts)


def positive(table: Table, column: str) -> list[float | None]:
    """Writers put 0 or -1 for an unknown index or mass."""
    return [value if value and value > 0 else None for value in table.numbers(column)]


def masses(table: Table, column: str) -> list[float | None]:
    values = positive(table, column)
    for row, value in enumerate(values):
        if value and value > MAX_MZ:
            raise table.error(row, f"{value:g} is above the limit of m/z {MAX_MZ:.0f}", column)
    return values


def words(table: Table, column: str) -> list[str | None]:
    return [None if text.lower() in MISSING else str(text) for text in table.texts(column)]


def reading_of(table: Table, fields: Fields, samples: Sequence[str | None]) -> Reading:
    """`fields` gains the table's spectra, and its unknown columns as attributes."""
    if not table.rows:
        return Reading(peaks=[PeakList(())], assumed=table.assumed, dropped=table.dropped)
    spectra = [_spectrum(table, row, text) for row, text in enumerate(words(table, "spectrum"))]
    filled = {name: values for name, values in fields.items() if any(v is not None for v in values)}
    lists: dict[str | None, list[Peak]] = {}
    for row, sample in enumerate(samples):
        values = {name: column[row] for name, column in filled.items()}
        if values.get("rt_seconds") is None:
            raise table.error(row, "the peak has no retention time", "time")
        values["attributes"] = table.other_cells(row) | values.get("attributes", {})
        lists.setdefault(sample, []).append(Peak(spectrum=_without_zeros(spectra[row]), **values))
    first = lists[samples[0]][0]
    return Reading(
        peaks=[PeakList(tuple(peaks), sample=sample) for sample, peaks in lists.items()],
        assumed=table.assumed,
        dropped=table.dropped,
        listing=Listing(
            records=len(table.rows),
            first_rt_seconds=first.rt_seconds,
            first_ri=first.ri,
            first_ions=None if spectra[0] is None else len(spectra[0]),
        ),
    )


def sample_names(table: Table) -> Sequence[str | None]:
    """Each row's sample, or None throughout if the table has no such column."""
    if not table.has("sample"):
        return [None] * len(table.rows)
    if not table.rows:
        raise InputError(table.path, "lists no peaks under its header, and so names no sample")
    names = [str(name) for name in table.texts("sample")]
    if "" in names:
        raise table.error(names.index(""), "the row names no sample", "sample")
    return names


def _spectrum(table: Table, row: int, text: str | None) -> Spectrum | None:
    if text is None:
        return None
    # `73:999 74:80` has a colon for each ion, and `73 999; 74 80` a part for each.
    parts = sum(bool(part.strip()) for part in text.split(";"))
    count = text.count(":") or (parts if parts > 1 else None)
    try:
        return spectrum_of(paired_numbers(text, count))
    except ValueError as error:
        raise table.error(row, str(error), "spectrum") from None


def _without_zeros(spectrum: Spectrum | None) -> Spectrum | None:
    if spectrum is None or not (present := spectrum.intensity > 0).any():
        return None
    return Spectrum(spectrum.mz[present], spectrum.intensity[present])
