"""MSP files, as a library of spectra or as one sample's peaks."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

from peakloom import (
    Context,
    Importer,
    InputError,
    Kind,
    Library,
    LibraryEntry,
    Listing,
    Peak,
    PeakList,
    Reading,
    Source,
    setting,
)
from peakloom_plugins.importers.msp_fields import Compound, interpret
from peakloom_plugins.importers.msp_tokenizer import DamagedRecord, looks_like_msp, split_records
from peakloom_plugins.importers.time_units import unit_from_range

RECORDS_PER_PROGRESS = 1000
FAULTS_SHOWN = 20


@dataclass(frozen=True)
class MspSettings:
    time_unit: str = setting(
        "auto",
        choices=("auto", "minutes", "seconds"),
        help="The unit of retention times that state none. With auto, their range decides.",
    )
    skip_damaged: bool = setting(
        False, help="Report a damaged record and go on, instead of refusing the file."
    )


class MspImporter(Importer[MspSettings]):
    name = "msp"
    summary = "MSP libraries and peak lists, in the dialects of NIST, MS-DIAL, MoNA and others"
    settings = MspSettings
    kinds = (Kind.LIBRARY, Kind.PEAKS)
    extensions = (".msp",)

    def recognise(self, source: Source) -> Kind | None:
        if not looks_like_msp(source.head_text):
            return None
        if source.wanted is Kind.PEAKS and _head_has_times(source.head_text):
            return Kind.PEAKS
        return Kind.LIBRARY

    def read(self, source: Source, settings: MspSettings, context: Context) -> Reading:
        assumed: list[str] = []
        dropped: list[str] = []
        try:
            compounds, records = _compounds(source.text(assumed), settings, dropped, context)
            if not compounds:
                raise InputError(source.path, "holds no whole MSP record, from 'Name:' to its ions")
            as_peaks = source.wanted is Kind.PEAKS and any(c.time for c in compounds)
            times = _seconds(source, compounds, settings, as_peaks, assumed, dropped)
            peaks = _peaks(compounds, times, settings, dropped) if as_peaks else None
        except DamagedRecord as error:
            raise InputError(source.path, str(error), f"line {error.line}") from None
        return Reading(
            peaks=None if peaks is None else [peaks],
            library=None if as_peaks else Library(tuple(map(_entry, compounds, times))),
            assumed=assumed,
            dropped=dropped,
            listing=Listing(
                records=records,
                first_rt_seconds=times[0],
                first_ri=compounds[0].ri,
                first_ions=len(compounds[0].spectrum),
            ),
        )


def _head_has_times(head: str) -> bool:
    """Damage is for `read` to report; besides, the head may end inside a record."""
    with suppress(DamagedRecord):
        for block in split_records(head):
            with suppress(DamagedRecord):
                if interpret(block.parse(), []).time:
                    return True
    return False


def _compounds(
    text: str, settings: MspSettings, dropped: list[str], context: Context
) -> tuple[list[Compound], int]:
    """The whole records, and the number of all records."""
    compounds: list[Compound] = []
    damaged: list[str] = []
    unread: list[str] = []
    lines = text.count("\n") + 1
    for number, block in enumerate(split_records(text)):
        if number % RECORDS_PER_PROGRESS == 0:
            context.progress(block.line, lines)
        try:
            compounds.append(interpret(block.parse(), unread))
        except DamagedRecord as error:
            damaged.append(_skip_or_raise(error, settings))
    dropped += _shortened("The record at", damaged) + _shortened("A value of the record at", unread)
    return compounds, len(compounds) + len(damaged)


def _skip_or_raise(error: DamagedRecord, settings: MspSettings) -> str:
    if not settings.skip_damaged:
        raise DamagedRecord(error.line, f"{error} (msp.skip_damaged=true leaves such records out)")
    return f"line {error.line}: {error}"


def _shortened(subject: str, faults: Sequence[str]) -> list[str]:
    shown = [f"{subject} {fault}." for fault in faults[:FAULTS_SHOWN]]
    hidden = len(faults) - len(shown)
    return [*shown, f"And {hidden:,} more like these."] if hidden else shown


def _seconds(
    source: Source,
    compounds: Sequence[Compound],
    settings: MspSettings,
    required: bool,
    assumed: list[str],
    dropped: list[str],
) -> list[float | None]:
    """Each record's time. A library is usable without times, so it is never refused for them."""
    unit: str | None = settings.time_unit
    bare = [c.time.value for c in compounds if c.time and not c.time.unit]
    if unit == "auto" and bare:
        unit = unit_from_range(bare)
        facts = f"state no unit and reach {max(bare):g}"
        if unit:
            assumed.append(
                f"Retention times {facts}, so they were read as {unit}; msp.time_unit overrides."
            )
        else:
            cause = f"times {facts}, which could be minutes or seconds; set msp.time_unit"
            if required:
                raise InputError(source.path, f"its retention {cause}")
            dropped.append(f"Retention {cause} to keep them.")
    return [c.time.seconds(unit) if c.time else None for c in compounds]


def _peaks(
    compounds: Sequence[Compound],
    times: Sequence[float | None],
    settings: MspSettings,
    dropped: list[str],
) -> PeakList:
    peaks, damaged = [], []
    for compound, rt_seconds in zip(compounds, times, strict=True):
        try:
            peaks.append(_peak(compound, rt_seconds))
        except DamagedRecord as error:
            damaged.append(_skip_or_raise(error, settings))
    dropped += _shortened("The record at", damaged)
    return PeakList(tuple(peaks))


def _peak(compound: Compound, rt_seconds: float | None) -> Peak:
    if rt_seconds is None:
        raise DamagedRecord(compound.line, "the peak has no readable retention time")
    identity = {
        key: compound.values[key] for key in ("inchikey", "formula") if key in compound.values
    }
    area = compound.number("area")
    if area is None and "fragmentalign" in compound.values:  # that format's own definition
        area = float(compound.spectrum.intensity.sum())
    return Peak(
        rt_seconds=rt_seconds,
        area=area,
        ignored=compound.ignored,
        height=compound.number("height"),
        quant_mz=compound.number("quant_mz") or None,
        spectrum=compound.spectrum if len(compound.spectrum) else None,
        ri=compound.ri,
        name=compound.name or None,
        comment=compound.values.get("comment"),
        attributes=compound.attributes | identity,
    )


def _entry(compound: Compound, rt_seconds: float | None) -> LibraryEntry:
    return LibraryEntry(
        name=compound.name or f"Unnamed, line {compound.line}",
        spectrum=compound.spectrum,
        ri=compound.ri,
        rt_seconds=rt_seconds,
        inchikey=compound.values.get("inchikey"),
        formula=compound.values.get("formula"),
        cas=compound.cas,
        attributes=compound.attributes,
    )
