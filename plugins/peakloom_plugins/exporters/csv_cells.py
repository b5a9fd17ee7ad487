"""Values as CSV cells that scripts read exactly and spreadsheets do not run."""

from __future__ import annotations

import codecs
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from peakloom import setting

FORMULA_STARTS = ("=", "+", "-", "@")
# Such as -80C_2 or +Fe: with no bracket, bar or operator, it can call nothing.
_SIGNED_WORD = re.compile(r"[-+][\w .-]*")
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')  # some locales' spreadsheets split at ; or tab


@dataclass(frozen=True, kw_only=True)
class CsvSettings:
    byte_order_mark: bool = setting(
        False,
        help="Mark the tables as UTF-8, or Excel garbles accents and Greek letters. "
        "Scripts may stumble on the mark.",
    )


def mark_as_utf8(tables: Iterable[Path], settings: object) -> None:
    """Put the byte-order mark before each finished table, if the settings ask for it."""
    if isinstance(settings, CsvSettings) and settings.byte_order_mark:
        for path in tables:
            if path.suffix.lower() != ".xlsx":
                path.write_bytes(codecs.BOM_UTF8 + path.read_bytes())


def no_formula(text: str) -> str:
    """An apostrophe goes before what a spreadsheet would take for a formula."""
    return "'" + text if text.lstrip().startswith(FORMULA_STARTS) else text


def unquoted_cell(text: str) -> str:
    """For a format that has no quoting, whose quotes a spreadsheet would take off a formula."""
    if _SIGNED_WORD.fullmatch(text):
        return text
    return "'" + text if text.lstrip('" ').startswith(FORMULA_STARTS) else text


def text_cell(text: str | None) -> str:
    """Free text, quoted where it has to be."""
    text = no_formula(text or "")
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def sample_cell(name: str) -> str:
    """As `text_cell`, but harmless names stay as they are, because scripts match on them."""
    return name if _SIGNED_WORD.fullmatch(name) else text_cell(name)


def number_cell(value: float | None, decimals: int) -> str:
    """Rounded, with no trailing zeros, and empty where unknown."""
    if value is None or not math.isfinite(value):
        return ""
    return f"{round(value, decimals):.15g}"
