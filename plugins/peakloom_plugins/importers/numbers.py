"""Numbers as people and spreadsheets of any locale write them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable

MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-"})

_PLAIN = re.compile(r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[eE][-+]?\d+)?")
_SIMPLE = re.compile(r"\d{1,30}(?:\.\d*)?")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([ ,.'])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d*)?")
_TWO_READINGS = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_TYPOGRAPHY = str.maketrans(
    {"\u2212": "-", "\xa0": " ", "\u202f": " ", "\u2019": "'", "\uff0e": "."}
)


class StoredNumber(str):
    """A spreadsheet's numeric cell, written with a point whatever the text beside it uses."""


def is_number(text: str) -> bool:
    """Whether `text` is a number under either decimal mark."""
    plain = text.translate(_TYPOGRAPHY)
    return bool(_PLAIN.fullmatch(plain) or _GROUPED.fullmatch(plain))


def decimal_marks(texts: Iterable[str]) -> set[str]:
    """The decimal marks that some of `texts` prove. `1,234` proves none."""
    marks = set()
    for text in texts:
        if isinstance(text, StoredNumber):
            continue
        text = text.translate(_TYPOGRAPHY)
        if _TWO_READINGS.fullmatch(text):
            continue
        if grouped := _GROUPED.fullmatch(text):
            marks.add(grouped[2] or {",": ".", ".": ","}.get(grouped[1], ""))
        elif _PLAIN.fullmatch(text):
            marks.update(text)
    return marks & {".", ","}


def parse_number(text: str, decimal_mark: str | None = None) -> float | None:
    """None for a missing value. Raises ValueError with the cause.

    `decimal_mark` is needed only to settle a value such as `1,234`.
    """
    if isinstance(text, StoredNumber):
        decimal_mark = "."
    if decimal_mark == "." and _SIMPLE.fullmatch(text):
        return float(text)
    plain = text.translate(_TYPOGRAPHY).strip()
    if plain.lower() in MISSING:
        return None
    if unsettled := _TWO_READINGS.fullmatch(plain):
        if decimal_mark is None:
            whole, fraction = plain.split(unsettled[1])
            raise ValueError(
                f"{text!r} could mean {whole}{fraction} or {whole}.{fraction}; "
                "write numbers with a decimal point and no thousands separator"
            )
        if unsettled[1] != decimal_mark:
            plain = plain.replace(unsettled[1], "")
    elif grouped := _GROUPED.fullmatch(plain):
        plain = plain.replace(grouped[1], "")
    if _PLAIN.fullmatch(plain) and math.isfinite(number := float(plain.replace(",", "."))):
        return number
    raise ValueError(f"{text[:60]!r} is not a number")
