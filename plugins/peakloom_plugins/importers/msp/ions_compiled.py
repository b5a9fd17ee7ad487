"""Reads ions without making a string of each number, which is half the cost of a large library."""

from __future__ import annotations

import numpy as np

from peakloom import MAX_MZ, Spectrum
from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.importers.msp.ions import counted_spectrum

# Up to these, digits and a power of ten are exact, so one division rounds just as `float` does.
MAX_DIGITS = 15
POWERS_OF_TEN = np.array([float(10**power) for power in range(MAX_DIGITS + 1)])
IS_SEPARATOR = np.isin(np.arange(256), list(b" \t\n;:()[]{}"))
ZERO, NINE, POINT = b"09."


def scanned_spectrum(ions: str, count: int) -> Spectrum | None:
    """The same as `counted_spectrum`, which also takes whatever the kernel does not."""
    if 2 * count <= len(ions) and ions.isascii():
        mz, intensity = np.empty(count), np.empty(count)
        if _scan(ions.encode(), mz, intensity):
            return Spectrum(mz, intensity)
    return counted_spectrum(ions, count)


@kernel
def _scan(text: bytes, mz: Array, intensity: Array) -> bool:
    """Fill both arrays from unsigned decimals in turn. False if the text is anything else."""
    numbers = value = digits = 0
    point = -1
    for at in range(len(text) + 1):
        byte = text[at] if at < len(text) else 32
        if ZERO <= byte <= NINE and digits < MAX_DIGITS:
            value = 10 * value + (byte - ZERO)
            digits += 1
        elif byte == POINT and point < 0 and digits:
            point = digits
        elif not IS_SEPARATOR[byte]:
            return False
        elif digits:
            number = value / POWERS_OF_TEN[digits - point if point >= 0 else 0]
            if numbers == 2 * len(mz) or (numbers % 2 == 0 and number > MAX_MZ):
                return False
            (intensity if numbers % 2 else mz)[numbers // 2] = number
            numbers, value, digits, point = numbers + 1, 0, 0, -1
    return numbers == 2 * len(mz)
