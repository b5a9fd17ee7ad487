"""From records of fields and ions, in any format, to a library or to one sample's peaks."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from peakloom import Context, InputError, Library, LibraryEntry, Listing, Peak, PeakList, Reading
from peakloom_plugins.importers.msp.damage import Damage, DamageSettings, Unparsed, shortened
from peakloom_plugins.importers.msp.fields import Compound, interpret
from peakloom_plugins.importers.msp.tokenizer import DamagedRecord, Record
from peakloom_plugins.importers.time_units import (
    TimeSettings,
    UnitRule,
    infer_unit,
    unit_from_range,
)

RECORDS_PER_PROGRESS = 1000


@dataclass(frozen=True)
class SpectraSettings(DamageSettings, TimeSettings):
    pass


def any_compound(blocks: Iterable[Unparsed[Record]], test: Callable[[Compound], object]) -> bool:
    """For recognising a file. Damage is for reading to report, and a head may end mid-record."""
    with suppress(DamagedRecord):
        for block in blocks:
            with suppress(DamagedRecord):
                if test(interpret(block.parse(), [])):
                    return True
    return False


@dataclass
class Spectra:
    """Gathers a file's records. `rule` infers the unit of times that state none."""

    damage: Damage
    time_unit: str
    rule: UnitRule = unit_from_range
    assumed: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    compounds: list[Compound] = field(default_factory=list)
    _unread: list[str] = field(default_factory=list)

    def add(self, records: Iterable[Record], context: Context, lines: int) -> None:
        for number, record in enumerate(records):
            if number % RECORDS_PER_PROGRESS == 0:
                context.progress(record.line, lines)
            self.add_one(record)

    def add_one(self, record: Record) -> None:
        self.compounds.append(interpret(record, self._unread))

    def reading(self, *, as_peaks: bool, left_out: int = 0) -> Reading:
        """Records without times make a library even where peaks are wanted."""
        compounds = self.compounds
        if not compounds:
            notes = ["holds no usable record.", *self.damage.notes(), *self.dropped]
            raise InputError(self.damage.path, " ".join(notes))
        as_peaks = as_peaks and any(compound.time for compound in compounds)
        times = self._seconds(required=as_peaks)
        listing = Listing(
            records=len(compounds) + len(self.damage.skipped) + left_out,
            first_rt_seconds=times[0],
            first_ri=compounds[0].ri,
            first_ions=len(compounds[0].spectrum),
        )
        peaks = [self._peaks(times)] if as_peaks else None
        unread = shortened("A value of the record at", self._unread)
        return Reading(
            peaks=peaks,
            library=None if as_peaks else Library(tuple(map(_entry, compounds, times))),
            assumed=self.assumed,
            dropped=[*self.damage.notes(), *unread, *self.dropped],
            listing=listing,
        )

    def _seconds(self, *, required: bool) -> list[float | None]:
        """A library is usable without times, so it is never refused for them."""
        unit = None if self.time_unit == "auto" else self.time_unit
        bare = [c.time.value for c in self.compounds if c.time and not c.time.unit]
        if bare and not unit:
            try:
                unit = infer_unit(bare, self.damage.importer, self.assumed, self.rule)
            except ValueError as error:
                if required:
                    raise InputError(self.damage.path, f"its {error}") from None
                self.dropped.append(f"The {error} to keep them.")
        return [c.time.seconds(unit) if c.time else None for c in self.compounds]

    def _peaks(self, times: Sequence[float | None]) -> PeakList:
        peaks = []
        for compound, rt_seconds in zip(self.compounds, times, strict=True):
            try:
                peaks.append(_peak(compound, rt_seconds))
            except DamagedRecord as error:
                self.damage.report(error)
        return PeakList(tuple(peaks))


def _peak(compound: Compound, rt_seconds: float | None) -> Peak:
    if rt_seconds is None:
        raise DamagedRecord(compound.line, "the peak has no readable retention time")
    identity = {
        key: compound.values[key] for key in ("inchikey", "formula") if key in compound.values
    }
    area = compound.number("area")
    if area is None and compound.is_fragmentalign:  # that format's own definition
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
