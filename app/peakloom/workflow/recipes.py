"""The methods and settings that made a project's table, so that a front can use them again."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from peakloom.extensions.binding import Settings
from peakloom.extensions.host_steps import STEPS, HostStep
from peakloom.extensions.registry import DEFAULTS, Registry
from peakloom.hookspecs import Plugin
from peakloom.model import Kind, UsageError
from peakloom.model.errors import unwritable
from peakloom.model.settings import plain_value
from peakloom.store import Store
from peakloom.store.annotations import search_record
from peakloom.workflow.reading import Reader, notes_of
from peakloom.workflow.step_choices import StepChoices

METHOD_KINDS = ("processor", "aligner", "reviser", "quantifier")

# Each plugin's values by setting, under its kind and name.
PluginValues = Mapping[tuple[str, str], Mapping[str, object]]


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """`keeps_lists` is None unless a run came with a peak list, and then says which one is used."""

    methods: Mapping[str, str] = field(default_factory=dict)
    values: PluginValues = field(default_factory=dict)
    libraries: tuple[Path, ...] = ()
    keeps_lists: bool | None = None

    def options(self, *, imported: bool = False) -> dict[str, Any]:
        """For `run`. The project itself remembers the settings of the host's steps.

        An `imported` alignment is taken as it is, with no aligner or reviser.
        """
        left_out = ("aligner", "reviser") if imported else ()
        methods = {kind: name for kind, name in self.methods.items() if kind not in left_out}
        if self.keeps_lists is not False and methods.get("processor") == DEFAULTS["processor"]:
            del methods["processor"]  # to name one is to prefer it to imported peak lists
        settings = {
            f"{kind}.{plugin}.{name}": value
            for (kind, plugin), values in self.values.items()
            for name, value in values.items()
            if kind not in (HostStep.kind, *left_out)
        }
        return {**methods, "settings": settings, "libraries": self.libraries}


def recipe_of(project: Path) -> Recipe:
    """That of the current result. A project that does not exist yet has an empty one.

    It has no values for a plugin that is lacking, which matters only if that has to run again.
    """
    if not project.exists():
        return Recipe()
    with Store(project) as store:
        current = next((info for info in store.results.all() if info.current), None)
        steps = [*(current.steps if current else ()), *StepChoices.of(store).records().values()]
        samples = store.inputs.samples()
        kept = [
            column.peaks == imported
            for column in (store.results.columns(current.number) if current else ())
            if column.signal and (imported := samples[column.sample.name].imported_peaks)
        ]
        libraries = libraries_of(store)
    installed = {(p.kind, p.name) for p in (*Registry.installed().all(Plugin), *STEPS)}
    return Recipe(
        methods={step.kind: step.plugin for step in steps if step.kind in METHOD_KINDS},
        values={
            (step.kind, step.plugin): step.settings
            for step in steps
            if (step.kind, step.plugin) in installed
        },
        libraries=libraries,
        keeps_lists=any(kept) if kept else None,
    )


def libraries_of(store: Store) -> tuple[Path, ...]:
    """The files that the current result was searched against, if they are all still there."""
    record = store.annotations.get(search_record(store.results.current() or 0)) or {}
    paths = tuple(map(Path, record.get("paths", ())))
    return paths if all(map(os.path.exists, paths)) else ()


def read_settings(path: Path) -> tuple[PluginValues, list[str]]:
    """The values of each plugin that the file mentions, and what its reader assumed or dropped."""
    registry = Registry.installed()
    reading = Reader(registry, Settings(registry, [])).read(path, Kind.SETTINGS)
    try:
        given = Settings(registry, [reading.settings or {}])
        mentioned = [
            p for p in (*registry.all(Plugin), *STEPS) if given.idle([p]) != given.idle([])
        ]
        values = {(p.kind, p.name): given.bind(p).step.settings for p in mentioned}
    except UsageError as error:
        raise UsageError(f"{path}: {error}") from None
    return values, notes_of(path, reading)


def write_settings(path: Path, settings: Mapping[str, object]) -> None:
    """`KIND.PLUGIN.SETTING` values as TOML, which has JSON's spelling for all but None."""
    tables: dict[str, list[str]] = {}
    for key, value in settings.items():
        table, _, name = key.rpartition(".")
        text = json.dumps("none" if value is None else plain_value(value), ensure_ascii=False)
        tables.setdefault(table, []).append(f"{name} = {text}\n")
    content = "\n".join(f"[{table}]\n{''.join(lines)}" for table, lines in tables.items())
    try:
        path.write_text(content, encoding="utf-8")
    except OSError as error:
        raise unwritable(path, error) from error
