"""A plugin's settings are one frozen dataclass; forms, checks and records all derive from it."""

from __future__ import annotations

import dataclasses
import functools
import math
import re
import types
import typing
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

T = TypeVar("T")

_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}
_TYPE_NAMES = {
    bool: "true or false",
    int: "a whole number",
    float: "a number",
    str: "text",
    Path: "a path",
}


@dataclass(frozen=True)
class NoSettings:
    """The settings of a plugin that has none."""


def setting(
    default: T,
    *,
    help: str,
    unit: str | None = None,
    minimum: float | None = None,
    maximum: float | None = None,
    choices: Sequence[str] | None = None,
) -> T:
    """Declare a field of a settings dataclass.

    Its type is `bool`, `int`, `float`, `str` or `Path`, a `tuple[X, ...]` of one of those, or
    `X | None`. The limits are inclusive.
    """
    described = {"help": help, "unit": unit, "minimum": minimum, "maximum": maximum}
    return dataclasses.field(
        default=default, metadata={**described, "choices": tuple(choices or ())}
    )


@dataclass(frozen=True, kw_only=True)
class SettingInfo:
    """One field of a settings dataclass, as a form or a reference page needs it."""

    name: str
    type: type
    optional: bool
    many: bool
    default: object
    help: str = ""
    unit: str | None = None
    minimum: float | None = None
    maximum: float | None = None
    choices: tuple[str, ...] = ()

    def parse(self, value: object) -> object:
        """Turn text or a plain value into this setting's type. Raises ValueError with the cause."""
        if self.optional and (value is None or str(value).strip().lower() in ("", "none")):
            return None
        if not self.many:
            return self._parse_one(value)
        items = value if isinstance(value, list | tuple) else re.split("[,;]", str(value))
        return tuple(self._parse_one(item) for item in items if str(item).strip())

    def _parse_one(self, value: object) -> object:
        text = str(value).strip()
        try:
            parsed = _TRUTH[text.lower()] if self.type is bool else self.type(text)
        except (KeyError, ValueError):
            hint = " (use a decimal point)" if self.type is float and "," in text else ""
            raise ValueError(f"{text!r} is not {_TYPE_NAMES[self.type]}{hint}") from None
        if self.choices:
            spelled = {choice.lower(): choice for choice in self.choices}
            if text.lower() not in spelled:
                raise ValueError(f"{text!r} is not one of {', '.join(self.choices)}")
            return spelled[text.lower()]
        if self.type in (int, float):
            self._check_range(parsed)
        return parsed

    def _check_range(self, number: float) -> None:
        unit = f" {self.unit}" if self.unit else ""
        if not math.isfinite(number):
            raise ValueError(f"{number} is not a finite number")
        if self.minimum is not None and number < self.minimum:
            raise ValueError(f"{number:g} is below the least value, {self.minimum:g}{unit}")
        if self.maximum is not None and number > self.maximum:
            raise ValueError(f"{number:g} is above the greatest value, {self.maximum:g}{unit}")


def describe_settings(settings_type: type[Any]) -> tuple[SettingInfo, ...]:
    """The fields of a settings dataclass. Raises TypeError if it breaks the rules of `setting`."""
    if not dataclasses.is_dataclass(settings_type):
        raise TypeError(f"its settings, {settings_type!r}, are not a dataclass")
    return _describe_all(typing.cast(type, settings_type))


@functools.cache
def _describe_all(settings_type: type) -> tuple[SettingInfo, ...]:
    """Every command asks for those of every plugin, several times."""
    hints = typing.get_type_hints(settings_type)
    return tuple(_describe(field, hints[field.name]) for field in dataclasses.fields(settings_type))


def _describe(field: dataclasses.Field[Any], hint: Any) -> SettingInfo:
    options = typing.get_args(hint)
    union = typing.get_origin(hint) in (types.UnionType, typing.Union)
    optional = union and len(options) == 2 and type(None) in options
    if optional:
        hint = next(option for option in options if option is not type(None))
    many = typing.get_origin(hint) is tuple
    if many:
        hint = typing.get_args(hint)[0]
    if hint not in _TYPE_NAMES or field.default is dataclasses.MISSING:
        raise TypeError(f"its setting {field.name} needs a default and a supported type")
    return SettingInfo(
        name=field.name,
        type=hint,
        optional=optional,
        many=many,
        default=field.default,
        **field.metadata,
    )


def plain_value(value: object) -> object:
    """A setting's value as JSON can hold it."""
    if isinstance(value, tuple):
        return [plain_value(item) for item in value]
    return str(value) if isinstance(value, Path) else value
