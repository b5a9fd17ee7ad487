"""How hot loops are compiled, and the array type that they are written for."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from numpy.typing import NDArray

import peakloom

Array = NDArray[Any]
FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise. Infinity and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


def kernel(function: FunctionT) -> FunctionT:
    """Compile on first use, and keep the machine code on disk for later starts."""
    return peakloom.kernel(fastmath=_FAST_MATH, error_model="numpy")(function)


def bare_kernel(function: FunctionT) -> FunctionT:
    """A kernel that makes no array, and so need not count references to those it is given.

    The counting can cost more than the work, where small kernels pass tuples of arrays around.
    """
    return peakloom.kernel(fastmath=_FAST_MATH, error_model="numpy", _nrt=False)(function)
