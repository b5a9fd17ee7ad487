"""The three MS-Numpress codes (Teleman et al. 2014). Importing this module loads numba."""

from __future__ import annotations

import math

import numpy as np

from peakloom_plugins.compiled import Array, kernel

SCALE_BYTES = 8
DAMAGED = "its MS-Numpress data are damaged"


def decode_linear(content: bytes) -> Array:
    """Two scaled values, and then each value's departure from the line through the two before."""
    if len(content) == SCALE_BYTES:
        return np.empty(0)
    scale, seeds = _scale(content), content[SCALE_BYTES : SCALE_BYTES + 8]
    if len(seeds) % 4:
        raise ValueError(DAMAGED)
    first = np.frombuffer(seeds, "<u4").astype(np.int64)
    steps = np.cumsum(np.concatenate([np.diff(first), _integers(content[SCALE_BYTES + 8 :])]))
    values: Array = np.cumsum(np.concatenate([first[:1], steps])) / scale
    return values


def decode_positive_integers(content: bytes) -> Array:
    return (_integers(content) % 2**32).astype(float)


def decode_short_logged(content: bytes) -> Array:
    """The scaled logarithm of each value plus 1, in 16 bits."""
    if len(content) == SCALE_BYTES:
        return np.empty(0)
    if len(content) % 2:
        raise ValueError(DAMAGED)
    scale = _scale(content)
    values: Array = np.expm1(np.frombuffer(content, "<u2", offset=SCALE_BYTES) / scale)
    return values


def _scale(content: bytes) -> float:
    scale = np.frombuffer(content[:SCALE_BYTES].ljust(SCALE_BYTES, b"\xff"), ">f8")[0]
    if len(content) < SCALE_BYTES or not 0 < scale < math.inf:
        raise ValueError(DAMAGED)
    return float(scale)


def _integers(content: bytes) -> Array:
    stored = np.frombuffer(content, np.uint8)
    values, whole = _read_half_bytes(np.column_stack([stored >> 4, stored & 15]).ravel())
    if not whole:
        raise ValueError(DAMAGED)
    return values


@kernel
def _read_half_bytes(halves: Array) -> tuple[Array, bool]:
    """Signed 32-bit integers, and whether the last is whole.

    A first half-byte counts the leading ones that are left out: up to 8 of 0x0, or, less 8, of
    0xF. The others follow, lowest first. A lone 0 at the end is padding.
    """
    values = np.empty(len(halves), np.int64)
    count = at = 0
    while at < len(halves) and not (at == len(halves) - 1 and halves[at] == 0):
        head = int(halves[at])
        given = 8 - head if head <= 8 else 16 - head
        if at + given >= len(halves):
            return values[:count], False
        value = 0 if head <= 8 else -(1 << 4 * given)
        for place in range(given):
            value += int(halves[at + 1 + place]) << 4 * place
        values[count] = value - 2**32 if value >= 2**31 else value
        count += 1
        at += 1 + given
    return values[:count], True
