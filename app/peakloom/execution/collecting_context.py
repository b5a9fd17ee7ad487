"""The `Context` of a plugin that works on one file."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context

from peakloom.hookspecs import ArgumentT, Context, ReturnT


class CollectingContext(Context):
    """Its warnings travel back from the worker with the result.

    A worker starts no processes, so `map` uses `threads`: the cores that other runs leave idle.
    """

    def __init__(self, threads: int = 1) -> None:
        self.warnings: list[str] = []
        self._threads = threads

    def warn(self, message: str) -> None:
        self.warnings.append(message)

    def map(
        self, function: Callable[[ArgumentT], ReturnT], arguments: Iterable[ArgumentT]
    ) -> Iterator[ReturnT]:
        if self._threads == 1 or len(arguments := list(arguments)) < 2:
            return map(function, arguments)
        with ThreadPoolExecutor(self._threads) as threads:
            context = copy_context()  # it holds whoever wants to hear of compiling
            return threads.map(lambda item: context.copy().run(function, item), arguments)
