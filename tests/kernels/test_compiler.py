"""Each `start()` stands for a new process: it imports two small modules afresh."""

import importlib
import os
import sys
import threading
import time
from functools import cache

import numba
import pytest

from peakloom.execution.collecting_context import CollectingContext
from peakloom.kernels import code_files, compiler, dispatcher, levels
from peakloom.kernels.code_files import CodeFile
from peakloom.kernels.fingerprints import fingerprint
from peakloom.kernels.notices import when_compiling

INNER = """
from typing import NamedTuple
import numpy as np
from numba.extending import overload
from peakloom import kernel
FACTOR = 2
TABLE = np.array([1, 2])
class Pair(NamedTuple):
    a: int
    b: int
@kernel()
def scaled(x):
    return FACTOR * x
@kernel()
def apart(x):
    return x + 100
@kernel()
def fibonacci(n):  # it cannot be inlined
    return n if n < 2 else fibonacci(n - 1) + fibonacci(n - 2)
def stub(x): ...
@overload(stub)
def _stub(x):
    return lambda x: x + 7
"""
OUTER = """
from peakloom import kernel
import inner_kernels
from inner_kernels import TABLE, Pair, scaled, stub
@kernel()
def total(x):
    return scaled(x) + scaled(1) + scaled(3)
@kernel()
def fibonacci_of(n):
    return inner_kernels.fibonacci(n)
@kernel()
def mixed(x):
    return inner_kernels.apart(x) + TABLE[1] + Pair(x, 0).a + stub(x)
"""


@pytest.fixture
def start(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.syspath_prepend(tmp_path)

    def forget():
        for name in ("inner_kernels", "outer_kernels"):
            sys.modules.pop(name, None)

    def start(old="", new=""):
        assert old in INNER
        (tmp_path / "inner_kernels.py").write_text(INNER.replace(old, new, 1))
        (tmp_path / "outer_kernels.py").write_text(OUTER)
        forget()
        importlib.invalidate_caches()
        return importlib.import_module("outer_kernels")

    yield start
    forget()


def call(function, argument):
    """Its value, and how many kernels had to be compiled."""
    heard = []
    with when_compiling(lambda: heard.append(1)):
        return function(argument), len(heard)


def test_an_edit_compiles_again_the_kernels_that_it_reaches_and_no_other(start):
    assert call(start().total, 5) == (18, 2)  # `scaled` once, though it is given constants
    assert call(start("x + 100", "x + 200\n\n").total, 5) == (18, 0)
    assert call(start("FACTOR = 2", "FACTOR = 3").total, 5) == (27, 2)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("x + 100", "x + 101"),
        ("@kernel()\ndef apart", "@kernel(fastmath=True)\ndef apart"),
        ("[1, 2]", "[1, 3]"),
        ("a: int\n    b: int", "b: int\n    a: int"),
        ("x + 7", "x + 8"),
    ],
)
def test_the_fingerprint_follows_all_that_is_compiled_in(start, old, new):
    before = fingerprint(start().mixed)
    assert fingerprint(start("\n", "\n# moved\n").mixed) == before
    assert fingerprint(start(old, new).mixed) != before


def test_a_signature_tells_the_order_of_a_named_tuples_fields(start):
    edits = (), (), ("a: int\n    b: int", "b: int\n    a: int")
    first, same, swapped = (fingerprint(numba.typeof(start(*e).Pair(1, 2))) for e in edits)
    assert first == same != swapped


def test_a_constant_that_changes_in_a_running_process_spoils_no_file(start):
    outer = start()
    assert outer.scaled(1) == 2
    outer.inner_kernels.FACTOR = 3
    assert outer.scaled(1.0) == 3
    assert call(start().scaled, 1.0) == (2, 1)


