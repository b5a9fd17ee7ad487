"""ChemStation's `.ch` file: a header, then one detector's readings at even steps of time.

rainbow-api reads four of the six versions, but miscounts the points of a compressed version 181.
"""

from __future__ import annotations

import math
import struct
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from peakloom import Reading
from peakloom_plugins.single_signal import signal_run

BLOCK_BYTES = 512
FIRST_BLOCK_AT, TIMES_AT = 0x108, 0x11A  # counted from 1; the first and last, in milliseconds
INTERVAL, INTERVAL_AT = struct.Struct(">HH"), 0x101A  # in seconds, as a fraction
SIGNAL_KIND_AT, HP5890_KINDS, HP5890_FACTOR = 0x21E, (1, 2, 3), 1.33321110047553
# Agilent's detectors sample at one of these rates in hertz, times a power of ten.
RATES = (1, 1.2, 1.25, 1.6, 2, 2.4, 2.5, 3.125, 4, 5, 6.25, 8, 10)
CUT_OFF = "the file is truncated: it ends inside its signal"


class _Header(NamedTuple):
    """Texts have their length in front. The factor follows the signal's zero."""

    size: int
    encoding: str
    texts: dict[str, int]
    zero_at: int


_NAMES = ("sample", "operator", "date", "instrument", "method", "unit", "signal")
_NARROW_AT = (0x18, 0x94, 0xB2, 0xD0, 0xE4, 0x244, 0x254)
_WIDE_AT = (0x35A, 0x758, 0x957, 0x9BC, 0xA0E, 0x104C, 0x1075)
NARROW = _Header(0x400, "cp1252", dict(zip(_NAMES, _NARROW_AT, strict=True)), 0x27C)
WIDE = _Header(0x1800, "utf-16-le", dict(zip(_NAMES, _WIDE_AT, strict=True)), 0x1274)


def _words(stored: bytes) -> list[int]:
    words: list[int] = np.frombuffer(stored, ">i2", len(stored) // 2).tolist()
    return words


def _joined(words: Sequence[int], start: int, count: int) -> int:
    if start + count > len(words):
        raise ValueError(CUT_OFF)
    value = words[start]
    for word in words[start + 1 : start + count]:
        value = value << 16 | word & 0xFFFF
    return value


def _differences(stored: bytes) -> list[int]:
    """Records of steps, each led by its length. The least word announces a whole value instead."""
    words, values, value, at = _words(stored), list[int](), 0, 0
    while (head := _joined(words, at, 1)) >> 12:
        if head >> 12 != 1:
            raise ValueError(f"the file is damaged after point {len(values):,}")
        at += 1
        for _ in range(head & 0xFFF):
            if (step := _joined(words, at, 1)) == -0x8000:
                value, at = _joined(words, at + 1, 2), at + 3
            else:
                value, at = value + step, at + 1
            values.append(value)
    return values


def _second_differences(stored: bytes) -> list[int]:
    """Changes of the slope. The greatest word announces a whole value instead, and a zero ends."""
    words, values, value, slope, at = _words(stored), [], 0, 0, 0
    while at < len(words) and (words[at] or at < len(words) - 1):
        if words[at] == 0x7FFF:
            value, slope, at = _joined(words, at + 1, 3), 0, at + 4
        else:
            slope += words[at]
            value, at = value + slope, at + 1
        values.append(value)
    return values


def _doubles(stored: bytes) -> list[float]:
    values: list[float] = np.frombuffer(stored, "<f8", len(stored) // 8).tolist()
    return values


VERSIONS: dict[bytes, tuple[_Header, Callable[[bytes], Sequence[float]]]] = {
    b"\x018\0": (NARROW, _differences),
    b"\x0230\0": (NARROW, _differences),
    b"\x0281\0": (NARROW, _second_differences),
    b"\x03130": (WIDE, _differences),
    b"\x03179": (WIDE, _doubles),
    b"\x03181": (WIDE, _second_differences),
}


def is_chemstation_signal(head: bytes) -> bool:
    return head.startswith(tuple(VERSIONS))


def read_chemstation_signal(content: bytes) -> Reading:
    """Raises ValueError with the cause."""
    header, decode = next(layout for mark, layout in VERSIONS.items() if content.startswith(mark))
    if len(content) < header.size:
        raise ValueError("the file is truncated: it ends inside its header")
    (first_block,) = struct.unpack_from(">I", content, FIRST_BLOCK_AT)
    start = header.size if header is WIDE else max((first_block - 1) * BLOCK_BYTES, header.size)
    values = np.array(decode(content[start:]), float)
    first, last = struct.unpack_from(">ii" if decode is _differences else ">ff", content, TIMES_AT)
    if not (math.isfinite(last - first) and last > first):
        raise ValueError("its header does not say when the signal ends; was the run aborted?")
    assumed = []
    if decode is not _differences and len(values) > 1:
        assumed += _check_length(content, header, len(values), (last - first) / 1000)
    zero, factor = _scale(content, header)
    texts = {name: _text(content, at, header.encoding) for name, at in header.texts.items()}
    times = np.linspace(first, last, len(values)) / 1000
    with np.errstate(all="ignore"):  # the run refuses what is not a number
        return Reading(run=signal_run(times, values * factor + zero, texts), assumed=assumed)


def _check_length(content: bytes, header: _Header, points: int, seconds: float) -> list[str]:
    """Times are spread between the header's two, so lost points would stretch all of them."""
    rate = (points - 1) / seconds
    decade = 10 ** math.floor(math.log10(rate))
    if min(abs(usual * decade - rate) for usual in RATES) * seconds < 1.5:
        return []
    interval, per = INTERVAL.unpack_from(content, INTERVAL_AT) if header is WIDE else (0, 0)
    if interval and per in (rate * 10**n for rate in RATES for n in range(5)):
        expected = round(seconds * per / interval) + 1
        if abs(points - expected) <= 1:
            return []
        if points < expected and (per / interval).is_integer():
            raise ValueError(f"the file is truncated: it has {points:,} of {expected:,} points")
    return [
        f"Its {points:,} points were spread over the {seconds / 60:.2f} min that the header "
        f"gives. That makes an unusual {rate:.4g} a second: if the file is cut off, its times "
        "are wrong."
    ]


def _scale(content: bytes, header: _Header) -> tuple[float, float]:
    (kind,) = struct.unpack_from(">i", content, SIGNAL_KIND_AT)
    if content.startswith(b"\x018") and kind in HP5890_KINDS:
        return 0.0, HP5890_FACTOR
    zero, factor = struct.unpack_from(">dd", content, header.zero_at)
    return zero if math.isfinite(zero) else 0.0, factor or 1.0


def _text(content: bytes, at: int, encoding: str) -> str:
    stored = content[at + 1 : at + 1 + content[at] * len(" ".encode(encoding))]
    return stored.decode(encoding, "replace").partition("\0")[0].strip()
