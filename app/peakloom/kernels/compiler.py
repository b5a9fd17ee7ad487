"""The `kernel` decorator. Importing this module loads numba."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba

FunctionT = TypeVar("FunctionT", bound=Callable[..., Any])

NEWEST_TRIED = 0, 68  # of numba, on whose internals `dispatcher.py` leans
# An option that is left open would be taken from whichever kernel happens to call first.
OPTIONS = {"nogil": True, "fastmath": False, "error_model": "python", "forceinline": False}


def kernel(**options: Any) -> Callable[[FunctionT], FunctionT]:
    """Like `numba.njit(cache=True, nogil=True)`, with further `options` of `njit`.

    The machine code is made on first use, by one process at a time. It is kept until the function
    changes, or a constant or another kernel that it uses.
    """

    def decorate(function: FunctionT) -> FunctionT:
        compiler = _own_compiler() or _numbas_compiler
        return cast(FunctionT, compiler(function, OPTIONS | options))

    return decorate


def _numbas_compiler(function: Callable[..., Any], options: dict[str, Any]) -> object:
    return numba.njit(cache=True, **options)(function)


@cache
def _own_compiler() -> Callable[..., object] | None:
    """None where numba has changed under it. A version that is new to us has to pass a trial."""
    if vars(numba.config)["DISABLE_JIT"]:
        return None
    try:
        from peakloom.kernels.dispatcher import cached_kernel, passes_trial

        tried = numba.version_info.short <= NEWEST_TRIED
        return cached_kernel if tried or passes_trial(OPTIONS) else None
    except Exception:
        return None
