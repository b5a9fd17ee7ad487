"""Naming a file for a sample."""

from __future__ import annotations

import re

MAX_STEM_BYTES = 200  # file systems allow 255 for the whole name
_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f]')
# Windows takes these for devices, whatever follows a dot: `aux.1_peaks.csv` is no file.
_DEVICE = re.compile(r"^(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(?:COM|LPT)[0-9¹²³])(?= *\.)", re.I)


def legal_stem(name: str) -> str:
    """The start of a file's name that any system allows, once more than a dot is added."""
    stem = _DEVICE.sub(r"\1_", _UNSAFE.sub("_", name))
    return stem.encode(errors="replace")[:MAX_STEM_BYTES].decode(errors="ignore")
