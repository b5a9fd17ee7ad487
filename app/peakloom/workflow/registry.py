"""Finding plugins. One that fails to load is named, and the rest are used."""

from __future__ import annotations

import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Any, TypeVar

import pluggy

from peakloom import hookspecs
from peakloom.hookspecs import Aligner, Exporter, Importer, Plugin, Processor, Quantifier, Reviser
from peakloom.model import SettingInfo, Step, UsageError
from peakloom.model.settings import describe_settings, plain_value
from peakloom.workflow.steps import STEPS

PluginT = TypeVar("PluginT", bound=Plugin[Any])

KINDS: dict[str, type[Plugin[Any]]] = {
    base.kind: base for base in (Importer, Processor, Aligner, Reviser, Quantifier, Exporter)
}
OWN_DISTRIBUTION = "peakloom"
DEFAULTS = {"processor": "auto", "aligner": "auto", "quantifier": "auto", "exporter": "results"}


@dataclass(frozen=True, kw_only=True)
class PluginInfo:
    """A plugin as a list shows it. Where `error` says why one did not load, `kind` may be None."""

    kind: str | None
    name: str
    origin: str
    version: str | None = None
    summary: str = ""
    settings: tuple[SettingInfo, ...] = ()
    error: str | None = None


class Registry:
    """The plugins of one piece of work. A new one is empty."""

    def __init__(self) -> None:
        self._manager = pluggy.PluginManager("peakloom")
        self._manager.add_hookspecs(hookspecs)
        self._plugins: dict[tuple[str, str], Plugin[Any]] = {}
        self.infos: list[PluginInfo] = []

    @classmethod
    def installed(cls) -> Registry:
        """Every plugin named in the entry-point group. Ours load first and keep their names."""
        registry = cls()
        found = entry_points(group=hookspecs.ENTRY_POINT_GROUP)
        named = [(entry.dist.name if entry.dist else "unknown", entry) for entry in found]
        named.sort(key=lambda pair: (pair[0] != OWN_DISTRIBUTION, pair[0]))
        for distribution, entry in named:
            registry.add(entry.load, name=entry.name, origin=distribution)
        return registry

    def add(self, load: Callable[[], object], *, name: str, origin: str) -> None:
        """Load one module of hooks, and take in the plugins that it offers."""
        try:
            offered = self._call_hooks(load(), f"{origin}:{name}")
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}"
            self.infos.append(PluginInfo(kind=None, name=name, origin=origin, error=cause))
            return
        self.infos.extend(self._admit(kind, plugin, origin) for kind, plugin in offered)

    def _call_hooks(self, module: object, label: str) -> list[tuple[str, Any]]:
        """Each module is asked alone, so that a failure has an owner."""
        self._manager.register(module, label)
        try:
            self._manager.check_pending()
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
            self._check(kind, plugin)
            settings = describe_settings(plugin.settings)
        except (TypeError, NameError) as error:
            return PluginInfo(kind=kind, name=name, origin=origin, error=str(error))
        self._plugins[kind, name] = plugin
        described = {"version": plugin.version, "summary": plugin.summary, "settings": settings}
        return PluginInfo(kind=kind, name=name, origin=origin, **described)

    def _check(self, kind: str, plugin: object) -> None:
        if not isinstance(plugin, KINDS[kind]):
            raise TypeError(f"it is not an instance of peakloom.{KINDS[kind].__name__}")
        if plugin.api_version != hookspecs.API_VERSION:
            raise TypeError(
                f"it was written for plugin API {plugin.api_version}, and this Peakloom has "
                f"API {hookspecs.API_VERSION}"
            )
        for attribute in ("name", "kinds") if isinstance(plugin, Importer) else ("name",):
            if not getattr(plugin, attribute, None):
                raise TypeError(f"it does not set `{attribute}`")
        try:
            pickle.dumps(plugin)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise TypeError(f"it cannot be sent to a worker process ({error})") from None
        if (kind, plugin.name) in self._plugins:
            raise TypeError(f"another {kind} already has that name")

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
        listed = ", ".join(choices) or "none is installed"
        problem = f"There is no {base.kind} called {name!r}. The choices: {listed}."
        raise UsageError("\n".join([problem, *self.failures]))


def list_plugins() -> list[PluginInfo]:
    """Every installed plugin with its settings, every one that failed, and the host's steps.

    The kinds come in the order in which they work, each with its default first.
    """
    steps = [
        PluginInfo(
            kind=step.kind,
            name=step.name,
            origin=OWN_DISTRIBUTION,
            version=step.version,
            summary=step.summary,
            settings=describe_settings(step.settings),
        )
        for step in STEPS
    ]
    infos = [*Registry.installed().infos, *steps]
    kinds = [*(kind for kind in KINDS if kind != Exporter.kind), STEPS[0].kind, Exporter.kind, None]
    return sorted(infos, key=lambda info: (kinds.index(info.kind), not is_default(info)))


def is_default(info: PluginInfo) -> bool:
    return not info.error and DEFAULTS.get(str(info.kind)) == info.name


def changed_settings(step: Step, plugins: Sequence[PluginInfo]) -> dict[str, object]:
    """Those that differ from today's defaults: all of them, if the plugin is not installed."""
    defaults = {
        setting.name: plain_value(setting.default)
        for info in plugins
        if (info.kind, info.name) == (step.kind, step.plugin)
        for setting in info.settings
    }
    return {
        name: value
        for name, value in step.settings.items()
        if (name, value) not in defaults.items()
    }
