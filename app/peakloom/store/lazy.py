"""Sequences that read their items from the project on demand."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TypeVar, overload

T = TypeVar("T")


class LazySequence(Sequence[T]):
    def __init__(self, length: int, load: Callable[[int], T]) -> None:
        self._positions = range(length)
        self._load = load

    def __len__(self) -> int:
        return len(self._positions)

    @overload
    def __getitem__(self, index: int) -> T: ...

    @overload
    def __getitem__(self, index: slice) -> list[T]: ...

    def __getitem__(self, index: int | slice) -> T | list[T]:
        if isinstance(index, slice):
            return [self._load(position) for position in self._positions[index]]
        return self._load(self._positions[index])
