"""Array types, and the helpers that keep a model value's arrays read-only."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Floats = NDArray[np.floating[Any]]
Integers = NDArray[np.integer[Any]]


def read_only(values: ArrayLike, dtype: DTypeLike) -> NDArray[Any]:
    """A contiguous, read-only view of `values`. It is a copy only where the type differs."""
    view = np.ascontiguousarray(values, dtype).view()
    view.flags.writeable = False
    return view


def freeze(value: object, dtype: DTypeLike, *names: str) -> None:
    """Make the named fields of a frozen dataclass read-only arrays, as it is being built."""
    for name in names:
        object.__setattr__(value, name, read_only(getattr(value, name), dtype))


def offsets_of(lengths: ArrayLike) -> Integers:
    """Where each of several arrays starts once they are joined, and where the last one ends."""
    return np.concatenate([[0], np.cumsum(lengths, dtype=np.int64)])


def take_ragged(offsets: Integers, chosen: Integers) -> Integers:
    """The positions, in a joined array, of all the items of the `chosen` parts in turn."""
    lengths = offsets[chosen + 1] - offsets[chosen]
    starts = offsets_of(lengths)
    positions: Integers = np.repeat(offsets[chosen] - starts[:-1], lengths) + np.arange(starts[-1])
    return positions
