"""The arrays of mzML and mzXML: base64, perhaps around zlib, perhaps around MS-Numpress."""

from __future__ import annotations

import binascii
import zlib
from typing import Any

import numpy as np
from numpy.typing import NDArray

from peakloom_plugins.importers.runs.limits import MAX_SCAN_POINTS, check_scan_size

MAX_POINT_BYTES = 16  # a mass and an intensity, both in double precision


def unpack(text: str, *, deflated: bool) -> bytes:
    """Raises ValueError with the cause."""
    try:
        stored = binascii.a2b_base64("".join(text.split()), strict_mode=True)
    except ValueError as error:
        raise ValueError(f"its base64 data are damaged ({error})") from None
    if not (deflated and stored):
        return stored
    inflater, limit = zlib.decompressobj(), MAX_SCAN_POINTS * MAX_POINT_BYTES
    try:
        content = inflater.decompress(stored, limit + 1)
    except zlib.error as error:
        raise ValueError(f"its zlib data are damaged ({error})") from None
    check_scan_size(len(content) / MAX_POINT_BYTES)
    if not inflater.eof:
        raise ValueError("its zlib data are cut off")
    return content


def numbers(content: bytes, dtype: str) -> NDArray[Any]:
    """In this machine's byte order. Single precision stays so, and the rest becomes double."""
    stored = np.dtype(dtype)
    if len(content) % stored.itemsize:
        raise ValueError(f"its data do not divide into numbers of {8 * stored.itemsize} bits")
    return np.frombuffer(content, stored).astype("f4" if dtype[1:] == "f4" else "f8", copy=False)


def declared_count(text: str | None) -> int | None:
    """An attribute that counts points, checked against the limit before they are unpacked."""
    if text is None:
        return None
    if not text.strip().isdecimal():
        raise ValueError(f"its number of points, {text[:40]!r}, is not a whole number")
    check_scan_size(int(text))
    return int(text)


def check_count(found: int, declared: int | None) -> None:
    if declared is not None and found != declared:
        raise ValueError(f"it has {found:,} points but declares {declared:,}")
