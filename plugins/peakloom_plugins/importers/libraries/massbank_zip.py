"""The EI records in the zip of a MassBank release. Nothing is unpacked onto the disk."""

from __future__ import annotations

import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from peakloom import Context, InputError, Source
from peakloom_plugins.importers.msp.spectra import Spectra

MOST_RECORD_BYTES = 2**24  # a record of 100,000 ions is far smaller
MOST_BYTES = 2**33  # of all records, unpacked
_RECORD = re.compile(r"(?:^|/)(MSBNK-[^/\\]*\.txt)$")
_EI = re.compile(rb"^AC\$(?:INSTRUMENT_TYPE:|MASS_SPECTROMETRY: IONIZATION )[^\n]*\bEI\b", re.M)
_TANDEM = re.compile(rb"^AC\$MASS_SPECTROMETRY: MS_TYPE MS[2-9n]", re.M)
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def is_zip(source: Source) -> bool:
    return source.head.startswith(b"PK\x03\x04")


def holds_release(source: Source) -> bool:
    """One that was cut off is known by its first names, so that reading can say what is wrong."""
    try:
        with zipfile.ZipFile(source.path) as archive:
            return any(map(_RECORD.search, archive.namelist()))
    except _ZIP_ERRORS:
        return b"MassBank-data" in source.head or b"/MSBNK-" in source.head


def ei_records(source: Source, spectra: Spectra, context: Context) -> Iterator[tuple[Path, str]]:
    """Each one's text, with a path that names it in messages."""
    others, place = 0, None
    try:
        with zipfile.ZipFile(source.path) as archive:
            named = ((_RECORD.search(member.filename), member) for member in archive.infolist())
            members = sorted(((found[1], m) for found, m in named if found), key=lambda x: x[0])
            _check_sizes(source, [member for _, member in members])
            for number, (place, member) in enumerate(members):
                context.progress(number, len(members))
                content = archive.read(member)
                if _EI.search(content) and not _TANDEM.search(content):
                    yield source.path / place, _text(content)
                else:
                    others += 1
    except _ZIP_ERRORS as error:
        raise InputError(source.path, f"the zip is damaged or cut off ({error})", place) from None
    if others:
        spectra.dropped.append(f"Left out {others:,} records that are not EI spectra.")


def _check_sizes(source: Source, members: list[zipfile.ZipInfo]) -> None:
    """No member gives more than it declares, so these limits hold."""
    if not members:
        raise InputError(source.path, "the zip holds no file named MSBNK-*.txt")
    largest = max(members, key=lambda member: member.file_size)
    if largest.file_size > MOST_RECORD_BYTES:
        cause = f"it unpacks to more than the {MOST_RECORD_BYTES >> 20} MiB allowed for a record"
        raise InputError(source.path, cause, largest.filename)
    if sum(member.file_size for member in members) > MOST_BYTES:
        raise InputError(source.path, f"it unpacks to more than {MOST_BYTES >> 30} GiB")


def _text(content: bytes) -> str:
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")
