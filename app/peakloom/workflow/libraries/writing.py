"""Writing library entries as MSP, so that a failure leaves the earlier file whole."""

from __future__ import annotations

import os
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from peakloom.drafts import draft_folder
from peakloom.model import Feature, InputError, LibraryEntry, PeakloomError
from peakloom.workflow.libraries.browsing import OpenLibrary, open_library

SUFFIX = ".msp"
# What the MSP reader keeps under another key than the file's. None must not be written twice.
FILE_KEYS = {"name": "Synon", "nist codes": "Synon", "num peaks": None}


def entry_of(feature: Feature) -> LibraryEntry:
    if not (feature.name and feature.spectrum):
        lack = "spectrum" if feature.name else "name. Name it in the Peaks tab first"
        raise PeakloomError(f"Feature {feature.number} has no {lack}.")
    return LibraryEntry(
        name=feature.name,
        spectrum=feature.spectrum,
        ri=feature.ri,
        rt_seconds=feature.rt_seconds,
        inchikey=feature.inchikey,
        formula=feature.formula,
    )


def write_library(path: Path, entries: Iterable[LibraryEntry]) -> None:
    with _draft_of(path) as draft, draft.open("w", encoding="utf-8", errors="replace") as file:
        file.writelines(map(_record, entries))


def add_entry(path: Path, entry: LibraryEntry) -> OpenLibrary:
    """Append to an MSP file, or start one. What it holds stays as it is, byte for byte."""
    with _draft_of(path) as draft:
        before = len(open_library(path).entries) if path.exists() else 0
        earlier = path.read_bytes() if path.exists() else b""
        record = "\n" * bool(earlier) + "\n" * (earlier[-1:] not in b"\n") + _record(entry)
        if b"\r\n" in earlier:
            record = record.replace("\n", "\r\n")
        draft.write_bytes(earlier + record.encode("utf-8", "replace"))
        try:
            after = open_library(draft)
        except InputError:
            after = OpenLibrary(path.name, ())
        if len(after.entries) != before + 1 or not _is_plain(earlier, record):
            raise InputError(
                path, "it is not plain MSP in UTF-8. Export the library, and add to the export"
            )
    return replace(after, path=path)


def _is_plain(earlier: bytes, record: str) -> bool:
    """Two encodings in one file would garble the names in one of them."""
    return record.isascii() or earlier.decode("utf-8", "ignore").encode() == earlier


@contextmanager
def _draft_of(path: Path) -> Iterator[Path]:
    if path.suffix.lower() != SUFFIX:
        raise InputError(path, f"libraries are written as MSP, so the name must end in {SUFFIX}")
    target = path.resolve()
    try:
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(path, "cannot be written: it is read-only")
        with draft_folder(target.parent) as folder:
            draft = folder / path.name
            yield draft
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
    except OSError as error:
        raise InputError(path, f"cannot be written: {error.strerror or error}") from error


def _record(entry: LibraryEntry) -> str:
    own = {
        "Name": entry.name,
        "Formula": entry.formula,
        "InChIKey": entry.inchikey,
        "CAS#": entry.cas,
        "RI": entry.ri and f"{entry.ri:.2f}",
        "RetentionTime": entry.rt_seconds and f"{entry.rt_seconds / 60:.5f}",  # for MS-DIAL
        "RTINSECONDS": entry.rt_seconds and f"{entry.rt_seconds:.3f}",
    }
    fields = [(key, str(value)) for key, value in own.items() if value]
    written = {key.casefold() for key, _ in fields}
    for key, value in entry.attributes.items():
        if (spelled := FILE_KEYS.get(key.casefold(), key)) and spelled.casefold() not in written:
            fields += [(spelled, line) for line in value.splitlines()]
    fields.append(("Num Peaks", str(len(entry.spectrum))))
    lines = [" ".join(f"{key}: {value}".split()) for key, value in fields]
    ions = zip(entry.spectrum.mz.round(5).tolist(), entry.spectrum.intensity.tolist(), strict=True)
    return "\n".join([*lines, *(f"{mz:.10g} {height:.7g}" for mz, height in ions)]) + "\n\n"
