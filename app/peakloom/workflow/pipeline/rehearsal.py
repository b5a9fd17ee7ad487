"""Compiling ahead of need, by having each step work on a small simulated study.

Its true peaks and rows are known, so no step waits for the one before, and all compile at once.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from peakloom.analysis.identification.catalogue import Catalogue
from peakloom.analysis.settings import SearchSettings
from peakloom.execution.helpers import Helpers
from peakloom.execution.workers import available_cores
from peakloom.extensions.binding import Method
from peakloom.extensions.registry import DEFAULTS, Registry
from peakloom.extensions.user_folders import cache_folder
from peakloom.hookspecs import Aligner, Context, Processor, Quantifier, Reviser
from peakloom.kernels import code_files
from peakloom.kernels.notices import when_compiling
from peakloom.keys import key_of
from peakloom.model import LibraryEntry, Result, UsageError
from peakloom.workflow.libraries.search import covered_masses
from peakloom.workflow.pipeline.plan import Plan

Part = Method[Any] | SearchSettings
Stamps = dict[str, int]  # when each file was last changed
STORED_TYPES = ("f4", "f4"), ("f8", "f4"), ("f8", "f8")  # of m/z and intensity, as files hold them


def is_built_in(plugin: object) -> bool:
    """Only these are rehearsed: another's might do more than compute, such as call a program."""
    return type(plugin).__module__.startswith("peakloom_plugins.")


def rehearse(part: Part, result: Result | None = None) -> Stamps:
    """Returns the files that it relied on: while they stay as they are, nothing need compile."""
    from peakloom.workflow.pipeline.small_study import simulated_result

    result = result or simulated_result()
    if isinstance(part, SearchSettings):
        _search(result, part)
    else:
        _call(result, part.plugin, part.settings)
    modules = (getattr(module, "__file__", None) for module in list(sys.modules.values()))
    return _stamps([*filter(None, modules), *map(str, code_files.used)])


def _call(result: Result, plugin: object, settings: object) -> None:
    study, context = result.study, Context()
    if isinstance(plugin, Processor):
        run = study.runs[0]
        assert run
        for mz, signal in STORED_TYPES:
            stored = replace(run, mz=run.mz.astype(mz), intensity=run.intensity.astype(signal))
            plugin.find_peaks(stored, settings, context)
    elif isinstance(plugin, Aligner):
        plugin.align(study, settings, context)
    elif isinstance(plugin, Reviser):
        plugin.revise(study, result.alignment, settings, context)
    elif isinstance(plugin, Quantifier):
        plugin.quantify(study, result.alignment, settings, context)


def _search(result: Result, settings: SearchSettings) -> None:
    from peakloom.analysis.library_matching import match_features  # it loads numba and scipy

    features = result.table.features
    entries = [
        LibraryEntry(name=str(f.name), spectrum=f.spectrum, ri=f.ri) for f in features if f.spectrum
    ]
    library = Catalogue.of("", entries)
    match_features(features, [library], covered_masses(result), settings, Context().progress)


@contextmanager
def later_steps_rehearsed(plan: Plan, spare_cores: int) -> Iterator[None]:
    """Once a run has to compile, spare cores compile what it will need later."""
    # From the last method backwards, so that they meet the run as late as can be.
    parts: list[Part] = [m for m in reversed(plan.methods.plugins()) if is_built_in(m.plugin)]
    parts[1:1] = [plan.choices.search] * bool(plan.names.libraries)
    with ExitStack() as stack:

        def start() -> None:
            if parts and spare_cores:
                stack.callback(Helpers(spare_cores, rehearse, parts).stop)
                parts.clear()

        with when_compiling(start):
            yield


def unrehearsed_defaults() -> list[Part]:
    """The steps of a run with no options, unless they are known to be compiled."""
    if code_files.SHIPPED.is_dir():
        return []
    with suppress(OSError, ValueError):
        stamps = json.loads(_record().read_text("utf-8"))
        if isinstance(stamps, dict) and stamps and _stamps(list(stamps)) == stamps:
            return []
    registry = Registry.installed()
    parts: list[Part] = []
    for kind in (Processor, Quantifier, Aligner):
        with suppress(UsageError):  # it is disabled
            plugin = registry.get(kind, DEFAULTS[kind.kind])
            if is_built_in(plugin):
                parts.append(Method(plugin, plugin.settings()))
    return [*parts, SearchSettings()]


class Rehearsal(Helpers[Part, Stamps]):
    """Of `unrehearsed_defaults`, while the user is still choosing what to process."""

    def __init__(self, parts: Sequence[Part], jobs: int | None) -> None:
        super().__init__(jobs or available_cores(), rehearse, parts)
        self._parts = len(parts)

    def remember(self) -> None:
        """If it has gone well, the next start need not repeat it."""
        if len(self.results) == self._parts:
            stamps = {path: time for result in self.results for path, time in result.items()}
            with suppress(OSError):
                _record().parent.mkdir(parents=True, exist_ok=True)
                _record().write_text(json.dumps(stamps), "utf-8")


def _record() -> Path:
    """One for each installation."""
    return cache_folder() / f"rehearsed-{key_of(__file__, sys.executable)[:12]}.json"


def _stamps(paths: Sequence[str]) -> Stamps:
    stamps = {}
    for path in paths:
        with suppress(OSError):
            stamps[path] = Path(path).stat().st_mtime_ns
    return stamps
