"""The `Context` of a plugin that works on one file."""

from __future__ import annotations

from peakloom.hookspecs import Context


class CollectingContext(Context):
    """Its warnings travel back from the worker with the result."""

    def __init__(self) -> None:
        self.warnings: list[str] = []

    def warn(self, message: str) -> None:
        self.warnings.append(message)
