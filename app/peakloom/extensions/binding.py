"""Plugins paired with the settings that the user gave."""

from __future__ import annotations

import difflib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar

from peakloom.extensions.host_steps import STEPS
from peakloom.extensions.registry import Registry
from peakloom.hookspecs import Plugin
from peakloom.keys import digest_of, key_of
from peakloom.model import PeakloomError, SettingInfo, Step, UsageError
from peakloom.model.settings import describe_settings, plain_value
from peakloom.surprises import in_plain_words

PluginT = TypeVar("PluginT", bound=Plugin[Any])
PluginT_co = TypeVar("PluginT_co", bound=Plugin[Any], covariant=True)


@dataclass(frozen=True)
class Method(Generic[PluginT_co]):
    plugin: PluginT_co
    settings: Any

    def __str__(self) -> str:
        return f"the {self.plugin.kind} {self.plugin.name}"

    @cached_property
    def step(self) -> Step:
        values = {name: plain_value(value) for name, value in self._values().items()}
        plugin = self.plugin
        return Step(kind=plugin.kind, plugin=plugin.name, version=plugin.version, settings=values)

    @cached_property
    def key(self) -> str:
        """A setting that names a file counts by that file's content."""
        values = {
            name: [
                digest_of(item) if isinstance(item, Path) else item
                for item in (value if isinstance(value, tuple) else [value])
            ]
            for name, value in self._values().items()
        }
        return key_of(self.plugin.kind, self.plugin.name, self.plugin.version, values)

    def _values(self) -> dict[str, object]:
        fields = describe_settings(self.plugin.settings)
        return {info.name: getattr(self.settings, info.name) for info in fields}

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Name this plugin in any error that it does not explain itself."""
        try:
            yield
        except PeakloomError:
            raise
        except (Exception, SystemExit) as error:
            raise PeakloomError(f"{self} failed ({in_plain_words(error)})") from error


class Settings:
    """The user's `PLUGIN.SETTING` values, checked against every installed plugin.

    A name reaches each plugin of that name that has the setting. `KIND.PLUGIN.SETTING` picks one.
    Later values win.
    """

    def __init__(self, registry: Registry, given: Sequence[Mapping[str, object]]) -> None:
        self._known: dict[str, list[tuple[Plugin[Any], SettingInfo]]] = {}
        for plugin in (*registry.all(Plugin), *STEPS):
            for info in describe_settings(plugin.settings):
                name = f"{plugin.name}.{info.name}"
                for spelling in (name, f"{plugin.kind}.{name}"):
                    self._known.setdefault(spelling.lower(), []).append((plugin, info))
        self._given = [pair for values in given for pair in values.items()]
        for name, _ in self._given:
            if _spelling(name) not in self._known:
                raise UsageError(self._unknown(name))

    def _unknown(self, name: str) -> str:
        close = difflib.get_close_matches(_spelling(name), self._known, 1)
        hint = f"Did you mean {close[0]}?" if close else "`peakloom plugins` lists them all."
        return f"There is no setting {name}. {hint}"

    def bind(self, plugin: PluginT, earlier: Mapping[str, object] | None = None) -> Method[PluginT]:
        """`earlier` holds values that count where the user gave none."""
        earlier = earlier or {}
        fields = describe_settings(plugin.settings)
        values = {
            info.name: info.parse(earlier[info.name]) for info in fields if info.name in earlier
        }
        for name, value in self._given:
            for owner, info in self._known[_spelling(name)]:
                if owner is plugin:
                    try:
                        values[info.name] = info.parse(value)
                    except ValueError as error:
                        raise UsageError(f"The setting {name}: {error}.") from None
        try:
            return Method(plugin, plugin.settings(**values))
        except ValueError as error:
            raise UsageError(f"The settings of {plugin.name}: {error}.") from None

    def idle(self, used: Sequence[Plugin[Any]]) -> list[str]:
        """Warnings about settings that belong to none of the plugins in use."""
        return [
            f"The setting {name} has no effect, because its {owners[0][0].kind} is not in use."
            for name, _ in self._given
            if (owners := self._known[_spelling(name)])
            and not any(owner in used for owner, _ in owners)
        ]


def _spelling(name: str) -> str:
    plugin, _, setting = name.strip().lower().rpartition(".")
    return f"{plugin}.{setting.replace('-', '_')}"
