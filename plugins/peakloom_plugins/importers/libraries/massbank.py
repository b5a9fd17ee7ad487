"""MassBank records: one or many in a file, or a folder or zip of such files as one library."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from peakloom import Context, Importer, InputError, Kind, Reading, Source
from peakloom_plugins.importers.libraries.massbank_zip import ei_records, holds_release, is_zip
from peakloom_plugins.importers.msp.damage import Damage, shortened
from peakloom_plugins.importers.msp.spectra import Spectra, SpectraSettings
from peakloom_plugins.importers.msp.tokenizer import (
    DamagedRecord,
    Fields,
    Record,
    looks_like_msp,
    parse_count,
    parse_ions,
)
from peakloom_plugins.importers.time_units import seconds_if_large

FILES_SAMPLED = 10  # to recognise a folder, which may also hold a licence and a read-me
# The tags whose value starts with a subtag, which then serves as the key.
SUBTAGGED = {
    "CH$LINK",
    "AC$CHROMATOGRAPHY",
    "AC$MASS_SPECTROMETRY",
    "MS$FOCUSED_ION",
    "MS$DATA_PROCESSING",
}
KEY_OF_TAG = {"CH$NAME": "Synon", "CH$FORMULA": "Formula", "CH$SMILES": "SMILES"}

_ACCESSION = re.compile(r"^[ \t]*ACCESSION[ \t]*:", re.IGNORECASE | re.MULTILINE)
_OWN_TAG = re.compile(r"^[ \t]*(?:RECORD_TITLE|CH\$NAME)[ \t]*:", re.IGNORECASE | re.MULTILINE)
_TAG = re.compile(r"([A-Za-z][\w$]*)[ \t]*:(.*)")
_TIME = r"(\d+(?:[.,]\d+)?)\s*(s|sec|seconds?|min|minutes?)\b"
_TIME_WITH_REMARK = re.compile(rf"{_TIME}\D*", re.IGNORECASE)
_TIME_IN_TITLE = re.compile(rf"\bRT[:=]\s*{_TIME}", re.IGNORECASE)


class MassbankImporter(Importer[SpectraSettings]):
    name = "massbank"
    version = "2"
    summary = "MassBank records, in one file, as a folder or as a release's zip"
    settings = SpectraSettings
    kinds = (Kind.LIBRARY,)

    def recognise(self, source: Source) -> Kind | None:
        if is_zip(source):
            return Kind.LIBRARY if holds_release(source) else None
        if not source.path.is_dir():
            return Kind.LIBRARY if _holds_records(source) else None
        if source.wanted not in (None, Kind.LIBRARY):
            return None
        with suppress(InputError):
            files = islice(_text_files(source.path), FILES_SAMPLED)
            if any(_holds_records(Source(file)) for file in files):
                return Kind.LIBRARY
        return None

    def read(self, source: Source, settings: SpectraSettings, context: Context) -> Reading:
        damage = Damage(source.path, self.name, settings.skip_damaged)
        spectra = Spectra(damage, settings.time_unit, seconds_if_large)
        withdrawn = []
        texts = ei_records if is_zip(source) else _texts
        for path, text in texts(source, spectra, context):
            name = path.name if path == source.path else path.relative_to(source.path)
            for record in damage.whole(_blocks(text), path):
                if any(key == "DEPRECATED" for key, _ in record.fields):
                    withdrawn.append(f"line {record.line} of {name}, which MassBank has withdrawn")
                else:
                    spectra.add_one(record)
        spectra.dropped += shortened("The record at", withdrawn)
        return spectra.reading(as_peaks=False, left_out=len(withdrawn))


def _texts(source: Source, spectra: Spectra, context: Context) -> Iterator[tuple[Path, str]]:
    if not source.path.is_dir():
        yield source.path, source.text(spectra.assumed)
        return
    files, others = sorted(_text_files(source.path)), []
    for number, path in enumerate(files):
        context.progress(number, len(files))
        file = Source(path)
        if _OWN_TAG.search(file.head_text) or "ACCESSION" in file.head_text:
            yield path, file.text(spectra.assumed)
        else:
            others.append(f"{path.relative_to(source.path)}, which holds no MassBank record")
    spectra.dropped += shortened("The file", others)


def _text_files(folder: Path) -> Iterator[Path]:
    for path in folder.rglob("*"):
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        if Source(path).suffix == ".txt" and not hidden and path.is_file():
            yield path


def _holds_records(source: Source) -> bool:
    head = source.head_text
    return bool(_ACCESSION.search(head) and _OWN_TAG.search(head)) and not looks_like_msp(head)


def _blocks(text: str) -> Iterator[_Block]:
    before, *records = _ACCESSION.split(text)
    if not records or _OWN_TAG.search(before):
        raise DamagedRecord(1, "a MassBank record must start with 'ACCESSION:'")
    line = before.count("\n") + 1
    for record in records:
        yield _Block(line, f"ACCESSION:{record}")
        line += record.count("\n")


@dataclass(frozen=True, slots=True)
class _Block:
    line: int
    text: str

    def parse(self) -> Record:
        fields: Fields = []
        ions, tag, count, closed = [], "", None, False
        for number, line in enumerate(map(str.strip, self.text.split("\n")), self.line):
            if not line or line == "//":
                closed = closed or bool(line)
            elif closed:
                raise DamagedRecord(number, "a record follows '//' with no 'ACCESSION:' line")
            elif found := _TAG.match(line):
                tag, value = found[1].upper(), found[2].strip()
                if tag == "PK$NUM_PEAK":
                    count = 0 if value.upper() == "N/A" else parse_count(value, number)
                elif tag not in ("PK$PEAK", "PK$ANNOTATION"):
                    fields.append(_field(tag, value))
            elif tag == "PK$PEAK" and line.upper() != "N/A":
                words = line.split()
                if len(words) != 3:
                    raise DamagedRecord(number, f"{line[:60]!r} is not an m/z and two intensities")
                ions.append((number, f"{words[0]} {words[1]}"))
        if not closed and (not ions or count != len(ions)):
            raise DamagedRecord(self.line, "the record is cut off before its closing '//'")
        spectrum = parse_ions(ions, len(ions) if count is None else count, self.line)
        title = dict(fields).get("RECORD_TITLE", "")
        fields = [(k, _time(v, title) if k == "RETENTION_TIME" else v) for k, v in fields]
        names = [at for at, (key, _) in enumerate(fields) if key == "Synon"]
        name = fields.pop(names[0])[1] if names else title.partition(";")[0]
        return Record(self.line, name, fields, spectrum)


def _field(tag: str, value: str) -> tuple[str, str]:
    if tag in SUBTAGGED:
        tag, _, value = value.replace("\t", " ").partition(" ")
    return sys.intern(KEY_OF_TAG.get(tag, tag.upper())), value.strip()


def _time(text: str, title: str) -> str:
    """Some laboratories add a remark to the time, and some give its unit in the title alone."""
    if stated := _TIME_WITH_REMARK.fullmatch(text):
        return f"{stated[1]} {stated[2]}"
    in_title = _TIME_IN_TITLE.search(title)
    return f"{text} {in_title[2]}" if in_title and in_title[1] == text else text
