"""ChemStation's MS file: a header, then a record for each scan, in big-endian 16-bit words."""

from __future__ import annotations

import struct

import numpy as np

from peakloom import Reading, Run
from peakloom_plugins.importers.runs.scans import centroided

MAGIC = b"\x012\0\0"  # the version, "2", as a string with its length in front
# Where the header has its texts, each with its length in front.
TEXTS = {"sample": 0x18, "operator": 0x94, "date": 0xB2, "instrument": 0xD0, "method": 0xE4}
# The first scan's position in words, counted from 1, and the number of scans.
LAYOUT, LAYOUT_AT = struct.Struct(">I10xI"), 0x108
# A scan's length in words, its time in milliseconds, and its number of points, which follow.
SCAN_HEAD = struct.Struct(">HI6xH4x")
POINT_BYTES, SCAN_TAIL_BYTES = 4, 10
MZ_STEPS_PER_UNIT = 20
# An intensity is a mantissa of 14 bits, times 8 to the power of the two bits above.
MANTISSA_BITS = 14


def is_chemstation_ms(head: bytes) -> bool:
    """Other detectors' files of this version differ in the title, such as "GC / MS DATA FILE".

    Converters leave the title blank, and then the first scan's layout has to show it.
    """
    if not head.startswith(MAGIC):
        return False
    if b"MS" in head[len(MAGIC) : TEXTS["sample"]].upper():
        return True
    try:
        first_word, _ = LAYOUT.unpack_from(head, LAYOUT_AT)
        words, _, points = SCAN_HEAD.unpack_from(head, 2 * max(first_word - 1, 0))
    except struct.error:
        return False
    return bool(2 * words == SCAN_HEAD.size + points * POINT_BYTES + SCAN_TAIL_BYTES)


def read_chemstation_ms(content: bytes) -> Reading:
    """Raises ValueError with the cause."""
    assumed: list[str] = []
    milliseconds, stored = _scans(content, assumed)
    points = np.frombuffer(b"".join(stored), ">u2").reshape(-1, 2)
    power, mantissa = np.divmod(np.arange(2**16), 2**MANTISSA_BITS)
    intensity_of_word = (mantissa * 8**power).astype(np.float32)
    run = Run(
        rt_seconds=np.array(milliseconds) / 1000,
        offsets=np.cumsum([0, *map(len, stored)]) // POINT_BYTES,
        mz=np.divide(points[:, 0], MZ_STEPS_PER_UNIT, dtype=np.float32),
        intensity=intensity_of_word[points[:, 1]],
        attributes={name: text for name, at in TEXTS.items() if (text := _text(content, at))},
    )
    return Reading(run=centroided(run, None, assumed), assumed=assumed)


def _scans(content: bytes, assumed: list[str]) -> tuple[list[int], list[memoryview]]:
    """Each scan's time and stored points."""
    if len(content) < LAYOUT_AT + LAYOUT.size:
        raise ValueError("the file is truncated: it ends inside its header")
    first_word, declared = LAYOUT.unpack_from(content, LAYOUT_AT)
    position = 2 * (first_word - 1)
    if position < LAYOUT_AT + LAYOUT.size:
        raise ValueError("its header does not say where the scans start; was the run aborted?")
    times: list[int] = []
    stored, view = [], memoryview(content)
    while len(times) < declared or not declared:
        start = position + SCAN_HEAD.size
        words, time, points = SCAN_HEAD.unpack(content[position:start].ljust(SCAN_HEAD.size, b"\0"))
        end, position = start + points * POINT_BYTES, position + 2 * words
        if not end <= position <= len(content):
            if not declared:
                break
            fault = "is truncated" if max(start, position) > len(content) else "is damaged"
            raise ValueError(f"the file {fault} at scan {len(times) + 1:,} of {declared:,}")
        times.append(time)
        stored.append(view[start:end])
    if not times:
        raise ValueError("holds no scans")
    if not declared:
        assumed.append("The header counts no scans, as after an aborted run; whole ones were read.")
    return times, stored


def _text(content: bytes, at: int) -> str:
    stored = content[at + 1 : at + 1 + content[at]]
    return stored.partition(b"\0")[0].decode("cp1252", "replace").strip()
