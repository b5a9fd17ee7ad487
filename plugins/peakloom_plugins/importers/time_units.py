"""Retention times in files that may or may not state their unit."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from peakloom import setting
from peakloom_plugins.importers.numbers import parse_number

UnitRule = Callable[[Iterable[float]], str | None]

SECONDS_PER = {"seconds": 1.0, "minutes": 60.0}
# Hardly a GC run lasts over 150 minutes, and none five hours. Between them a range proves nothing.
MINUTES_UP_TO = 150.0
SECONDS_FROM = 300.0
MAX_TIME = 1e9  # in either unit; a larger number is damage, and could overflow

_UNIT = r"(s|secs?|seconds?|mins?|minutes?)"
_TIME = re.compile(rf"{_UNIT}?\s*(.*?)\s*(?:\(?{_UNIT}\.?\)?)?", re.IGNORECASE)
_LONGEST_TIME = 80  # characters; the pattern is slow on long runs of spaces


@dataclass(frozen=True)
class TimeSettings:
    time_unit: str = setting(
        "auto",
        choices=("auto", "minutes", "seconds"),
        help="The unit of retention times that state none. With auto, it is inferred if it can be.",
    )


class Time(NamedTuple):
    """`unit` is a key of `SECONDS_PER`, or None where the file does not say."""

    value: float
    unit: str | None

    def seconds(self, default_unit: str | None) -> float | None:
        unit = self.unit or default_unit
        return self.value * SECONDS_PER[unit] if unit else None


def split_unit(text: str) -> tuple[str, str | None]:
    """The text without the unit that stands on either side of it, and that unit."""
    parts = _TIME.fullmatch(text.strip()) if len(text) <= _LONGEST_TIME else None
    if parts is None or not (stated := parts[1] or parts[3]):
        return text, None
    return parts[2], "minutes" if stated[0] in "mM" else "seconds"


def parse_time(text: str, unit: str | None = None) -> Time | None:
    """A number with an optional unit on either side. Raises ValueError with the cause.

    None stands for a missing time, which writers also mark with 0 or -1.
    """
    number, stated = split_unit(text)
    unit = stated or unit
    # Nobody groups the thousands of a retention time, so a lone comma is a decimal mark.
    value = parse_number(number, "," if "," in number else ".")
    if value is not None and value > MAX_TIME:
        raise ValueError(f"{value:g} is not a time")
    return None if value is None or value <= 0 else Time(value, unit)


def unit_from_range(values: Iterable[float]) -> str | None:
    """The unit that a GC run's latest time suggests, or None if either is plausible."""
    latest = max(values)
    if latest <= MINUTES_UP_TO:
        return "minutes"
    return "seconds" if latest >= SECONDS_FROM else None


def seconds_if_large(values: Iterable[float]) -> str | None:
    """For formats that LC-MS shares, where a whole run may take under 150 seconds."""
    return "seconds" if max(values) >= SECONDS_FROM else None


def infer_unit(
    values: Sequence[float], importer: str, assumed: list[str], rule: UnitRule = unit_from_range
) -> str:
    """The unit by `rule`, explained in `assumed`. Raises ValueError if it is left open."""
    unit, facts = rule(values), f"times state no unit and reach {max(values):g}"
    if unit is None:
        raise ValueError(
            f"retention {facts}, which could be minutes or seconds; set {importer}.time_unit"
        )
    assumed.append(
        f"Retention {facts}, so they were read as {unit}; {importer}.time_unit overrides."
    )
    return unit
