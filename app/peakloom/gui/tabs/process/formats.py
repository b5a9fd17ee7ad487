"""Which importers a study's files need, so that only their settings are offered."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from peakloom.gui.document import Document
from peakloom.gui.state import NewStudy
from peakloom.model import Kind
from peakloom.workflow.intake.judge import recognised
from peakloom.workflow.intake.reader import Reader, Recognised


@dataclass(frozen=True)
class Formats:
    """`importers` are those of the files that are yet to be read."""

    reader: Reader
    importers: frozenset[str]
    has_runs: bool

    def readers_of(self, paths: Iterable[Path]) -> frozenset[str]:
        return _names(recognised(path, self.reader, None) for path in paths)


def formats_of(document: Document | None, new: NewStudy | None) -> Formats:
    """It looks into the files, so call it in the background."""
    reader, paths, has_runs = Reader.installed(), list(new.inputs if new else ()), False
    if document and not new:
        paths = document.unfinished.inputs if document.unfinished else []
        has_runs = document.result is None or any(document.result.study.has_signal)
    files = [recognised(path, reader, kind) for path in paths for kind in (None, Kind.PEAKS)]
    has_runs |= any(file and file.kind is Kind.RUN for file in files)
    return Formats(reader, _names(files), has_runs or bool(new and new.project.exists()))


def _names(files: Iterable[Recognised | None]) -> frozenset[str]:
    return frozenset(file.importer.plugin.name for file in files if file)
