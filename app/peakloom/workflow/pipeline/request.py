"""The arguments of `run` that its plan is made from, each in one form."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

AnyPath = str | PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Request:
    """`ladders` are by batch, with None for the whole study."""

    project: Path
    inputs: Sequence[Path]
    out: Path | None
    sheet: Path | None
    libraries: Sequence[Path]
    no_library: bool
    hits: Path | None
    targets: Path | None
    ladders: Mapping[str | None, Path]
    alignment: Path | None
    format: str | None
    processor: str | None
    aligner: str | None
    reviser: str | None
    quantifier: str | None
    settings: Mapping[str, object]
    settings_file: Path | None
    replace: bool
    force: bool
    remove: Sequence[str]
    on_cluster: bool

    @property
    def given_files(self) -> list[Path]:
        """All that are read, but for the samples' own."""
        single = self.sheet, self.alignment, self.settings_file, self.hits, self.targets
        return [*filter(None, single), *self.libraries, *self.ladders.values()]

    @property
    def other_files(self) -> list[Path]:
        """Those that have a purpose already, so that they are no inputs when a folder has them."""
        return [*filter(None, (self.project, self.out)), *self.given_files]

    @property
    def chosen(self) -> dict[str, object]:
        """By kind of method, what the user chose; None where the default is left."""
        return {
            "processor": self.processor,
            "aligner": self.aligner or self.alignment,
            "reviser": self.reviser,
            "quantifier": self.quantifier,
        }


def optional_path(given: AnyPath | None) -> Path | None:
    return Path(given) if given else None


def path_list(given: AnyPath | Iterable[AnyPath]) -> list[Path]:
    return list(map(Path, [given] if isinstance(given, str | PathLike) else given))


def paths_by_batch(given: AnyPath | Mapping[str, AnyPath] | None) -> dict[str | None, Path]:
    by_batch: Mapping[Any, AnyPath | None] = given if isinstance(given, Mapping) else {None: given}
    return {batch: Path(path) for batch, path in by_batch.items() if path}
