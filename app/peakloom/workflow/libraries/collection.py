"""The libraries that the user keeps, which name any run that is given none."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from peakloom.execution.monitor import Monitor
from peakloom.extensions.binding import Settings
from peakloom.extensions.registry import Registry
from peakloom.extensions.user_folders import library_folder
from peakloom.model import Cancelled, InputError, LibraryEntry, PeakloomError
from peakloom.name_lists import listed, natural_order
from peakloom.store.library_file import SUFFIX, Label, read_label, write_library_file
from peakloom.workflow.intake.reader import Reader
from peakloom.workflow.libraries.sources import LibraryFile

LICENCE_KEYS = ("license", "licence")
LONGEST_NAME = 60


@dataclass(frozen=True)
class OwnLibrary:
    """One that cannot be read has no `label`, and a `problem`."""

    path: Path
    label: Label | None
    problem: str = ""

    @property
    def name(self) -> str:
        return self.path.stem

    @property
    def summary(self) -> str:
        if self.label is None:
            return self.problem
        licences = ", ".join(f"{text} ({n:,})" for text, n in self.label.licences.items())
        origin = f"{self.name}: {self.label.entries:,} entries from {self.label.source}"
        return f"{origin}. Licences: {licences}." if licences else f"{origin}."


def own_libraries() -> list[OwnLibrary]:
    found = []
    for path in sorted(library_folder().glob(f"*{SUFFIX}"), key=lambda p: natural_order(p.name)):
        try:
            found.append(OwnLibrary(path, read_label(path)))
        except InputError as error:
            found.append(OwnLibrary(path, None, str(error)))
    return found


def own_files(warn: Callable[[str], None]) -> list[LibraryFile]:
    """Those that can be read. The others are named."""
    libraries = own_libraries()
    for problem in filter(None, (library.problem for library in libraries)):
        warn(problem)
    return [LibraryFile(own.path, own.label.key) for own in libraries if own.label]


def add_library(
    path: Path, monitor: Monitor, settings: Mapping[str, object] | None = None
) -> OwnLibrary:
    """A file that was added before replaces its earlier copy. No other library is replaced."""
    registry = Registry.installed()
    file = LibraryFile.at(path, Reader(registry, Settings(registry, [settings or {}])))
    source = str(path.resolve())
    earlier = own_libraries()
    for own in earlier:
        if own.label and own.label.key == file.key and own.label.source != source:
            monitor.warn(f"{path.name} is among your libraries already.")
            return own
    name = next((own.name for own in earlier if own.label and own.label.source == source), None)
    return keep(file, name or _free_name(Path(source), earlier), source, monitor)


def keep(file: LibraryFile, name: str, source: str, monitor: Monitor) -> OwnLibrary:
    monitor.progress("Indexing", 0, 1)
    library, notes = file.read()
    for note in notes:
        monitor.warn(f"{name}: {note}")
    if monitor.cancelled():
        raise Cancelled
    licences = dict(Counter(filter(None, map(_licence, library.entries))).most_common())
    label = Label(source=source, key=file.key, entries=len(library.entries), licences=licences)
    path = library_folder() / f"{name}{SUFFIX}"
    write_library_file(path, label, library.entries, library.ionisation)
    monitor.progress("Indexing", 1, 1)
    return OwnLibrary(path, label)


def remove_library(name: str) -> None:
    """Only Peakloom's copy goes. Projects keep their hits."""
    paths = {own.name: own.path for own in own_libraries()}
    if name not in paths:
        there = f"You have {listed(list(paths))}." if paths else "You have none."
        raise PeakloomError(f"There is no library named {name!r}. {there}")
    try:
        paths[name].unlink()
    except OSError as error:
        raise InputError(paths[name], f"cannot be removed: {error.strerror}") from error


def _licence(entry: LibraryEntry) -> str | None:
    return next((x for key, x in entry.attributes.items() if key.lower() in LICENCE_KEYS), None)


def _free_name(path: Path, earlier: list[OwnLibrary]) -> str:
    stem = path.name if path.is_dir() else Path(path.name.removesuffix(".gz")).stem
    stem = stem.lstrip(".")[:LONGEST_NAME] or "library"
    taken = {own.name.casefold() for own in earlier}  # as Windows and macOS compare them
    names = (f"{stem}-{n}" if n > 1 else stem for n in count(1))
    return next(name for name in names if name.casefold() not in taken)
