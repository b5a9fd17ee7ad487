"""Retention times in files that may or may not state their unit."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import NamedTuple

from peakloom_plugins.importers.numbers import parse_number

SECONDS_PER = {"seconds": 1.0, "minutes": 60.0}
# Hardly a GC run lasts over 150 minutes, and none five hours. Between them a range proves nothing.
MINUTES_UP_TO = 150.0
SECONDS_FROM = 300.0

_UNIT = r"(s|secs?|seconds?|mins?|minutes?)"
_TIME = re.compile(rf"{_UNIT}?\s*(.*?)\s*(?:\(?{_UNIT}\.?\)?)?", re.IGNORECASE)


class Time(NamedTuple):
    """`unit` is a key of `SECONDS_PER`, or None where the file does not say."""

    value: float
    unit: str | None

    def seconds(self, default_unit: str | None) -> float | None:
        unit = self.unit or default_unit
        return self.value * SECONDS_PER[unit] if unit else None


def parse_time(text: str, unit: str | None = None) -> Time | None:
    """A number with an optional unit on either side. Raises ValueError with the cause.

    None stands for a missing time, which writers also mark with 0 or -1.
    """
    parts = _TIME.fullmatch(text.strip())
    if parts is None:
        raise ValueError(f"{text!r} is not a time")
    before, number, after = parts.groups()
    if stated := before or after:
        unit = "minutes" if stated[0] in "mM" else "seconds"
    # Nobody groups the thousands of a retention time, so a lone comma is a decimal mark.
    value = parse_number(number, "," if "," in number else ".")
    return None if value is None or value <= 0 else Time(value, unit)


def unit_from_range(values: Iterable[float]) -> str | None:
    """The unit that a GC run's latest time suggests, or None if either is plausible."""
    latest = max(values)
    if latest <= MINUTES_UP_TO:
        return "minutes"
    return "seconds" if latest >= SECONDS_FROM else None
