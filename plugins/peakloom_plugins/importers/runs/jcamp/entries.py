"""What the labels of a JCAMP-DX spectrum mean, for a library or a peak list."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from peakloom import (
    Kind,
    Library,
    LibraryEntry,
    Listing,
    Peak,
    PeakList,
    Reading,
    Source,
    Spectrum,
)
from peakloom_plugins.importers.msp.damage import Damage
from peakloom_plugins.importers.msp.tokenizer import DamagedRecord
from peakloom_plugins.importers.numbers import parse_number
from peakloom_plugins.importers.runs.jcamp.numbers import DamagedLine
from peakloom_plugins.importers.runs.jcamp.tables import TIME_LABELS, Table
from peakloom_plugins.importers.runs.limits import check_run_size
from peakloom_plugins.importers.runs.scans import as_centroids, centroiding_note
from peakloom_plugins.importers.time_units import Time, TimeSettings, infer_unit, parse_time

INDEX_LABELS = ("RI", "RETENTIONINDEX", "KOVATSINDEX")
# Labels about the table's layout, which say nothing about the compound.
LAYOUT = re.compile(r"TITLE|JCAMPDX|DATACLASS|BLOCKS|NPOINTS|[XY]FACTOR|(FIRST|LAST|MIN|MAX)[XY]")
_PAGE_TIME = re.compile(r"(?:R?T|(?:RETENTION[ _]?)?TIME)\s*=(.*)", re.IGNORECASE)
_ZERO = re.compile(r"\s*0+[.,]?0*(?:e[-+]?0+)?(?![\d.,])", re.IGNORECASE)
_CAS = re.compile(r"0*([1-9]\d{1,6})-?(\d\d)-?(\d)")


@contextmanager
def located(table: Table, damage: Damage) -> Iterator[None]:
    """Report a ValueError as damage, with its line."""
    try:
        yield
    except ValueError as error:
        line = table.line + (error.line if isinstance(error, DamagedLine) else 0)
        damage.report(DamagedRecord(line, str(error)))


def time_of(table: Table) -> Time | None:
    """A page's or a block's retention time. Raises ValueError with the cause."""
    page = _PAGE_TIME.match(table.labels.get("PAGE", ""))
    text = page[1] if page else _first_of(table, TIME_LABELS)
    stated = (table.variable("UNITS", "T") or table.labels.get("TIMEUNITS", "")).lower()
    unit = {"s": "seconds", "sec": "seconds", "min": "minutes"}.get(stated[:3])
    if stated and not unit and text:
        raise ValueError(f"times are in an unknown unit, {stated!r}")
    if zero := _ZERO.match(text):  # a run may start at 0, which `parse_time` takes for missing
        one = parse_time("1" + text[zero.end() :], unit)
        return one and Time(0.0, one.unit)
    return parse_time(text, unit)


def _first_of(table: Table, keys: Sequence[str]) -> str:
    trailing = table.block.trailing if table.block.tables == 1 else {}
    return next(filter(None, (table.labels.get(key) or trailing.get(key) for key in keys)), "")


def read_entries(
    source: Source,
    tables: Sequence[Table],
    settings: TimeSettings,
    assumed: list[str],
    dropped: list[str],
    damage: Damage,
) -> Reading:
    """Raises ValueError with the cause."""
    entries, times, listed_ions = [], [], []
    profiles = points = 0
    for table in tables:
        with located(table, damage):
            mz, intensity = table.points()
            ions, abundances, centroided = as_centroids(mz, intensity, table.is_profile)
            time, entry = time_of(table), _entry(table, Spectrum(ions, abundances))
            entries.append(entry)
            times.append(time if time and time.value else None)
            listed_ions.append(len(mz))
            profiles += centroided
            points += len(mz)
        check_run_size(points)
    if not entries:
        raise ValueError("holds no whole spectrum")
    if profiles:
        assumed.append(centroiding_note(profiles))
    as_peaks = source.wanted is Kind.PEAKS and any(times)
    unit = _unit(times, settings, as_peaks, assumed, dropped)
    entries = [
        replace(entry, rt_seconds=time.seconds(unit)) if time else entry
        for entry, time in zip(entries, times, strict=True)
    ]
    return Reading(
        peaks=[PeakList(tuple(map(_peak, entries)))] if as_peaks else None,
        library=None if as_peaks else Library(tuple(entries)),
        assumed=assumed,
        dropped=[*dropped, *damage.notes()],
        listing=Listing(
            records=len(tables),
            first_rt_seconds=entries[0].rt_seconds,
            first_ri=entries[0].ri,
            first_ions=listed_ions[0],
        ),
    )


def _unit(
    times: Sequence[Time | None],
    settings: TimeSettings,
    required: bool,
    assumed: list[str],
    dropped: list[str],
) -> str | None:
    """The unit of times that state none. A library is usable without, so it is never refused."""
    bare = [time.value for time in times if time and not time.unit]
    if settings.time_unit != "auto" or not bare:
        return settings.time_unit
    try:
        return infer_unit(bare, "jcamp", assumed)
    except ValueError as error:
        if required:
            raise ValueError(f"its {error}") from None
        dropped.append(f"The {error} to keep them.")
    return None


def _entry(table: Table, spectrum: Spectrum) -> LibraryEntry:
    name = table.labels.get("TITLE", "")
    if not name or name.lower().startswith("library entry"):  # ChemStation's title for them all
        name = _first_of(table, ("CASNAME", "NAMES")).partition("\n")[0] or name
    index_text = _first_of(table, INDEX_LABELS)
    index = parse_number(index_text, None if "," in index_text else ".")
    cas = _CAS.fullmatch(_first_of(table, ("CASREGISTRYNO", "CASNO", "CAS")))
    return LibraryEntry(
        name=" ".join(name.split()) or f"Unnamed, line {table.line}",
        spectrum=spectrum,
        ri=index if index and index > 0 else None,
        inchikey=_first_of(table, ("INCHIKEY",)) or None,
        formula=_formula(_first_of(table, ("MOLFORM", "FORMULA"))),
        cas="-".join(cas.groups()) if cas else None,
        attributes={k.lower(): v for k, v in table.labels.items() if v and not LAYOUT.fullmatch(k)},
    )


def _formula(text: str) -> str | None:
    """`C 3 H 8 O 1` as C3H8O."""
    return re.sub(r"(?<=[A-Za-z])1(?!\d)", "", "".join(text.split())) or None


def _peak(entry: LibraryEntry) -> Peak:
    if entry.rt_seconds is None:
        raise ValueError(f"the spectrum {entry.name!r} has no retention time, which a peak needs")
    return Peak(
        rt_seconds=entry.rt_seconds,
        spectrum=entry.spectrum if len(entry.spectrum) else None,
        ri=entry.ri,
        name=entry.name,
        attributes=entry.attributes,
    )
