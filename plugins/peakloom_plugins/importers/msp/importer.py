"""The MSP family (MSP, MSL, GMD, MST, FragmentAlign), as a library or as one sample's peaks."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import ClassVar

from peakloom import Context, Importer, InputError, Kind, Reading, Source
from peakloom_plugins.importers.msp.damage import Damage
from peakloom_plugins.importers.msp.fields import Compound
from peakloom_plugins.importers.msp.spectra import Spectra, SpectraSettings, any_compound
from peakloom_plugins.importers.msp.tokenizer import first_ions, split_records
from peakloom_plugins.importers.peak_lists.elu import is_elu
from peakloom_plugins.importers.time_units import SECONDS_FROM, unit_from_range

MspSettings = SpectraSettings


class MspImporter(Importer[MspSettings]):
    name = "msp"
    version = "2"
    summary = "MSP libraries and peak lists in every dialect, with GMD, FragmentAlign and MST"
    settings = MspSettings
    kinds = (Kind.LIBRARY, Kind.PEAKS)
    extensions: ClassVar[tuple[str, ...]] = (".msp", ".mst")

    def recognise(self, source: Source) -> Kind | None:
        if _dialect(source) != self.name:
            return None
        head = split_records(source.head_text)
        is_peaks = any_compound(head, lambda compound: _is_peak(source, compound))
        return Kind.PEAKS if is_peaks else Kind.LIBRARY

    def read(self, source: Source, settings: MspSettings, context: Context) -> Reading:
        damage = Damage(source.path, self.name, settings.skip_damaged)
        spectra = Spectra(damage, settings.time_unit, self._unit)
        text = source.text(spectra.assumed)
        blocks, lines = split_records(text), text.count("\n") + 1
        del text  # `split_records` frees it as it goes
        spectra.add(damage.whole(blocks), context, lines)
        if not spectra.compounds and not damage.skipped:
            raise _not_msp(source)
        return spectra.reading(as_peaks=any(_is_peak(source, c) for c in spectra.compounds))

    def _unit(self, times: Iterable[float]) -> str | None:
        return unit_from_range(times)


class MslImporter(MspImporter):
    name = "msl"
    summary = "AMDIS MSL libraries, and GMD in that layout"
    extensions = (".msl",)

    def _unit(self, times: Iterable[float]) -> str | None:
        """AMDIS writes minutes, but other programs' files borrow its brackets."""
        return "minutes" if max(times) < SECONDS_FROM else None


def _dialect(source: Source) -> str | None:
    ions = first_ions(source.head_text)
    if ions is None or is_elu(source):
        return None
    bracketed = ions.lstrip().startswith("(") and source.suffix not in MspImporter.extensions
    return "msl" if bracketed or source.suffix == ".msl" else "msp"


def _is_peak(source: Source, compound: Compound) -> bool:
    """Left to itself, a record is a library's unless its format is one of peak lists."""
    if source.wanted is None:
        return bool(compound.time) and (compound.is_fragmentalign or source.suffix == ".mst")
    return bool(compound.time) and source.wanted is Kind.PEAKS


def _not_msp(source: Source) -> InputError:
    cause, head = "holds no whole MSP record, from 'Name:' to its ions", source.head_text
    if first := re.search(r"\S.{0,79}", head):
        line = head.count("\n", 0, first.start()) + 1
        return InputError(source.path, f"{cause}; it starts with {first[0]!r}", f"line {line}")
    return InputError(source.path, cause)
