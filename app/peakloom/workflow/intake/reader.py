"""Choosing the importer for a file, and calling it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from peakloom.execution.collecting_context import CollectingContext
from peakloom.extensions.binding import Method, Settings
from peakloom.extensions.registry import Registry
from peakloom.hookspecs import Importer
from peakloom.model import Cancelled, InputError, Kind, PeakloomError, Reading
from peakloom.source import Source

KIND_NAMES = {
    Kind.RUN: "a raw run",
    Kind.PEAKS: "a peak list",
    Kind.LIBRARY: "a library",
    Kind.LADDER: "a ladder",
    Kind.ALIGNMENT: "an alignment",
    Kind.SAMPLES: "a sample sheet",
    Kind.SETTINGS: "a settings file",
    Kind.HITS: "a search's results",
    Kind.TARGETS: "a target list",
}


class Unreadable(InputError):
    """No importer takes the file, but one knows what it is, such as a vendor's closed format."""


@contextmanager
def about(path: Path) -> Iterator[None]:
    """Make sure that an error names the file that it is about."""
    try:
        yield
    except (InputError, Cancelled):
        raise
    except PeakloomError as error:
        raise InputError(path, str(error)) from error


@dataclass(frozen=True)
class Recognised:
    """A file, its importer, and the kind that it appears to be."""

    path: Path
    wanted: Kind | None
    kind: Kind
    importer: Method[Importer[Any]]
    by_content: bool  # or else by its extension alone, as a damaged file may be

    def read(self) -> Reading:
        context, source = CollectingContext(), Source(self.path, wanted=self.wanted)
        with about(self.path), self.importer.blamed():
            reading = self.importer.plugin.read(source, self.importer.settings, context)
            return replace(reading, assumed=(*reading.assumed, *context.warnings))


class Reader:
    def __init__(self, registry: Registry, settings: Settings) -> None:
        self._registry = registry
        self._importers = {plugin: settings.bind(plugin) for plugin in registry.all(Importer)}

    @classmethod
    def installed(cls) -> Reader:
        """With every installed importer, at its default settings."""
        registry = Registry.installed()
        return cls(registry, Settings(registry, []))

    def recognise(self, path: Path, wanted: Kind | None, format: str | None = None) -> Recognised:
        """Raises `InputError` if no importer takes the file. `format` names one to use."""
        forced = self._registry.get(Importer, format) if format else None
        source = Source(path, wanted=wanted)
        if not path.exists():
            raise InputError(path, "there is no such file")
        if not path.is_dir() and not source.head:
            raise InputError(path, "the file is empty")
        claims, failures = self._claims(source, [forced] if forced else list(self._importers))
        by_content = bool(claims)
        if forced:
            claims.setdefault(forced, _likely_kind(forced, wanted))
        if not claims and not path.is_dir():
            by_name = [plugin for plugin in self._importers if source.suffix in plugin.extensions]
            suited = [p for p in by_name if wanted in p.kinds or Kind.RUN in p.kinds]
            if len(candidates := suited or by_name) == 1:
                claims = {candidates[0]: _likely_kind(candidates[0], wanted)}
        if not claims:
            raise _no_format(source, failures)
        best = max(
            claims, key=lambda p: (claims[p] is wanted, p.priority, source.suffix in p.extensions)
        )
        return Recognised(path, wanted, claims[best], self._importers[best], by_content)

    def _claims(
        self, source: Source, importers: list[Importer[Any]]
    ) -> tuple[dict[Importer[Any], Kind], list[PeakloomError]]:
        claims, failures = {}, []
        for plugin in importers:
            try:
                with self._importers[plugin].blamed():
                    if kind := plugin.recognise(source):
                        claims[plugin] = Kind(kind)
            except PeakloomError as error:
                failures.append(error)
        return claims, failures

    def read(self, path: Path, wanted: Kind) -> Reading:
        """Read a file that must be of one kind."""
        try:
            recognised = self.recognise(path, wanted)
        except InputError as error:
            raise InputError(path, f"as {KIND_NAMES[wanted]}, {error.cause}") from error
        reading = recognised.read()
        if getattr(reading, wanted) is None:
            raise InputError(path, f"this is {KIND_NAMES[reading.kind]}, not {KIND_NAMES[wanted]}")
        return reading


def _no_format(source: Source, failures: list[PeakloomError]) -> InputError:
    causes = [e.cause if isinstance(e, InputError) else str(e) for e in failures]
    is_known = any(isinstance(error, InputError) for error in failures)
    if source.path.is_dir() and source.wanted is Kind.PEAKS and not is_known:
        causes.append("name a folder of runs as an input of its own")
    cause = "; ".join(dict.fromkeys(["it is in no format that Peakloom reads", *causes]))
    return (Unreadable if is_known else InputError)(source.path, cause)


def _likely_kind(importer: Importer[Any], wanted: Kind | None) -> Kind:
    return wanted if wanted and wanted in importer.kinds else importer.kinds[0]


def notes_of(path: Path | str, reading: Reading) -> list[str]:
    """What a reader assumed or dropped, as warnings."""
    return [f"{path}: {note}" for note in (*reading.assumed, *reading.dropped)]
