"""Finding plugins. One that fails to load is named, and the rest are used."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, replace
from functools import partial
from importlib.metadata import entry_points
from itertools import groupby
from pathlib import Path
from typing import Any, TypeVar

import pluggy

from peakloom import hookspecs
from peakloom.extensions.contract import (
    KINDS,
    OWN_DISTRIBUTION,
    check_declaration,
    unmet_requirement,
)
from peakloom.extensions.plugin_folder import Provider, open_plugin_folder
from peakloom.extensions.plugin_switches import disabled_plugins
from peakloom.extensions.user_folders import plugin_folder
from peakloom.extensions.wheels import unpacked_folder
from peakloom.hookspecs import Plugin
from peakloom.model import SettingInfo, UsageError
from peakloom.model.settings import describe_settings

PluginT = TypeVar("PluginT", bound=Plugin[Any])

DEFAULTS = {"processor": "auto", "aligner": "auto", "quantifier": "auto", "exporter": "results"}


@dataclass(frozen=True, kw_only=True)
class PluginInfo:
    """A plugin as a list shows it. `origin` is its package, or its file in the plugin folder.

    `kind` is None for a module that failed to load, and for an origin that is disabled.
    """

    kind: str | None
    name: str
    origin: str
    origin_version: str | None = None
    version: str | None = None
    summary: str = ""
    settings: tuple[SettingInfo, ...] = ()
    error: str | None = None
    disabled: bool = False

    @property
    def usable(self) -> bool:
        return not (self.error or self.disabled)


class Registry:
    """The plugins of one piece of work. A new one is empty."""

    def __init__(self, disabled: Collection[str] = ()) -> None:
        self._manager = pluggy.PluginManager("peakloom")
        self._manager.add_hookspecs(hookspecs)
        self._plugins: dict[tuple[str, str], Plugin[Any]] = {}
        self._disabled = disabled
        self.infos: list[PluginInfo] = []

    @classmethod
    def installed(cls) -> Registry:
        """Ours, then other packages', then the plugin folder's. The first keeps its name."""
        disabled = disabled_plugins()
        registry = cls(disabled)
        for provider in (*_installed_packages(), *open_plugin_folder(disabled)):
            registry._take_in(provider)
        return registry

    def _take_in(self, provider: Provider) -> None:
        origin, first = provider.origin, len(self.infos)
        whole = partial(PluginInfo, kind=None, name=origin, origin=origin)
        if origin in self._disabled:
            self.infos.append(whole(disabled=True))
        elif error := provider.error or unmet_requirement(provider.requires):
            self.infos.append(whole(error=error))
        else:
            for entry in provider.entries:
                self.add(partial(provider.load, entry), name=entry.name, origin=origin)
        self.infos[first:] = [
            replace(i, origin_version=provider.version) for i in self.infos[first:]
        ]

    def add(self, load: Callable[[], object], *, name: str, origin: str) -> None:
        """Load one module of hooks, and take in the plugins that it offers."""
        try:
            offered = self._call_hooks(load(), f"{origin}:{name}")
        except (Exception, SystemExit) as error:
            self.infos.append(PluginInfo(kind=None, name=name, origin=origin, error=_cause(error)))
            return
        self.infos.extend(self._admit(kind, plugin, origin) for kind, plugin in offered)

    def _call_hooks(self, module: object, label: str) -> list[tuple[str, Any]]:
        """Each module is asked alone, so that a failure has an owner."""
        self._manager.register(module, label)
        try:
            self._manager.check_pending()
            if not self._manager.get_hookcallers(module):
                raise TypeError("it has no `register_*` function marked with @peakloom.hookimpl")
            return [
                (kind, plugin)
                for kind in KINDS
                for answer in getattr(self._manager.hook, f"register_{kind}s")()
                for plugin in answer
            ]
        finally:
            self._manager.unregister(module)

    def _admit(self, kind: str, plugin: Any, origin: str) -> PluginInfo:
        name = str(getattr(plugin, "name", type(plugin).__name__))
        try:
            check_declaration(kind, plugin)
            settings = describe_settings(plugin.settings)
            if (kind, name) in self._plugins:
                raise TypeError(f"another {kind} already has that name")
        except Exception as error:
            cause = str(error) if isinstance(error, TypeError) else _cause(error)
            return PluginInfo(kind=kind, name=name, origin=origin, error=cause)
        described = {"version": plugin.version, "summary": plugin.summary, "settings": settings}
        info = PluginInfo(kind=kind, name=name, origin=origin, **described)
        if switch_key(info) in self._disabled:
            return replace(info, disabled=True)
        self._plugins[kind, name] = plugin
        return info

    @property
    def failures(self) -> list[str]:
        return [
            f"The plugin {info.name} (from {info.origin}) was not loaded: {info.error}"
            for info in self.infos
            if info.error
        ]

    def all(self, base: type[PluginT]) -> list[PluginT]:
        return [plugin for plugin in self._plugins.values() if isinstance(plugin, base)]

    def get(self, base: type[PluginT], name: str) -> PluginT:
        choices = {plugin.name: plugin for plugin in self.all(base)}
        if name in choices:
            return choices[name]
        if any((i.kind, i.name, i.disabled) == (base.kind, name, True) for i in self.infos):
            raise UsageError(
                f"The {base.kind} {name} is disabled. Enable it in the list of plugins."
            )
        listed = ", ".join(choices) or "none is installed"
        problem = f"There is no {base.kind} called {name!r}. The choices: {listed}."
        raise UsageError("\n".join([problem, *self.failures]))


def _installed_packages() -> Iterator[Provider]:
    providers: dict[str, Provider] = {}
    found = entry_points(group=hookspecs.ENTRY_POINT_GROUP)
    # By package, because each look at its name parses all its metadata.
    for package, entries in groupby(found, lambda entry: entry.dist):
        root = Path(str(package.locate_file("")) if package else "")
        if any(map(root.is_relative_to, (plugin_folder(), unpacked_folder()))):
            continue  # an earlier look into the plugin folder has put it on the path
        origin = package.name if package else "unknown"
        if origin not in providers:
            version, requires = (package.version, package.requires) if package else (None, None)
            providers[origin] = Provider(
                origin=origin, version=version, requires=(*(requires or ()),)
            )
        providers[origin] = replace(
            providers[origin], entries=(*providers[origin].entries, *entries)
        )
    for origin in sorted(providers, key=lambda origin: (origin != OWN_DISTRIBUTION, origin)):
        yield providers[origin]


def _cause(error: BaseException) -> str:
    """A hook or a name that we lack suggests a plugin for a later version."""
    lacking = isinstance(error, pluggy.PluginValidationError) or (
        (isinstance(error, ImportError) and error.name == "peakloom")
        or (isinstance(error, AttributeError) and str(error).startswith("module 'peakloom' "))
    )
    first_line = str(error).partition("\n")[0].split(" in plugin <")[0]
    hint = f". It may be for a later Peakloom: this one has plugin API {hookspecs.API_VERSION}"
    return f"{type(error).__name__}: {first_line}{hint * lacking}"


def origins() -> set[str]:
    """Of every plugin, found without importing any."""
    return {p.origin for p in (*_installed_packages(), *open_plugin_folder(disabled_plugins()))}


def switch_key(info: PluginInfo) -> str:
    """How the list of disabled plugins names it."""
    return f"{info.kind}.{info.name}" if info.kind else info.origin
