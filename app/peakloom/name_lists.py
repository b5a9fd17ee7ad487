"""Sorting names as people do, and listing them in a message."""

from __future__ import annotations

import re
from collections.abc import Sequence

NAMES_SHOWN = 5


def listed(names: Sequence[str]) -> str:
    more = len(names) - NAMES_SHOWN
    return ", ".join(names[:NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")


def natural_order(name: str) -> tuple[list[tuple[str, int]], str]:
    """A sort key that puts s2 before s10."""
    parts = re.findall(r"(\D*)(\d{0,100})", name.casefold())
    return [(text, int(digits or -1)) for text, digits in parts], name
