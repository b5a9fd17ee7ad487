"""The numbers of a JCAMP-DX table: plain ones, and the compressed forms called ASDF."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from peakloom_plugins.importers.runs.limits import check_scan_size


def _digits(positive: str, negative: str) -> dict[str, str]:
    signed = {letter: str(digit) for digit, letter in enumerate(positive)}
    return signed | {letter: str(-digit) for digit, letter in enumerate(negative, start=1)}


# A letter stands for a number's sign and first digit, and says what kind of number it is.
VALUE = _digits("@ABCDEFGHI", "abcdefghi")
DIFFERENCE = _digits("%JKLMNOPQR", "jklmnopqr")
REPEAT = {letter: str(digit) for digit, letter in enumerate("STUVWXYZs", start=1)}

_NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_PLAIN_TOKEN = re.compile(rf"{_NUMBER}(?:[eE][-+]?[0-9]+)?|[^\s,;]")
# Here E and e are digits too, so an exponent needs its sign.
_COMPRESSED_TOKEN = re.compile(rf"{_NUMBER}(?:[eE][-+][0-9]+)?|[@%A-Za-s][0-9]*\.?[0-9]*|[^\s,;]")
_SURELY_COMPRESSED = re.compile(r"[@%A-DF-Za-df-s]|^ *[0-9.]+[eE][0-9]*(?![-+0-9])", re.MULTILINE)
_SEPARATORS = str.maketrans(",;()", "    ")


class DamagedLine(ValueError):
    """`line` counts from 0 within the table."""

    def __init__(self, line: int, cause: str) -> None:
        super().__init__(cause)
        self.line = line


def plain_numbers(text: str) -> NDArray[Any]:
    """All numbers of a table such as `(XY..XY)`, whatever separates them."""
    spaced = text.translate(_SEPARATORS)
    try:
        return np.array(spaced.split(), float)
    except ValueError:
        rows = [
            _plain_row(_PLAIN_TOKEN.findall(row), at, row)
            for at, row in enumerate(spaced.split("\n"))
        ]
        return np.array([number for row in rows for number in row])


def _plain_row(tokens: list[str], line: int, text: str) -> list[float]:
    """Signs may stand in for separators, but a second decimal point is damage."""
    try:
        if re.search(r"\.[0-9]*\.", text):
            raise ValueError
        return [float(token) for token in tokens]
    except ValueError:
        raise DamagedLine(line, f"{text.strip()[:40]!r} is not a row of numbers") from None


def ordinates(text: str) -> list[float]:
    """The Y values of an `(X++(Y..Y))` table, in which each line opens with an X."""
    pattern = _COMPRESSED_TOKEN if _SURELY_COMPRESSED.search(text) else _PLAIN_TOKEN
    values: list[float] = []
    check_follows = False
    for line, row in enumerate(text.split("\n")):
        if not (tokens := pattern.findall(row)[1:]):
            continue
        try:
            decoded, ends_in_difference = _decode(tokens)
            if check_follows:  # after a difference, the next line repeats the value as a check
                check = decoded.pop(0)
                # Some writers close the table with a check of 0.
                if not np.isclose(check, values[-1], rtol=1e-9) and (check or decoded):
                    raise ValueError(f"its check value is {check:g}, not {values[-1]:g}")
            check_scan_size(len(values) + len(decoded))
        except ValueError as error:
            raise DamagedLine(line, str(error)) from None
        values += decoded
        check_follows = ends_in_difference
    return values


def _decode(tokens: list[str]) -> tuple[list[float], bool]:
    """One line's values, and whether the last was given as a difference."""
    values: list[float] = []
    difference: float | None = None
    for token in tokens:
        letter, rest = token[0], token[1:]
        if not values and (letter in DIFFERENCE or letter in REPEAT):
            raise ValueError(f"the line's values start with {token[:20]!r}, which needs one before")
        if letter in REPEAT:
            count = float(REPEAT[letter] + rest)
            check_scan_size(len(values) + count)
            last, step = values[-1], difference or 0.0
            values += [last + step * times for times in range(1, int(count))]
        elif letter in DIFFERENCE:
            difference = float(DIFFERENCE[letter] + rest)
            values.append(values[-1] + difference)
        elif letter in VALUE or re.match(_NUMBER, token):
            values.append(float(VALUE.get(letter, letter) + rest))
            difference = None
        else:
            raise ValueError(f"{token!r} is not a number")
    return values, difference is not None
