"""Naming a file for a sample."""

from __future__ import annotations

import re

MAX_STEM_BYTES = 200  # file systems allow 255 for the whole name
_UNSAFE = re.compile(r'[<>:"/\\|?*\x00-\x1f]')


def legal_stem(name: str) -> str:
    """The start of a file's name that any system allows."""
    return _UNSAFE.sub("_", name).encode(errors="replace")[:MAX_STEM_BYTES].decode(errors="ignore")