def test_shipped_code_is_used_and_what_is_damaged_or_lacking_is_compiled(
    start, tmp_path, monkeypatch
):
    start().scaled(1)
    monkeypatch.setattr(code_files, "SHIPPED", (tmp_path / "kernels").rename(tmp_path / "shipped"))
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "user"))
    (file,) = code_files.SHIPPED.iterdir()
    os.utime(file, (0, 0))
    assert call(start().scaled, 4) == (8, 0)
    assert call(start().scaled, 0.5) == (1, 1)
    damaged = bytearray(file.read_bytes())
    damaged[len(damaged) // 2] ^= 1
    file.write_bytes(damaged)
    assert call(start().scaled, 4) == (8, 1)
    assert call(start().scaled, 4) == (8, 0)
    assert list(code_files.SHIPPED.iterdir()) == [file] and file.read_bytes() == damaged


def test_it_works_where_nothing_can_be_written(start, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    assert call(start().scaled, 4) == (8, 1)


def test_who_waits_for_anothers_claim_takes_its_code(start, tmp_path):
    kernel = start().scaled
    kernel(1)
    file = kernel._cache._file((numba.int64,))
    code = file.read()
    (tmp_path / "kernels" / file.name).unlink()
    waiter, answers = start().scaled, []
    thread = threading.Thread(target=lambda: answers.append(waiter(4)))
    with file.claimed():
        thread.start()
        thread.join(0.3)
        assert not answers
        file.write(code)
    thread.join()
    assert answers == [8] and not waiter.stats.cache_misses
    assert [path.name for path in (tmp_path / "kernels").iterdir()] == [file.name]


def test_code_that_an_edit_has_outdated_is_removed_after_a_while(start, tmp_path):
    old, recent, sibling, new = (CodeFile("k", *hashes) for hashes in ("ax", "bx", "cy", "cx"))
    for file in (old, recent, sibling):
        file.write(b"code")
    for file in (old, sibling):
        os.utime(tmp_path / "kernels" / file.name, (0, time.time() - 2 * code_files.KEPT_SECONDS))
    new.write(b"code")
    assert [file.read() for file in (old, recent, sibling, new)] == [None, *[b"code"] * 3]


def test_no_level_is_chosen_that_the_processor_lacks(monkeypatch, tmp_path):
    features = dict.fromkeys(levels.X86_LEVELS["x86-64-v3"], True)
    monkeypatch.setattr(levels.platform, "machine", lambda: "AMD64")
    monkeypatch.setattr(levels.binding, "get_host_cpu_features", lambda: features)
    monkeypatch.setattr(levels, "SHIPPED", tmp_path)
    monkeypatch.delenv(levels.VARIABLE, raising=False)
    assert levels.chosen_level() == "x86-64-v3"
    (tmp_path / "x86-64").touch()
    assert levels.chosen_level() == "x86-64"
    monkeypatch.setenv(levels.VARIABLE, "x86-64-v3")
    assert levels.chosen_level() == "x86-64-v3"
    features["fma"] = False
    assert levels.chosen_level() == "x86-64"


@pytest.fixture
def future_numba(monkeypatch):
    monkeypatch.setattr(compiler, "NEWEST_TRIED", (0, 0))
    monkeypatch.setattr(compiler, "_own_compiler", cache(compiler._own_compiler.__wrapped__))


def test_a_new_numba_that_passes_the_trial_gets_our_cache(start, future_numba):
    assert isinstance(start().scaled, dispatcher.Kernel)


@pytest.mark.parametrize("gone", ["module", "name"])
def test_numbas_own_cache_serves_if_its_internals_change(start, future_numba, monkeypatch, gone):
    if gone == "module":
        monkeypatch.setitem(sys.modules, dispatcher.__name__, None)
    else:
        monkeypatch.setattr(dispatcher, "CompileResult", None)
    assert start().scaled(4) == 8
    assert start().scaled.stats.cache_path and not isinstance(start().scaled, dispatcher.Kernel)


def test_a_plain_numba_function_can_call_loaded_code(start):
    start().scaled(1)
    scaled = start().scaled
    assert numba.njit(lambda x: scaled(x) + 1)(4) == 9 and scaled.stats.cache_hits


def test_compiling_is_heard_from_the_threads_of_a_long_run(start):
    scaled = start().scaled
    assert call(lambda xs: list(CollectingContext(2).map(scaled, xs)), [1, 2]) == ([2, 4], 1)


def test_a_kernel_runs_its_own_copy_of_another_whatever_was_loaded_before(start):
    """Each copy is optimised apart, so with `fastmath` they can differ in the last digits."""
    outer = start()
    assert outer.fibonacci_of(10) == start().fibonacci_of(10) == 55
    (compiled,) = outer.fibonacci_of.overloads.values()
    copies = [f for f in compiled.library._final_module.functions if "9fibonacciB" in f.name]
    assert {copy.linkage.name for copy in copies} == {"internal"}
