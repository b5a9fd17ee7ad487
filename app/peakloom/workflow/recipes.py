"""The methods and settings that made a project's table, so that a front can use them again."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from peakloom.hookspecs import Plugin
from peakloom.model import Kind, PeakloomError, UsageError
from peakloom.model.settings import plain_value
from peakloom.store import Store
from peakloom.workflow.methods import Settings
from peakloom.workflow.reading import Reader, notes_of
from peakloom.workflow.registry import DEFAULTS, Registry
from peakloom.workflow.searching import search_record
from peakloom.workflow.step_choices import StepChoices
from peakloom.workflow.steps import STEPS, HostStep

METHOD_KINDS = ("processor", "aligner", "reviser", "quantifier")
LIBRARY_FILES = "library_files"

# Each plugin's values by setting, under its kind and name.
PluginValues = Mapping[tuple[str, str], Mapping[str, object]]


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """`keeps_lists` is None unless a run came with a peak list, and then says which one is used."""

    methods: Mapping[str, str] = field(default_factory=dict)
    values: PluginValues = field(default_factory=dict)
    libraries: tuple[Path, ...] = ()
    keeps_lists: bool | None = None

    def options(self) -> dict[str, Any]:
        """For `run`. The project itself remembers the settings of the host's steps."""
        methods = dict(self.methods)
        if self.keeps_lists is not False and methods.get("processor") == DEFAULTS["processor"]:
            del methods["processor"]  # to name one is to prefer it to imported peak lists
        settings = {
            f"{kind}.{plugin}.{name}": value
            for (kind, plugin), values in self.values.items()
            for name, value in values.items()
            if kind != HostStep.kind
        }
        return {**methods, "settings": settings, "libraries": self.libraries}


def recipe_of(project: Path) -> Recipe:
    """That of the current result. A project that does not exist yet has an empty one."""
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
        libraries = store.annotations.get(LIBRARY_FILES) or {}
        # Once other libraries have been searched, the remembered ones are out of date.
        paths = libraries.get("paths", ()) if libraries.get("sources") == _sources(store) else ()
    return Recipe(
        methods={step.kind: step.plugin for step in steps if step.kind in METHOD_KINDS},
        values={(step.kind, step.plugin): step.settings for step in steps},
        libraries=tuple(path for path in map(Path, paths) if path.exists()),
        keeps_lists=any(kept) if kept else None,
    )


def _sources(store: Store) -> object:
    record = store.annotations.get(search_record(store.results.current() or 0))
    return record and record["sources"]


def remember_libraries(project: Path, paths: Sequence[Path]) -> None:
    """Note where the libraries of the search that was just made are."""
    with Store(project, write=True) as store:
        names = [str(path.absolute()) for path in paths]
        store.annotations.put(LIBRARY_FILES, {"paths": names, "sources": _sources(store)})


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
        raise PeakloomError(f"{path}: cannot be written: {error.strerror or error}") from error
