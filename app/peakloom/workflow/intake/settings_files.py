"""Reading and writing files of settings."""

from __future__ import annotations

import json
from collections.abc import Mapping
from os import PathLike
from pathlib import Path

from peakloom.execution.monitor import Monitor
from peakloom.extensions.binding import Settings
from peakloom.extensions.host_steps import STEPS
from peakloom.extensions.registry import Registry
from peakloom.hookspecs import Plugin
from peakloom.model import Kind, UsageError
from peakloom.model.errors import unwritable
from peakloom.model.settings import plain_value
from peakloom.workflow.intake.reader import Reader, notes_of

# Each plugin's values by setting, under its kind and name.
PluginValues = Mapping[tuple[str, str], Mapping[str, object]]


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
