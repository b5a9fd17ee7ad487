"""A library as a search or the window takes it: any importer's file, or one that the user keeps."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from peakloom.analysis.identification.catalogue import Catalogue
from peakloom.model import InputError, Kind
from peakloom.store.library_file import SUFFIX, StoredEntries, read_label
from peakloom.workflow.intake.inputs import origin_of
from peakloom.workflow.intake.reader import KIND_NAMES, Reader, Recognised


@dataclass(frozen=True)
class LibraryFile:
    """`key` is a hash of its content. A library that the user keeps needs no `importer`."""

    path: Path
    key: str
    importer: Recognised | None = None

    @classmethod
    def at(cls, path: Path, reader: Reader) -> LibraryFile:
        if path.suffix == SUFFIX:
            return cls(path, read_label(path).key)
        file = reader.recognise(path, Kind.LIBRARY)
        if Kind.LIBRARY not in file.importer.plugin.kinds or file.kind is Kind.RUN:
            raise InputError(path, f"this is {KIND_NAMES[file.kind]}, not a library")
        return cls(path, origin_of(file).key, file)

    @property
    def name(self) -> str:
        return self.path.name if self.importer else self.path.stem

    def read(self) -> tuple[Catalogue, list[str]]:
        """Also what the importer assumed or dropped."""
        if self.importer is None:
            stored = StoredEntries(self.path)
            columns = ("spectra", "ri", "rt_seconds", "ionisation")
            values = {column: getattr(stored, column) for column in columns}
            return Catalogue(name=self.name, entries=stored, **values), []
        reading = self.importer.read()
        if reading.library is None:
            raise InputError(self.path, f"this is {KIND_NAMES[reading.kind]}, not a library")
        return Catalogue.of(self.name, reading.library.entries), [
            *reading.assumed,
            *reading.dropped,
        ]
