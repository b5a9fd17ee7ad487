"""How a front follows the work, and stops it."""

from __future__ import annotations


class Monitor:
    """Override what you need. Its methods are called in the thread that started the work."""

    def progress(self, stage: str, done: float, total: float) -> None:
        """`done` of `total` steps of `stage` are finished."""

    def warn(self, message: str) -> None:
        """Something that the user should know, such as an input that was skipped."""

    def cancelled(self) -> bool:
        """Asked several times a second. True stops the work with `Cancelled`."""
        return False
