"""The files that a project was made from, remembered so that no export replaces one."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from peakloom.extensions.binding import Method
from peakloom.keys import digest_of
from peakloom.model.settings import describe_settings
from peakloom.store import Store
from peakloom.store.annotations import search_record

PROPERTY = "input_files"

Identity = tuple[int, int] | str


@dataclass(frozen=True)
class InputFile:
    """A file or folder. `size` is what it had when it was read, if that is known.

    With a `digest`, it has gone from `path`, and is known by its name and content.
    """

    path: Path
    size: int | None = None
    digest: str | None = None


class InputFiles:
    """Finds an input under any of its names: through a link, or in other letter case."""

    def __init__(self, files: Iterable[InputFile]) -> None:
        files = list(files)
        self._gone = {(file.path.name, file.digest) for file in files if file.digest}
        self._present = {key: file for file in files if (key := _identity(file.path))}

    def at(self, path: Path) -> InputFile | None:
        if (key := _identity(path)) is None:
            return None
        if key in self._present:
            return self._present[key]
        digests = [digest for name, digest in self._gone if name == path.name]
        return InputFile(path) if digests and digest_of(path) in digests else None


def _identity(path: Path) -> Identity | None:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    # Some network and cloud drives number every file 0.
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(path.resolve())


def files_in_settings(methods: Iterable[Method[Any]]) -> list[Path]:
    values = [
        getattr(method.settings, info.name)
        for method in methods
        for info in describe_settings(method.plugin.settings)
        if info.type is Path
    ]
    return [path for x in values for path in (x if isinstance(x, tuple) else [x]) if path]


def remember_inputs(store: Store, paths: Iterable[Path]) -> None:
    """Each also by its way from the project, which still holds when both are moved together."""
    record = dict(store.annotations.get(PROPERTY) or {})
    folder = store.connection.path.resolve().parent
    for path in map(Path.resolve, paths):
        with suppress(OSError, ValueError):  # it has gone, or is on another drive
            size = path.stat().st_size if path.is_file() else None
            record[str(path)] = size
            record[Path(os.path.relpath(path, folder)).as_posix()] = size
    store.annotations.put(PROPERTY, record)


def inputs_of(store: Store) -> list[InputFile]:
    """Of two for one file, the later counts. Older projects know only samples and libraries."""
    files = []
    for origin in store.inputs.origins().values():
        gone = not os.path.exists(origin.path)  # noqa: PTH110, which never raises
        files.append(InputFile(Path(origin.path.replace("\\", "/")), digest=origin.digest * gone))
    for info in store.results.all():
        search = store.annotations.get(search_record(info.number)) or {}
        files += (InputFile(Path(path)) for path in search.get("paths", ()))
    folder = store.connection.path.resolve().parent
    record = store.annotations.get(PROPERTY) or {}
    return [*files, *(InputFile(folder / path, size) for path, size in record.items())]


def sources_of(store: Store, number: int) -> dict[str, Path]:
    """For each sample of a result, its run or else its peak list, if that is still in its place."""
    origins = store.inputs.origins()
    paths = {
        column.sample.name: Path(origins[column.signal or column.peaks].path)
        for column in store.results.columns(number)
    }
    return {name: path for name, path in paths.items() if path.is_absolute() and _identity(path)}
