"""Numba's dispatcher with a cache of our own. All that leans on numba's internals starts here.

Numba's own cache cannot be shipped, misses a change in a kernel of another file, and can mix up
two signatures that two processes save at once. So a kernel has its own, in `code_files.py`.
"""

from __future__ import annotations

import gc
import itertools
import os
import pickle
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import Any

import llvmlite
import numba
import numpy as np
from llvmlite import binding
from numba.core import config, serialize, sigutils, types
from numba.core.bytecode import FunctionIdentity
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, CompileResult
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import CPUDispatcher, cpu_target
from numba.core.runtime.nrt import rtsys

from peakloom.kernels.code_files import CodeFile
from peakloom.kernels.fingerprints import fingerprint
from peakloom.kernels.levels import chosen_level
from peakloom.kernels.notices import announce_compiling

FORMAT = 1  # raise it when this module changes what a file holds
NUMBA_SETTINGS = (
    *("OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "BOUNDSCHECK"),
    *("DEBUGINFO_DEFAULT", "USING_SVML", "NRT_STATS"),
)


def cached_kernel(function: Callable[..., Any], options: dict[str, Any]) -> Kernel:
    chosen = {"no_cfunc_wrapper": True, **options, "nopython": True}
    return Kernel(function, chosen.pop("locals", {}), chosen)


def passes_trial(options: dict[str, Any]) -> bool:
    """Whether a kernel that calls another can be compiled, saved and loaded. It may also raise."""
    inner = cached_kernel(lambda count: np.arange(count), options)
    first, second = (cached_kernel(lambda n: inner(n).sum() + inner(3)[2], options) for _ in "12")
    return bool(first(5) == second(5) == 12 and second.stats.cache_hits)


class Kernel(CPUDispatcher):
    def __init__(self, function: Callable[..., Any], locals: Any, options: Any) -> None:
        _processor()
        super().__init__(function, locals, options, pipeline_class=_Compiler)
        self._cache: Any = _Cache(self)

    def compile(self, sig: Any) -> Any:
        with global_compiler_lock, self._cache.turn():
            return super().compile(sig)

    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Numba would compile once more for each constant that another kernel passes."""
        named = {name: _general(kind) for name, kind in dict(kws).items()}
        return super().get_call_template(tuple(map(_general, args)), named)


def _general(kind: Any) -> Any:
    is_number = isinstance(kind, types.IntegerLiteral | types.BooleanLiteral)
    return kind.literal_type if is_number else kind


class _Compiler(Compiler):
    def __init__(self, typing: Any, target: Any, _: object, *others: Any) -> None:
        library = _Library(target.codegen(), "kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, *others)  # type: ignore[no-untyped-call]


class _Library(JITCodeLibrary):
    """A kernel holds a copy of what it calls, and must run that one.

    Numba would run whichever copy was loaded first. Their sums can differ in the last digits.
    """

    def _finalize_final_module(self) -> None:
        self._finalized = True
        self._get_module_for_linking()  # kept as it is now, so that callers can merge their copies
        for function in self._final_module.functions:
            if function.linkage == binding.Linkage.linkonce_odr and function.name.startswith("_Z"):
                function.linkage = "internal"
        super()._finalize_final_module()  # type: ignore[no-untyped-call]


class _Cache:
    """What numba's dispatcher asks of its cache."""

    cache_path = None

    def __init__(self, kernel: Kernel) -> None:
        self._kernel = kernel
        self._turns: list[ExitStack] = []
        self._source: str | None = None
        self._hashing = False

    @contextmanager
    def turn(self) -> Iterator[None]:
        """A claim that `load_overload` makes lasts until the code is saved, or has failed."""
        with ExitStack() as turn:
            self._turns.append(turn)
            turn.callback(self._turns.pop)
            yield

    def load_overload(self, sig: Any, context: Any) -> Any:
        file, turn = self._file(sig), self._turns[-1]
        if loaded := _load(file, context):
            return loaded
        announce_compiling()
        turn.enter_context(file.claimed())
        if loaded := _load(file, context):
            return loaded
        # Symbols are numbered, and code from other processes will be linked with this.
        FunctionIdentity._unique_ids = itertools.count(int.from_bytes(os.urandom(6)))
        if gc.isenabled():
            gc.disable()
            turn.callback(gc.enable)
        context.refresh()
        return None

    def save_overload(self, sig: Any, compiled: Any) -> None:
        # A constant that has changed since the first use may be in the code with either value.
        unchanged = _present_source(self._kernel) == self.source()
        if unchanged and not (compiled.lifted or compiled.library.has_dynamic_globals):
            code = serialize.dumps(compiled._replace(type_annotation="")._reduce())
            self._file(sig).write(pickle.dumps((_outside_symbols(compiled.library), code)))

    def flush(self) -> None:
        self._source = None

    def source(self) -> str | None:
        """The fingerprint at the first use. None while kernels that call each other are hashed."""
        if self._source is None and not self._hashing:
            self._hashing = True
            try:
                self._source = fingerprint(self._kernel, _first_source)
            finally:
                self._hashing = False
        return self._source

    def _file(self, sig: Any) -> CodeFile:
        function = self._kernel.py_func
        name = f"{function.__module__.rpartition('.')[2]}.{function.__name__.strip('<>')}"
        variant = fingerprint([sigutils.normalize_signature(sig), _toolchain()])
        return CodeFile(name, str(self.source()), variant)


def _first_source(other: object) -> str | None:
    return other._cache.source() if isinstance(other, Kernel) else None


def _present_source(kernel: object, callers: tuple[object, ...] = ()) -> str | None:
    if not isinstance(kernel, Kernel) or kernel in callers:
        return None
    return fingerprint(kernel, lambda other: _present_source(other, (*callers, kernel)))


def _load(file: CodeFile, context: Any) -> Any:
    """Without `context.refresh()` where it can: that imports all of the compiler, and SciPy."""
    if (saved := file.read()) is None:
        return None
    symbols, code = pickle.loads(saved)
    rtsys.initialize(context)
    if not all(map(binding.address_of_symbol, symbols)):
        context.refresh()
        if not all(map(binding.address_of_symbol, symbols)):
            return None
    return CompileResult._rebuild(context, *pickle.loads(code))


def _outside_symbols(library: Any) -> list[str]:
    module = library._final_module
    values = itertools.chain(module.functions, module.global_variables)
    return [v.name for v in values if v.is_declaration and binding.address_of_symbol(v.name)]


def _toolchain() -> list[object]:
    versions = numba.__version__, llvmlite.__version__, np.__version__, sys.implementation.cache_tag
    settings = [str(getattr(config, name, None)) for name in NUMBA_SETTINGS]
    return [FORMAT, versions, settings, _processor()]


@cache
def _processor() -> tuple[str, str, str]:
    """Aim numba at a class of processor, unless it has been aimed by the user or by earlier use."""
    settings = vars(config)
    usual = {name: settings[name] for name in ("CPU_NAME", "CPU_FEATURES")}
    if usual == dict.fromkeys(usual):
        settings.update(CPU_NAME=chosen_level(), CPU_FEATURES="")
    try:
        system, name, features = cpu_target.target_context.codegen().magic_tuple()
    finally:
        settings.update(usual)
    return system.rstrip("0123456789."), name, features  # macOS puts its version there
