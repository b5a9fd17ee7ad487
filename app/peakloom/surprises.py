"""Words for errors that no code of ours foresaw."""

from __future__ import annotations

PLAIN_WORDS = {
    MemoryError: "the computer ran out of memory. Close other programs, or use fewer jobs; a file "
    "that is damaged or far larger than usual can also cause this",
    RecursionError: "something is nested too deeply to follow, as in a damaged file",
}


def in_plain_words(error: BaseException) -> str:
    """Without a full stop. Other kinds keep their name, which whoever mends the fault needs."""
    plain = (words for kind, words in PLAIN_WORDS.items() if isinstance(error, kind))
    return next(plain, f"{type(error).__name__}: {error}")
