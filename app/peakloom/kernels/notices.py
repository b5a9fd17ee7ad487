"""Hearing that a kernel has to be compiled. Importing this module does not load numba."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

COMPILING = "Compiling for first use, once"

_listeners: ContextVar[tuple[Callable[[], object], ...]] = ContextVar("listeners", default=())


@contextmanager
def when_compiling(listener: Callable[[], object]) -> Iterator[None]:
    """Call `listener` whenever this thread, or a worker of its, has to wait for the compiler."""
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)


def announce_compiling() -> None:
    for listener in _listeners.get():
        listener()
