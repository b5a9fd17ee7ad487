"""Failing a check, in words that name the rule."""

from __future__ import annotations

import dataclasses
import pickle
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TypeVar

import numpy as np

T = TypeVar("T")


def require(holds: object, demand: str) -> None:
    if not holds:
        raise AssertionError(demand)


@contextmanager
def rule(demand: str) -> Iterator[None]:
    try:
        yield
    except AssertionError:
        raise
    except Exception as error:
        raise AssertionError(f"{demand}, but got {type(error).__name__}: {error}") from error


def answer(call: Callable[[], T], expected: type[T], task: str) -> T:
    """What `call` returns. It is called twice, since stored results stand in for later calls."""
    with rule(f"it must be able to {task}"):
        first, second = call(), call()
        require(isinstance(first, expected), f"it must return a peakloom.{expected.__name__}")
        pickle.dumps(first)
    require(_same(first, second), f"it must give the same answer each time it is asked to {task}")
    return first


def _same(first: object, second: object) -> bool:
    if dataclasses.is_dataclass(first) and type(first) is type(second):
        names = [field.name for field in dataclasses.fields(first)]
        return all(_same(getattr(first, name), getattr(second, name)) for name in names)
    if isinstance(first, Mapping) and isinstance(second, Mapping):
        return _same(sorted(first.items()), sorted(second.items()))
    if isinstance(first, np.ndarray | np.floating | float):
        return np.array_equal(first, np.asarray(second, float), equal_nan=True)
    if isinstance(first, Sequence) and isinstance(second, Sequence) and not isinstance(first, str):
        return len(first) == len(second) and all(map(_same, first, second))
    return first == second
