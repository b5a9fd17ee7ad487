"""What an output may replace.

Never a project, one of its inputs, or a run. Any other file only if it is empty or of the kind
being written, unless the user forces it.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from peakloom.drafts import check_not_in_use
from peakloom.model import InputError, Kind, PeakloomError
from peakloom.model.errors import unwritable
from peakloom.source import Source
from peakloom.store.file import APPLICATION_ID
from peakloom.workflow.intake.reader import Reader
from peakloom.workflow.results.input_files import InputFile, InputFiles

# Whether a file is of the kind being written; None while that cannot be told.
KindTest = Callable[[Path], bool | None]

_PROJECT_HEADER = re.compile(rb"SQLite format 3\0.{52}" + APPLICATION_ID.to_bytes(4), re.DOTALL)
_PROJECT_COMPANION = re.compile(r"\.peakloom-(journal|lock|draft)$", re.IGNORECASE)
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[0-9¹²³]) *(\.|$)", re.IGNORECASE)
_FIRST_WORD = re.compile(r"\W*\w*")
MAGIC_BYTES = 4


class Protected(PeakloomError):
    """Not even `force` replaces it."""

    def __init__(self, path: Path, what: str) -> None:
        super().__init__(
            f"{path}: this is {what}, which is never written over. Choose another place."
        )


class Guard:
    def __init__(
        self, project: Path | None, inputs: Iterable[InputFile] = (), *, force: bool = False
    ) -> None:
        self._project = project
        self._inputs = InputFiles(inputs)
        self._force = force

    def check_folder(self, folder: Path) -> None:
        """Raise unless files may be put there. It need not exist."""
        self._check_place(folder)
        if blocking := next((p for p in (folder, *folder.parents) if _is_no_folder(p)), None):
            raise PeakloomError(f"{blocking}: this is a file, and the results need a folder.")
        if folder.is_dir() and self._is_run(folder):
            raise Protected(folder, "a raw run")

    def check_file(self, file: Path, is_of_kind: KindTest) -> None:
        """Raise unless a file may be written there. One that cannot be judged yet passes."""
        self._check_place(file)
        if file.is_dir():
            raise PeakloomError(f"{file}: cannot be written: it is a folder. Name a file.")
        if not file.exists():
            return
        if not file.is_file():
            raise Protected(file, "a device or a pipe")
        check_not_in_use(file)
        filled = file.stat().st_size > 0
        of_kind = filled and is_of_kind(file)
        self._check_content(file, of_kind)
        if filled and of_kind is False and not self._force:
            raise PeakloomError(
                f"{file}: this file exists, and is no earlier output of this kind. Choose another "
                "place, or replace it with --force."
            )

    def is_left_over(self, file: Path, is_of_kind: KindTest) -> bool:
        """Whether an earlier export wrote it and nothing needs it, so that it may be removed."""
        if not file.is_file():
            return False
        try:
            if not is_of_kind(file):
                return False
            self._check_place(file)
            self._check_content(file, of_kind=True)
        except Protected:
            return False
        check_not_in_use(file)
        return True

    def _check_place(self, path: Path) -> None:
        if sys.platform == "win32" and any(map(_DEVICE.match, path.parts)):
            raise PeakloomError(f"{path}: Windows keeps this name for a device. Choose another.")
        with suppress(FileNotFoundError, NotADirectoryError):
            path.stat()  # a loop of links is an OSError here, but not in `resolve`
        real = path.resolve()
        if self._project and _is_same(real, self._project.resolve()):
            raise Protected(path, "the project itself")
        if _PROJECT_COMPANION.search(real.name):
            raise Protected(path, "part of a project")
        # A folder counts by all that it holds, so even a new file in it would change it.
        for folder in (real, *real.parents):
            if folder.is_dir() and self._inputs.at(folder):
                inside = f"inside {folder}, " * (folder != real)
                raise Protected(path, f"{inside}an input of the project")

    def _check_content(self, file: Path, of_kind: bool | None) -> None:
        size = file.stat().st_size
        # An input's name is free again once the user has let an export take it.
        if (found := self._inputs.at(file)) and (of_kind is False or found.size in (None, size)):
            raise Protected(file, "an input of the project")
        foreign = size > 0 and of_kind is False
        if _PROJECT_HEADER.match(_head(file)) or (foreign and file.suffix.lower() == ".peakloom"):
            raise Protected(file, "a Peakloom project")
        if size and self._is_run(file):
            raise Protected(file, "a raw run")
        if foreign and (run := next(filter(self._is_run, file.resolve().parents), None)):
            raise Protected(file, f"part of the raw run {run}")

    def _is_run(self, path: Path) -> bool:
        try:
            found = self._reader.recognise(path, Kind.RUN)
        except InputError:
            return False
        return found.by_content and found.kind is Kind.RUN

    @cached_property
    def _reader(self) -> Reader:
        return Reader.installed()


def check_confirmed(file: Path) -> None:
    """For a file that the user has agreed to replace, as in a dialog for saving."""
    try:
        Guard(None, force=True).check_file(file, lambda _: False)
    except OSError as error:
        raise unwritable(file, error) from error


def begins_alike(file: Path, draft: Path) -> bool:
    """The test of kind where no better is known: the same first word, or the same first bytes."""
    texts = Source(file).head_text, Source(draft).head_text
    if all(texts):
        old, new = (re.sub(r"\d+", "0", _FIRST_WORD.findall(text)[0]) for text in texts)
        return old == new
    return _head(file)[:MAGIC_BYTES] == _head(draft)[:MAGIC_BYTES]


def _head(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(100)


def _is_same(first: Path, second: Path) -> bool:
    return first == second or (first.exists() and second.exists() and first.samefile(second))


def _is_no_folder(path: Path) -> bool:
    return path.exists() and not path.is_dir()
