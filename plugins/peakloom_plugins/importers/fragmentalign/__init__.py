"""Readers of FragmentAlign's folders and tables. A single peak file is read by `msp`."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

from peakloom import Context, Importer, InputError, Kind, Reading, Source, setting
from peakloom_plugins.exporters.fragmentalign.names import ALIGNED, PEAK_FOLDERS
from peakloom_plugins.importers.fragmentalign.peak_files import (
    entries_of,
    is_peak_file,
    read_peak_files,
    sample_of,
)
from peakloom_plugins.importers.fragmentalign.result_folder import TABLES, read_result, table_in

UNUSED_ALIGNMENT = "The saved alignment. To use it, give the folder as an alignment."


@dataclass(frozen=True)
class Settings:
    peak_folder: str = setting(
        PEAK_FOLDERS[0], choices=PEAK_FOLDERS, help="Which peak files of a project home to read."
    )


class FolderImporter(Importer[Settings]):
    name = "fragmentalign"
    summary = "A FragmentAlign project home or result folder"
    settings = Settings
    kinds = (Kind.ALIGNMENT, Kind.PEAKS)
    priority = 1

    def recognise(self, source: Source) -> Kind | None:
        if _table_of(source.path):
            return Kind.PEAKS if source.wanted is Kind.PEAKS else Kind.ALIGNMENT
        files = (file for name in PEAK_FOLDERS for file in entries_of(source.path / name))
        if any(map(is_peak_file, files)):
            return Kind.ALIGNMENT if source.wanted is Kind.ALIGNMENT else Kind.PEAKS
        return None

    def read(self, source: Source, settings: Settings, context: Context) -> Reading:
        table = _table_of(source.path)
        if table is None and source.wanted is not Kind.ALIGNMENT:
            return _read_home(source.path, settings.peak_folder, context)
        reading = read_result(table or _only_result(source.path), settings.peak_folder, context)
        if source.wanted is Kind.PEAKS:
            return replace(reading, dropped=[*reading.dropped, UNUSED_ALIGNMENT])
        return reading


def _table_of(path: Path) -> Path | None:
    return path if path.name in TABLES and path.is_file() else table_in(path)


def _results_of(home: Path) -> list[Path]:
    results = home / "results"
    return list(filter(None, map(table_in, (results, *entries_of(results)))))


def _only_result(home: Path) -> Path:
    tables = _results_of(home)
    if not tables:
        raise InputError(home, f"no folder under results has a saved alignment ({ALIGNED})")
    if len(tables) > 1:
        listed = ", ".join(table.parent.relative_to(home).as_posix() for table in tables)
        raise InputError(home, f"it has several saved alignments, so give one of them: {listed}")
    return tables[0]


def _read_home(home: Path, folder: str, context: Context) -> Reading:
    files: dict[str, Path] = {}
    others = [entry for entry in entries_of(home) if entry.name != folder]
    for entry in entries_of(home / folder):
        if not (is_peak_file(entry) or (entry.is_file() and entry.name.startswith("FA_"))):
            others.append(entry)
        elif (first := files.setdefault(sample_of(entry.name), entry)) != entry:
            raise InputError(entry, f"its sample would have the same name as that of {first.name}")
    if not files:
        raise InputError(home, f"{folder} holds no peak file (see fragmentalign.peak_folder)")
    reading = read_peak_files(files, context)
    dropped = [*reading.dropped, *([UNUSED_ALIGNMENT] if _results_of(home) else [])]
    unread = [p for p in others if p != home / "results" and (p.is_file() or entries_of(p))]
    if unread:
        listed = ", ".join(path.relative_to(home).as_posix() for path in unread)
        dropped.append(f"Only the peak files in {folder} were read, and not {listed}.")
    return replace(reading, dropped=dropped)
