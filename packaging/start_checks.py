"""`start.py test`: the tests, and beside them the checks that only read the source."""

from __future__ import annotations

import os
import sys
from concurrent.futures import ThreadPoolExecutor

from start_environment import Environment
from start_system import OFFSCREEN_LIBRARIES, provide_libraries, say

SOURCE_CHECKS = ("ruff check", "ruff format --check", "lint-imports", "mypy")
PLATFORMS = ("linux", "win32", "darwin")
# tests/conftest.py puts the longest files first.
TESTS = "pytest -n 2 --dist loadfile --no-loadscope-reorder"
# The tests start hundreds of processes, and Python may have been told to keep no bytecode.
BYTECODE = "python -m compileall -q app plugins sample_projects/peakloom_example tests/support"
MYPY_CRASHED = 2


def run_checks(environment: Environment) -> int:
    """Every check runs even after one has failed, so that one pass shows all faults."""
    environment.install("test")
    provide_libraries(OFFSCREEN_LIBRARIES)
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    environment.run(*BYTECODE.split())
    with ThreadPoolExecutor(1) as beside:
        reading = beside.submit(_failed_source_checks, environment)
        say(f"== {TESTS}")
        failed = [TESTS] if environment.run(*TESTS.split()) else []
        failed += reading.result()
    say(f"Failed: {', '.join(failed)}" if failed else "All checks passed.")
    return 1 if failed else 0


def _failed_source_checks(environment: Environment) -> list[str]:
    failed = []
    for check in SOURCE_CHECKS:
        status, printed = environment.output(*check.split())
        say(f"\n== {check}\n{printed}")
        failed += [check] * bool(status)
    here = _errors_without_libraries(environment, sys.platform)[1]
    for platform in (name for name in PLATFORMS if name != sys.platform):
        crashed, errors = _errors_without_libraries(environment, platform)
        faults = [line for line in errors if crashed or line not in here]
        say(f"\n== mypy for {platform}\n" + ("\n".join(faults) or "No fault of its own."))
        failed += [f"mypy for {platform}"] * bool(crashed or faults)
    return failed


def _errors_without_libraries(environment: Environment, platform: str) -> tuple[bool, list[str]]:
    """It is Python's own library that differs between systems, and the others take most time.

    Leaving them out causes false errors, but the same on every system.
    """
    options = "--no-site-packages", "--ignore-missing-imports", "--no-error-summary"
    cache = f".mypy_cache/{platform}"
    status, printed = environment.output(
        "mypy", "--platform", platform, "--cache-dir", cache, *options
    )
    return status >= MYPY_CRASHED, printed.splitlines()
