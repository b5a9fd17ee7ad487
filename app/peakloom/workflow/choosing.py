"""Turning the names and settings that a run was given into methods."""

from __future__ import annotations

from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from peakloom.execution.monitor import Monitor
from peakloom.extensions.binding import Settings
from peakloom.extensions.registry import DEFAULTS, Registry
from peakloom.hookspecs import Aligner, Processor, Quantifier, Reviser
from peakloom.model import Kind, UsageError
from peakloom.store import Store
from peakloom.workflow.peak_finding import PeakSource
from peakloom.workflow.reading import Reader, notes_of
from peakloom.workflow.tabulation import Methods


def load_settings(
    registry: Registry,
    file: str | PathLike[str] | None,
    values: Mapping[str, object],
    monitor: Monitor,
) -> Settings:
    given = Settings(registry, [values])
    if file is None:
        return given
    reading = Reader(registry, given).read(Path(file), Kind.SETTINGS)
    for note in notes_of(Path(file), reading):
        monitor.warn(note)
    try:
        return Settings(registry, [reading.settings or {}, values])
    except UsageError as error:
        raise UsageError(f"{file}: {error}") from None


def choose_source(registry: Registry, given: Settings, processor: str | None) -> PeakSource:
    plugin = registry.get(Processor, processor or DEFAULTS["processor"])
    return PeakSource(given.bind(plugin), chosen_by_user=processor is not None)


def choose_methods(
    registry: Registry,
    given: Settings,
    aligner: str | None,
    reviser: str | None,
    quantifier: str | None,
) -> Methods:
    revises = reviser not in (None, "none")
    return Methods(
        given.bind(registry.get(Aligner, aligner or DEFAULTS["aligner"])),
        given.bind(registry.get(Reviser, str(reviser))) if revises else None,
        given.bind(registry.get(Quantifier, quantifier or DEFAULTS["quantifier"])),
    )


def warn_of_defaults(store: Store, chosen: Mapping[str, object], monitor: Monitor) -> None:
    """A run takes the default for each kind that is not `chosen`, whatever was used before."""
    for info in (info for info in store.results.all() if info.current):
        used = {step.kind: step.plugin for step in info.steps if step.kind in chosen}
        left = [
            f"the {kind} {name}"
            for kind, name in used.items()
            if not chosen[kind] and name != DEFAULTS.get(kind)
        ]
        if Aligner.kind not in used and not chosen[Aligner.kind]:
            left.append("an imported alignment")
        if left:
            monitor.warn(
                f"Result {info.number} was made with {' and '.join(left)}, and stays in the "
                "project. This run was not told to use that again, so it takes the default."
            )
