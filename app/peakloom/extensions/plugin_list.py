"""Describing the plugins to a person."""

from __future__ import annotations

from collections.abc import Sequence

from peakloom.extensions.contract import KINDS, OWN_DISTRIBUTION
from peakloom.extensions.host_steps import STEPS
from peakloom.extensions.registry import DEFAULTS, PluginInfo, Registry
from peakloom.hookspecs import Exporter
from peakloom.model import Step
from peakloom.model.settings import describe_settings, plain_value


def list_plugins() -> list[PluginInfo]:
    """Every plugin with its settings, also those that failed or are disabled, and our own steps.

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
    return info.usable and DEFAULTS.get(str(info.kind)) == info.name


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
