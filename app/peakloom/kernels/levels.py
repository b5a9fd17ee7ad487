"""The classes of processor that kernels are compiled for.

Code for a class, unlike code for one model, can be shipped, and adds up its sums in the same order
on every machine of that class.
"""

from __future__ import annotations

import os
import platform

from llvmlite import binding

from peakloom.kernels.code_files import SHIPPED

VARIABLE = "PEAKLOOM_PROCESSOR"
# LLVM's name for each class, the best first, and the features that it needs.
X86_LEVELS = {
    "x86-64-v3": (
        *("cx16", "popcnt", "sahf", "sse3", "sse4.1", "sse4.2", "ssse3"),
        *("avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"),
    ),
    "x86-64": (),
}


def all_levels() -> dict[str, tuple[str, ...]]:
    return X86_LEVELS if platform.machine().lower() in ("x86_64", "amd64") else {"generic": ()}


def usable_levels() -> list[str]:
    """Those that this processor and its system can run, the best first."""
    try:
        present = binding.get_host_cpu_features()
    except RuntimeError:
        present = {}
    return [name for name, needed in all_levels().items() if all(map(present.get, needed))]


def chosen_level() -> str:
    """The one asked for, or else the best that the bundle has code for, or else the best."""
    usable = usable_levels()
    if (wanted := os.environ.get(VARIABLE, "")) in usable:
        return wanted
    return next((name for name in usable if (SHIPPED / name).exists()), usable[0])
