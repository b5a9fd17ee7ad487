"""How hot loops are compiled, and the array type that they are written for."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

Array = NDArray[Any]
FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

# Sums may be reordered so that they vectorise. Infinity and NaN keep their meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


def kernel(function: FunctionT) -> FunctionT:
    """Compile on first use, and keep the machine code on disk for later starts.

    The cache does not notice a change in a kernel of another file that this one calls, so after
    editing a shared kernel, delete the `__pycache__` folders.
    """
    compiler = numba.njit(cache=True, nogil=True, fastmath=_FAST_MATH, error_model="numpy")
    return cast(FunctionT, compiler(function))
