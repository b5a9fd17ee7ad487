"""Settings as TOML: a table for each plugin, such as `[msp]` or `[aligner.auto]`."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator, Mapping

from peakloom import Context, Importer, InputError, Kind, NoSettings, Reading, Source

_TABLE_OR_DOTTED_KEY = re.compile(r'\s*(?:\[[\w. "-]+\]\s*(?:#.*)?$|"?[\w-]+\.[\w.-]+"?\s*=)')
_PLACE = re.compile(r"(.*) \(at (line \d+, column \d+)\)")
_DECIMAL_COMMA = re.compile(r"=\s*-?\d+,\d")


class SettingsImporter(Importer[NoSettings]):
    name = "settings"
    summary = "Plugins' settings as TOML"
    kinds = (Kind.SETTINGS,)
    extensions = (".toml",)
    priority = -1  # instruments write INI files that start in the same way

    def recognise(self, source: Source) -> Kind | None:
        lines = (line for line in source.head_text.split("\n") if line.strip()[:1] not in "#")
        return Kind.SETTINGS if _TABLE_OR_DOTTED_KEY.match(next(lines, "")) else None

    def read(self, source: Source, settings: NoSettings, context: Context) -> Reading:
        assumed: list[str] = []
        empty = source.path.is_file() and not source.head
        values: dict[str, object] = {}
        for key, value in _flatten(_parse(source, "" if empty else source.text(assumed))):
            if "." not in key:
                raise InputError(source.path, f"{key} needs its plugin above it, such as [auto]")
            if key in values:
                raise InputError(source.path, f"{key} is set twice")
            values[key] = value
        return Reading(settings=values, assumed=assumed)


def _parse(source: Source, text: str) -> Mapping[str, object]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        located = _PLACE.fullmatch(str(error))
        cause, place = located.groups() if located else (str(error), None)
        hint = "; numbers need a decimal point" if _DECIMAL_COMMA.search(text) else ""
        raise InputError(source.path, f"is not valid TOML ({cause}){hint}", place) from None


def _flatten(table: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
