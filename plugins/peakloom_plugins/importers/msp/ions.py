"""Lists of ions in text, with any of the separators that writers use."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

from peakloom import MAX_MZ, Spectrum

Numbers = NDArray[np.float64]


_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_SEPARATORS = str.maketrans(";:()[]{}", " " * 8)


def plain_numbers(text: str) -> Numbers | None:
    """None if the text holds anything but numbers and separators, such as a comma."""
    if "_" in text:  # Python would read 1_000 as a number
        return None
    try:
        return np.array(text.translate(_SEPARATORS).split(), np.float64)
    except ValueError:
        return None


def paired_numbers(ions: str, count: int | None) -> Numbers:
    """Each m/z and its intensity in turn. Raises ValueError with the cause.

    A comma may part numbers or be a decimal mark, and the `count` of ions tells which.
    """
    parted = plain_numbers(ions.replace(",", " "))
    if parted is None:
        raise ValueError(f"{ions.strip()[:60]!r} is not a list of ions")
    decimal = plain_numbers(ions.replace(",", ".")) if "," in ions else parted
    if count is None:
        if decimal is not None and len(decimal) != len(parted):
            raise ValueError("commas among the ions are ambiguous where their number is not stated")
        count = (len(parted) + 1) // 2
    if len(parted) == 2 * count:
        return parted
    if decimal is not None and len(decimal) == 2 * count:
        with_comma = [word for word in ions.translate(_SEPARATORS).split() if "," in word]
        if (
            all(map(_THOUSANDS.fullmatch, with_comma))
            and (decimal[::2] == decimal[::2].round()).all()
        ):
            cause = f"the comma in {with_comma[0]!r} could mark decimals or thousands"
            raise ValueError(f"{cause}; save the file with plain numbers")
        return decimal
    listed = len(parted if decimal is None else decimal) / 2
    raise ValueError(f"the record should have {count} ions but lists {listed:g}")


def spectrum_of(numbers: Numbers) -> Spectrum:
    """Raises ValueError with the cause."""
    mz = numbers[::2]
    if len(mz) and (numbers.min() < 0 or mz.max() > MAX_MZ):
        raise ValueError(f"an ion has a negative intensity or an m/z outside 0 to {MAX_MZ:.0f}")
    return Spectrum(mz, numbers[1::2])


def counted_spectrum(ions: str, count: int) -> Spectrum | None:
    """The spectrum, if the text is `count` sound pairs of plain numbers and nothing else."""
    numbers = plain_numbers(ions)
    if numbers is None or len(numbers) != 2 * count:
        return None
    try:
        return spectrum_of(numbers)
    except ValueError:
        return None
