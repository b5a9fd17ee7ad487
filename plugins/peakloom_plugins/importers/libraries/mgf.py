"""Mascot generic format: `KEY=value` lines and ions between `BEGIN IONS` and `END IONS`."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass

from peakloom import Context, Importer, Kind, Reading, Source
from peakloom_plugins.importers.msp.damage import Damage
from peakloom_plugins.importers.msp.ion_readers import QuickReader, quick_reader
from peakloom_plugins.importers.msp.spectra import Spectra, SpectraSettings, any_compound
from peakloom_plugins.importers.msp.tokenizer import (
    DamagedRecord,
    Fields,
    Record,
    parse_count,
    parse_ions,
)
from peakloom_plugins.importers.tables.table import heading_key

NAME_KEYS = ("name", "compoundname", "title")

_BEGIN = re.compile(r"^[ \t]*begin ions[ \t]*$", re.IGNORECASE | re.MULTILINE)
_END = re.compile(r"\n[ \t]*end ions[ \t]*(?=\n|$)", re.IGNORECASE)
_FIELD = re.compile(r"\n[ \t]*([^\W\d][^=\n]*)=(.*)")
_ION_OR_END = re.compile(r"\n[ \t]*(?:\d[\d.,]*[ \t]+\d|end ions)", re.IGNORECASE)
_TIME_RANGE = re.compile(r"(\d{1,9}(?:\.\d*)?)-(\d{1,9}(?:\.\d*)?)")
_REMARK_STARTS = ("#", ";", "!", "/")


class MgfImporter(Importer[SpectraSettings]):
    name = "mgf"
    version = "2"
    summary = "MGF libraries and peak lists, as GNPS, MS-DIAL and mzmine write them"
    settings = SpectraSettings
    kinds = (Kind.LIBRARY, Kind.PEAKS)
    extensions = (".mgf",)

    def recognise(self, source: Source) -> Kind | None:
        if not _BEGIN.search(source.head_text):
            return None
        timed = any_compound(_blocks(source.head_text), lambda compound: compound.time)
        return Kind.PEAKS if timed and source.wanted is Kind.PEAKS else Kind.LIBRARY

    def read(self, source: Source, settings: SpectraSettings, context: Context) -> Reading:
        damage = Damage(source.path, self.name, settings.skip_damaged)
        # MGF's own keys name their unit. Any other was copied in, perhaps from several sources.
        spectra = Spectra(damage, settings.time_unit, rule=lambda times: None)
        text = source.text(spectra.assumed)
        if not _BEGIN.search(text):
            raise source.wrong_format("an MGF file: it has no line 'BEGIN IONS'")
        spectra.add(damage.whole(_blocks(text)), context, text.count("\n") + 1)
        return spectra.reading(as_peaks=source.wanted is Kind.PEAKS)


@dataclass(frozen=True, slots=True)
class _Block:
    """The text from the end of one `BEGIN IONS` to the next. `shared` are the file's own fields."""

    line: int
    text: str
    shared: Fields
    quick: QuickReader

    def parse(self) -> Record:
        end = _END.search(self.text)
        if end is None:
            raise DamagedRecord(self.line, "the record has no 'END IONS'")
        _refuse_stray_ions(self.text, end.end(), self.line)
        inside = self.text[: end.start()]
        fields = _fields(inside)
        own = {heading_key(key): value for key, value in fields if value}
        fields += [field for field in self.shared if heading_key(field[0]) not in own]
        ions = _FIELD.sub("\n", inside)
        lines = [
            (number, line)
            for number, line in enumerate(ions.split("\n"), self.line)
            if line.strip() and not line.lstrip().startswith(_REMARK_STARTS)
        ]
        count = parse_count(own["numpeaks"], self.line) if "numpeaks" in own else len(lines)
        spectrum = self.quick(ions, count)
        if spectrum is None:
            spectrum = parse_ions(((n, _without_charge(t)) for n, t in lines), count, self.line)
        name_key = next((key for key in NAME_KEYS if key in own), "")
        rest = [field for field in fields if heading_key(field[0]) not in (name_key, "numpeaks")]
        return Record(self.line, own.get(name_key, ""), rest, spectrum)


def _blocks(text: str) -> Iterator[_Block]:
    before, *records = _BEGIN.split(text)
    _refuse_stray_ions("\n" + before, 0, 0)
    line, shared, quick = before.count("\n") + 1, _fields("\n" + before), quick_reader(len(text))
    for record in records:
        yield _Block(line, record, shared, quick)
        line += record.count("\n")


def _refuse_stray_ions(text: str, start: int, line: int) -> None:
    if stray := _ION_OR_END.search(text, start):
        line += text.count("\n", 0, stray.end())
        raise DamagedRecord(line, "a record has no 'BEGIN IONS' before it")


def _fields(text: str) -> Fields:
    return [(sys.intern(key.strip()), _value(key, value)) for key, value in _FIELD.findall(text)]


def _value(key: str, text: str) -> str:
    """A summed spectrum gives a range of times, whose middle stands for it."""
    if key.upper().startswith("RTIN") and (times := _TIME_RANGE.fullmatch(text.strip())):
        return f"{(float(times[1]) + float(times[2])) / 2:.6f}"
    return text.strip()


def _without_charge(line: str) -> str:
    words = line.split()
    is_charged = len(words) == 3 and len(words[2]) <= 2 and words[2].strip("+-").isdecimal()
    return " ".join(words[:2]) if is_charged else line
