"""A library kept in the user's folder, laid out so that it opens without parsing.

The file has a line that marks it, a line of JSON that describes it, and one blob. In that, the
spectra are joined end to end, and each entry's fields are JSON that is decoded only when asked for.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import IO, overload

import numpy as np

from peakloom.drafts import draft_folder
from peakloom.model import InputError, LibraryEntry
from peakloom.model.arrays import Integers, offsets_of
from peakloom.numerics.joined_spectra import JoinedSpectra
from peakloom.store.annotations import ENTRY_FIELDS
from peakloom.store.blobs import Damaged, pack, unpack

SUFFIX = ".pklib"
MARK = b"Peakloom library 1\n"


@dataclass(frozen=True, kw_only=True)
class Label:
    """`source` is where it came from, and `key` a hash of that content."""

    source: str
    key: str
    entries: int
    licences: Mapping[str, int]


class StoredEntries(Sequence[LibraryEntry]):
    def __init__(self, path: Path) -> None:
        with _opened(path) as (_, file):
            arrays = unpack(file.read())[0]
            self.spectra = JoinedSpectra(arrays["offsets"], arrays["mz"], arrays["intensity"])
            self.ri, self.rt_seconds = arrays["ri"], arrays["rt_seconds"]
            self.ionisation = arrays["ionisation"]
            self._text, self._ends = arrays["fields"].tobytes(), arrays["field_offsets"]
        self._decoded: dict[int, LibraryEntry] = {}

    def __len__(self) -> int:
        return len(self.spectra)

    @overload
    def __getitem__(self, at: int) -> LibraryEntry: ...

    @overload
    def __getitem__(self, at: slice) -> list[LibraryEntry]: ...

    def __getitem__(self, at: int | slice) -> LibraryEntry | list[LibraryEntry]:
        if isinstance(at, slice):
            return [self[number] for number in range(len(self))[at]]
        if (at := range(len(self))[at]) not in self._decoded:
            fields = json.loads(self._text[self._ends[at] : self._ends[at + 1]])
            self._decoded[at] = LibraryEntry(**fields, spectrum=self.spectra.spectrum(at))
        return self._decoded[at]


def read_label(path: Path) -> Label:
    with _opened(path) as (label, _):
        return label


def write_library_file(
    path: Path, label: Label, entries: Sequence[LibraryEntry], ionisation: Integers
) -> None:
    """A failure leaves any earlier file whole."""
    spectra = JoinedSpectra.of([entry.spectrum for entry in entries])
    fields = [
        json.dumps(
            {name: getattr(entry, name) for name in ENTRY_FIELDS}
            | {"attributes": dict(entry.attributes)}
        ).encode()
        for entry in entries
    ]
    arrays = vars(spectra) | {
        "ri": np.array([entry.ri for entry in entries], float),
        "rt_seconds": np.array([entry.rt_seconds for entry in entries], float),
        "ionisation": ionisation,
        "fields": np.frombuffer(b"".join(fields), np.uint8),
        "field_offsets": offsets_of(list(map(len, fields))),
    }
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft_folder(path.parent) as folder:
            with (draft := folder / "draft").open("wb") as file:
                file.writelines([MARK, json.dumps(asdict(label)).encode(), b"\n", pack(arrays)])
                file.flush()
                os.fsync(file.fileno())
            draft.replace(path)
    except OSError as error:
        raise InputError(path, f"cannot be written: {error.strerror or error}") from error


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Label, IO[bytes]]]:
    remedy = "Remove it with `peakloom library remove`, and add it again"
    try:
        with path.open("rb") as file:
            if file.read(len(MARK)) != MARK:
                raise InputError(path, f"it is damaged, or from a newer Peakloom. {remedy}")
            yield Label(**json.loads(file.readline())), file
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror or error}") from error
    except (Damaged, ValueError, TypeError, KeyError) as error:
        raise InputError(path, f"it is damaged. {remedy}") from error
