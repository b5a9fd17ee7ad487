"""The `Context` of a plugin that runs in the parent process and sees the whole study."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sized
from functools import partial
from pathlib import Path
from typing import TypeVar

from peakloom.execution.monitor import Monitor
from peakloom.execution.workers import Workers
from peakloom.hookspecs import Context
from peakloom.model import Run, Study
from peakloom.store.file import explained
from peakloom.store.results import StoredRuns
from peakloom.store.signal_codec import decode_run

ArgumentT = TypeVar("ArgumentT")
ReturnT = TypeVar("ReturnT")

SignalBlobs = tuple[list[bytes], dict[str, str]]


class StageContext(Context):
    def __init__(self, stage: str, monitor: Monitor, workers: Workers, project: Path) -> None:
        self._stage = stage
        self._monitor = monitor
        self._workers = workers
        self._project = project

    def progress(self, done: float, total: float) -> None:
        self._monitor.progress(self._stage, done, total)
        self._workers.check_cancelled()

    def warn(self, message: str) -> None:
        self._monitor.warn(message)

    def map(
        self, function: Callable[[ArgumentT], ReturnT], arguments: Iterable[ArgumentT]
    ) -> Iterator[ReturnT]:
        results = self._workers.map(function, arguments)
        return self._counted(results, len(arguments)) if isinstance(arguments, Sized) else results

    def map_runs(
        self,
        function: Callable[[Run | None, ArgumentT], ReturnT],
        study: Study,
        arguments: Iterable[ArgumentT],
    ) -> Iterator[ReturnT]:
        runs = study.runs
        if not isinstance(runs, StoredRuns):
            return super().map_runs(function, study, arguments)
        blobs = (runs.inputs.signal_blobs(key) if key else None for key in runs.keys)
        task = partial(_call_with_run, function, self._project)
        return self._counted(self._workers.map(task, zip(blobs, arguments, strict=True)), len(runs))

    def _counted(self, results: Iterator[ReturnT], total: int) -> Iterator[ReturnT]:
        for done, result in enumerate(results, start=1):
            self.progress(done, total)
            yield result


def _call_with_run(
    function: Callable[[Run | None, ArgumentT], ReturnT],
    project: Path,
    task: tuple[SignalBlobs | None, ArgumentT],
) -> ReturnT:
    blobs, argument = task
    with explained(project):
        run = decode_run(*blobs) if blobs else None
    return function(run, argument)
