"""A hash of all that goes into a kernel's machine code.

Numba builds into a kernel every constant that it reads and every kernel that it calls, from
whatever file, so the hash follows them too. It leaves out paths, dates and line numbers.
"""

from __future__ import annotations

import hashlib
import sys
import weakref
from collections.abc import Callable, Iterator
from enum import Enum
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core import types
from numba.core.dispatcher import Dispatcher
from numba.core.typing.templates import builtin_registry

# Their versions are part of every key, which stands for all that they define.
VERSIONED = {"numba", "llvmlite", "numpy", *sys.stdlib_module_names}

Recall = Callable[[Dispatcher], str | None]


def fingerprint(value: object, recall: Recall = lambda _: None) -> str:
    """Of a kernel or of a signature. `recall` may answer for any other kernel that it meets."""
    text = repr(_Description(value, recall).of(value))
    return hashlib.sha256(text.encode()).hexdigest()


class _Description:
    """Turns a value into nested lists whose `repr` is the same in every process."""

    def __init__(self, root: object, recall: Recall) -> None:
        self._root = root
        self._recall = recall
        self._met: dict[object, int] = {}

    def of(self, value: Any, names: tuple[str, ...] = ()) -> object:
        """Of a module, only the attributes among `names` count."""
        if isinstance(value, Dispatcher | FunctionType | ModuleType | type):
            return self._definition(value, names)
        if isinstance(value, types.Type):
            return [type(value).__name__, self.of(value.key)]
        if isinstance(value, weakref.ref):
            return self.of(value())
        if isinstance(value, np.ndarray):
            content = hashlib.sha256(value.tobytes()).hexdigest()
            return [value.dtype.descr, value.shape, value.strides, content]
        if isinstance(value, tuple | list):
            return [self.of(type(value)), *map(self.of, value)]
        if isinstance(value, set | frozenset):
            return sorted(repr(self.of(item)) for item in value)
        if isinstance(value, dict):
            return self.of(sorted(value.items(), key=lambda item: repr(item[0])))
        if isinstance(value, CodeType):
            counts = value.co_argcount, value.co_kwonlyargcount
            variables = value.co_names, value.co_varnames, value.co_freevars
            code = value.co_code, value.co_exceptiontable
            return [counts, variables, code, self.of(value.co_consts)]
        if isinstance(value, Enum):
            return [self.of(type(value)), value.name]
        if hasattr(value, "__wrapped__"):  # such as one of numba's intrinsics
            return self.of(value.__wrapped__)
        # At worst this holds an address, and then the kernel is compiled in every process.
        return repr(value)

    def _definition(self, value: Any, names: tuple[str, ...]) -> object:
        is_module = isinstance(value, ModuleType)
        name = value.__name__ if is_module else f"{value.__module__}.{value.__qualname__}"
        if name.partition(".")[0] in VERSIONED:
            return name
        is_callee = isinstance(value, Dispatcher) and value is not self._root
        if is_callee and (known := self._recall(value)):
            return known
        if (value, names if is_module else ()) in self._met:
            return self._met[value, names if is_module else ()]
        self._met[value, names if is_module else ()] = len(self._met)
        if is_module:
            return [name, self._members(vars(value), names)]
        if isinstance(value, Dispatcher):
            return self.of([value.targetoptions, value.locals, value.py_func])
        if isinstance(value, type):
            members = [(m.name, m.value) for m in value] if issubclass(value, Enum) else None
            fields = getattr(value, "_fields", None), getattr(value, "_field_defaults", None)
            return [name, self.of([members, fields, _compiled_methods(value)])]
        return [name, self._function(value)]

    def _function(self, function: FunctionType) -> object:
        enclosed = [cell.cell_contents for cell in function.__closure__ or ()]
        own = function.__code__, function.__defaults__, function.__kwdefaults__, enclosed
        read = self._members(function.__globals__, tuple(_names_in(function.__code__)))
        return [self.of(own), read, self.of(_overloads_of(function))]

    def _members(self, namespace: dict[str, Any], names: tuple[str, ...]) -> object:
        return [[name, self.of(namespace[name], names)] for name in names if name in namespace]


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)


def _overloads_of(function: FunctionType) -> list[object]:
    """What `numba.extending.overload` has registered to stand for a plain function."""
    kinds = [kind for value, kind in builtin_registry.globals if value is function]
    return [getattr(t, "_overload_func", None) for k in kinds for t in getattr(k, "templates", ())]


def _compiled_methods(kind: type) -> object:
    """Those of a `jitclass`."""
    compiled = getattr(kind, "class_type", None)
    return compiled and [compiled.struct, compiled.jit_methods, compiled.jit_props]
