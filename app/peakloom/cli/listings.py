"""What `inspect` and `plugins` print."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict

from peakloom.extensions.plugin_list import is_default
from peakloom.extensions.registry import switch_key
from peakloom.model import Calibration, SettingInfo
from peakloom.model.settings import plain_value
from peakloom.workflow import PluginInfo


def summary_lines(summary: Mapping[str, object]) -> Iterator[str]:
    for name, value in summary.items():
        if isinstance(value, dict):
            yield from summary_lines(value)
            continue
        for item in value if isinstance(value, list) else [value]:
            text = f"{item:.10g}" if isinstance(item, float) else item
            yield f"{name.replace('_', ' ') + ':':<18} {'unknown' if item is None else text}"


def ladder_record(found: Calibration) -> dict[str, object]:
    markers = [
        {"name": m.name, "rt_seconds": m.rt_seconds, "ri": m.ri} for m in found.ladder.markers
    ]
    return {"scale": found.scale, "markers": markers}


def ladder_lines(found: Calibration) -> Iterator[str]:
    """Tab-separated, so that it can be saved, corrected and given as `--ladder`."""
    yield "Name\tRT (min)\tRI"
    yield from (
        f"{m.name or ''}\t{m.rt_seconds / 60:.4f}\t{m.ri:.10g}" for m in found.ladder.markers
    )


def plugin_record(info: PluginInfo) -> dict[str, object]:
    settings = [
        asdict(s) | {"type": s.type.__name__.lower(), "default": plain_value(s.default)}
        for s in info.settings
    ]
    return vars(info) | {"settings": settings, "default": is_default(info)}


def plugin_lines(infos: Sequence[PluginInfo]) -> Iterator[str]:
    working = [info for info in infos if info.usable]
    for kind in dict.fromkeys(info.kind for info in working):
        yield f"{str(kind).capitalize()}s"
        for info in (info for info in working if info.kind == kind):
            label = f"{info.name} (default)" if is_default(info) else info.name
            yield f"  {label:<18} {info.summary} (version {info.version}, from {info.origin})"
            for setting in info.settings:
                yield f"      {info.name}.{_setting_line(setting)}"
    if failed := [info for info in infos if info.error]:
        yield "Not loaded"
        yield from (f"  {info.name} (from {info.origin}): {info.error}" for info in failed)
    if disabled := [info for info in infos if info.disabled]:
        yield "Disabled"
        yield from (f"  {switch_key(info)}" for info in disabled)


def _setting_line(setting: SettingInfo) -> str:
    default = "none" if setting.default is None else plain_value(setting.default)
    facts = [
        setting.unit,
        " | ".join(setting.choices),
        setting.minimum is not None and f"at least {setting.minimum:g}",
        setting.maximum is not None and f"at most {setting.maximum:g}",
    ]
    limits = ", ".join(fact for fact in facts if fact)
    return f"{setting.name}={default}{f' ({limits})' if limits else ''}: {setting.help}"
