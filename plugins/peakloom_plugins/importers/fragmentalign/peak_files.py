"""The peak files of a project home or a result folder."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from peakloom import Context, InputError, Kind, PeakList, Reading, Source
from peakloom_plugins.importers.msp.importer import MspImporter, MspSettings

_SKIP_HINT = re.compile(r" \(msp\.skip_damaged[^)]*\)$")


def entries_of(folder: Path) -> list[Path]:
    """What a folder holds, without hidden files. Nothing, if it is no folder."""
    try:
        entries = sorted(folder.iterdir()) if folder.is_dir() else []
    except OSError as error:
        raise InputError(folder, f"cannot be listed: {error.strerror}") from None
    return [entry for entry in entries if not entry.name.startswith(".")]


def is_peak_file(path: Path) -> bool:
    return path.is_file() and MspImporter().recognise(Source(path, wanted=Kind.PEAKS)) is not None


def sample_of(file_name: str) -> str:
    """The name that the file would give its sample as an input of its own."""
    return unicodedata.normalize("NFC", Path(file_name.removesuffix(".gz")).stem)


def read_peak_files(files: Mapping[str, Path], context: Context) -> Reading:
    """No damaged record can be skipped, since that would renumber the peaks after it."""
    lists: list[PeakList] = []
    assumed: list[str] = []
    dropped: list[str] = []
    for done, (sample, path) in enumerate(files.items()):
        context.progress(done, len(files))
        source = Source(path, wanted=Kind.PEAKS)
        if not source.head.strip():
            lists.append(PeakList((), sample=sample))
            assumed.append(f"{path.name} is empty, so its sample has no peaks.")
            continue
        try:
            reading = MspImporter().read(source, MspSettings(), Context())
        except InputError as error:
            raise InputError(path, _SKIP_HINT.sub("", error.cause), error.place) from None
        if not reading.peaks:
            raise InputError(path, "its records have no retention times ('Synon: RT:')")
        lists.append(replace(reading.peaks[0], sample=sample))
        assumed += [f"{path.name}: {note}" for note in reading.assumed]
        dropped += [f"{path.name}: {note}" for note in reading.dropped]
    return Reading(peaks=lists, assumed=assumed, dropped=dropped)
