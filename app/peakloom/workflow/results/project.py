"""Reading a project. It needs neither the raw files nor any plugin."""

from __future__ import annotations

import math
import os
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Self

from peakloom.analysis.statistics import analyse
from peakloom.extensions.binding import Settings
from peakloom.extensions.registry import Registry
from peakloom.model import Result, Run, Sample, Statistics, Target, UsageError
from peakloom.name_lists import natural_order
from peakloom.store import Store
from peakloom.store.annotations import search_record
from peakloom.store.file import is_writable as is_writable
from peakloom.store.file import takes_files as takes_files
from peakloom.store.results import ResultInfo as ResultInfo
from peakloom.store.signal_codec import Overview as Overview
from peakloom.workflow.edits.replay import Entry
from peakloom.workflow.opening import choose_result
from peakloom.workflow.results.comparison import Comparison, compare_results
from peakloom.workflow.results.internal_standard import choices_for
from peakloom.workflow.results.shown_result import shown_result, shown_with_history, with_quantities
from peakloom.workflow.step_choices import StepChoices
from peakloom.workflow.targets.records import TargetRecord


class Project:
    """A project opened for reading. Close it, or use it in a `with` block.

    A result reads its peaks, runs and profiles on demand, so use those before closing.
    """

    def __init__(self, path: str | PathLike[str]) -> None:
        self.path = Path(path)
        self._store = Store(self.path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._store.close()

    def samples(self) -> list[Sample]:
        """Every sample in order of name, ladders included, but not those that were removed."""
        stored = self._store.inputs.samples()
        names = stored.keys() - self._store.inputs.removed()
        return [stored[name].sample for name in sorted(names, key=natural_order)]

    def results(self) -> list[ResultInfo]:
        """Every result, oldest first."""
        return self._store.results.all()

    def result(self, number: int | None = None) -> Result:
        """The current result, or the one of that number."""
        number, choices = choose_result(self._store, number), StepChoices.of(self._store)
        result = shown_result(self._store, number, choices)
        return with_quantities(self._store, number, choices, result, measure=True)

    def targets(self) -> list[Target]:
        """The target list. A result has their quantities."""
        return list(TargetRecord.of(self._store).targets)

    def statistics(
        self, number: int | None = None, *, settings: Mapping[str, object] | None = None
    ) -> Statistics:
        """A result's statistics. `settings` change the project's own for this call only."""
        number = choose_result(self._store, number)
        choices = choices_for(self._store, number, Settings(Registry(), [settings or {}]))
        return analyse(shown_result(self._store, number, choices), choices.statistics)

    def compare(self, first: int, second: int) -> Comparison:
        """Where the results of these two numbers agree and differ."""
        return compare_results(
            self._store, choose_result(self._store, first), choose_result(self._store, second)
        )

    def overview(self, sample: str) -> Overview | None:
        """A sample's total and base-peak chromatograms; None if it has no raw signal."""
        key = self._signal_of(sample)
        return self._store.inputs.overview(key) if key else None

    def signal(
        self, sample: str, start_seconds: float = -math.inf, end_seconds: float = math.inf
    ) -> Run | None:
        """Every scan of a sample between two times, and perhaps some on either side."""
        key = self._signal_of(sample)
        return self._store.inputs.run(key, start_seconds, end_seconds) if key else None

    def _signal_of(self, sample: str) -> str | None:
        if (stored := self._store.inputs.sample(sample)) is None:
            raise UsageError(f"{self.path} has no sample called {sample!r}.")
        return stored.signal


def result_with_history(
    project: Project, number: int | None = None
) -> tuple[int, Result, tuple[Entry, ...]]:
    """A result's number, the result, and the log of edits as it bears on it.

    It never takes long, so it has the targets only if they have been measured.
    """
    store = project._store
    number = choose_result(store, number)
    choices = StepChoices.of(store)
    result, history = shown_with_history(store, number, choices)
    return number, with_quantities(store, number, choices, result, measure=False), history


def has_spectra(project: Project) -> bool:
    """Whether any row of the current result has one, without reading the result."""
    return project._store.results.has_spectra(choose_result(project._store, None))


def searched_libraries(project: Project) -> tuple[Path, ...]:
    return libraries_of(project._store)


def libraries_of(store: Store) -> tuple[Path, ...]:
    """The files that the current result was searched against, if they are all still there."""
    record = store.annotations.get(search_record(store.results.current() or 0)) or {}
    paths = tuple(map(Path, record.get("paths", ())))
    return paths if all(map(os.path.exists, paths)) else ()
