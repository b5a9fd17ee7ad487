"""Turning the names and settings that a run was given into methods."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from peakloom.execution.monitor import Monitor
from peakloom.extensions.binding import Method, Settings
from peakloom.extensions.registry import DEFAULTS, Registry
from peakloom.hookspecs import Aligner, Processor, Quantifier, Reviser, StudyMethod
from peakloom.keys import key_of
from peakloom.store import Store
from peakloom.store.inputs import StoredSample
from peakloom.store.results import Column
from peakloom.workflow.pipeline.imported_alignment import ImportedAlignment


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


@dataclass(frozen=True)
class Methods:
    aligner: Method[Aligner[Any]] | ImportedAlignment
    reviser: Method[Reviser[Any]] | None
    quantifier: Method[Quantifier[Any]]

    def plugins(self) -> list[Method[StudyMethod[Any]]]:
        return [m for m in (self.aligner, self.reviser, self.quantifier) if isinstance(m, Method)]


@dataclass(frozen=True)
class PeakSource:
    """Which peaks stand for a sample: an imported list wins, unless the user chose a processor."""

    processor: Method[Processor[Any]]
    chosen_by_user: bool

    def uses_processor(self, sample: StoredSample) -> bool:
        return bool(sample.signal) and (self.chosen_by_user or not sample.imported_peaks)

    def column(self, sample: StoredSample) -> Column:
        found = key_of(sample.signal, self.processor.key)
        peaks = found if self.uses_processor(sample) else str(sample.imported_peaks)
        return Column(sample.sample, peaks, sample.signal)
