"""What a typed filter keeps: `acid time>5; bleed`. It knows no Qt."""

from __future__ import annotations

import operator
import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    from peakloom.gui.widgets.column_model import Column

HELP = (
    "Words are sought in every column, and a row must have them all.\n"
    "Compare a column with a number: time>5, time=5..7, |log2 fold|>=1.\n"
    "A semicolon separates alternatives: alanine; glycine."
)
NUMBER = r"[-+]?(?:\d+(?:[.,]\d+)*|\.\d+)(?:e[-+]?\d+)?"
CONDITION = re.compile(rf"(<=|>=|<|>|=)\s*({NUMBER})%?(?:\s*\.\.\s*({NUMBER})%?)?(?!\S)")
THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class _UnclearError(Exception):
    pass


def plain_heading(heading: str) -> str:
    """As a filter names it."""
    return " ".join(re.sub(r"[()<>=;|]", " ", heading.casefold()).split())


def kept_by(
    text: str, searched: Sequence[Column], compared: Sequence[Column] = ()
) -> tuple[np.ndarray, str]:
    """Whether each record stays, and why if a comparison is not understood.

    Words are sought in `searched`. Numbers are compared there and in `compared`.
    """
    count = len(searched[0].values) if searched else 0
    alternatives = [part for part in re.split(r"[;\r\n]", text.casefold()) if part.strip()]
    if not (alternatives and count):
        return np.ones(count, bool), ""
    kept, problem = np.zeros(count, bool), ""
    numeric = [column for column in (*searched, *compared) if column.format]
    for part in alternatives:
        try:
            words, passed = _compared(part, numeric, count)
        except _UnclearError as error:
            words, passed = part.split(), np.ones(count, bool)  # a name may hold such signs too
            problem = str(error)
        for word in words:
            passed &= np.any([[word in cell for cell in c.folded] for c in searched], axis=0)
        kept |= passed
    return kept, problem


def _compared(text: str, columns: Sequence[Column], count: int) -> tuple[list[str], np.ndarray]:
    """The words that are part of no comparison, and the records that pass them all."""
    words, passed, end = [], np.ones(count, bool), 0
    for match in CONDITION.finditer(text):
        before, end = text[end : match.start()].split(), match.end()
        column, length = _column_ending(before, columns)
        words += before[:-length]
        values = np.abs(column.keys) if before[-1].endswith("|") else column.keys
        sign, first = match[1], _number(match[2], column)
        if match[3]:
            if sign != "=":
                raise _UnclearError("Write a range as time=5..7.")
            low, high = sorted((first, _number(match[3], column)))
            passed &= (values >= low) & (values <= high)
        elif sign == "=":
            shown = format(first, column.format or "")
            passed &= [format(value, column.format or "") == shown for value in values.tolist()]
        else:
            passed &= COMPARISONS[sign](values, first)
    return words + text[end:].split(), passed


def _column_ending(words: list[str], columns: Sequence[Column]) -> tuple[Column, int]:
    """The column that the last words name or begin to name, and how many words that takes."""
    headings = [plain_heading(column.heading) for column in columns]
    for length in range(len(words), 0, -1):
        if (name := plain_heading(" ".join(words[-length:]))) in headings:
            return columns[headings.index(name)], length
        begun = [c for c, h in zip(columns, headings, strict=True) if name and h.startswith(name)]
        if len(begun) == 1:
            return begun[0], length
        if begun:
            raise _UnclearError(f"“{name}” begins several headings.")
    raise _UnclearError(f"No column of numbers is called “{' '.join(words[-1:])}”.")


def _number(text: str, column: Column) -> float:
    """A comma separates thousands where the column writes them so, and is decimal elsewhere."""
    spec = column.format or ""
    grouped = "," in spec and THOUSANDS.fullmatch(text)
    try:
        number = float(text.replace(",", "" if grouped else "."))
    except ValueError:
        raise _UnclearError(f"“{text}” is not a number.") from None
    return number / 100 if spec.endswith("%") else number


def named_in(names: Sequence[str], labels: Sequence[str | None]) -> tuple[np.ndarray, list[str]]:
    """The labels that hold one of the names as whole words, and the names that none holds.

    So "alanine" finds "L-Alanine, 2TMS", and not "Phenylalanine".
    """
    folded = [" ".join((label or "").casefold().split()) for label in labels]
    kept, lacking = np.zeros(len(labels), bool), []
    for name in names:
        pattern = re.compile(rf"(?<!\w){re.escape(' '.join(name.casefold().split()))}(?!\w)")
        found = np.array([bool(pattern.search(label)) for label in folded], bool)
        kept |= found
        lacking += [name] * (not found.any())
    return kept, lacking
