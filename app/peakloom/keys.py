"""Keys for stored work: hashes of all that went into it."""

from __future__ import annotations

import hashlib
import json
from pathlib import Path

from peakloom.model import InputError

KEY_LENGTH = 32  # hex digits: 128 bits


def key_of(*parts: object) -> str:
    text = json.dumps(parts, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:KEY_LENGTH]


def digest_of(path: Path) -> str:
    """A hash of a file's content, or of the names and contents of all that a folder holds."""
    try:
        if path.is_dir():
            files = sorted(file for file in path.rglob("*") if file.is_file())
            return key_of([(file.relative_to(path).as_posix(), digest_of(file)) for file in files])
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()[:KEY_LENGTH]
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror or error}") from None
