"""Trying a processor on one run. Nothing is stored."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from peakloom.execution.collecting_context import CollectingContext
from peakloom.execution.monitor import Monitor
from peakloom.execution.worker_process import WorkerDied
from peakloom.execution.workers import Workers
from peakloom.extensions.binding import Method, Settings
from peakloom.extensions.registry import Registry
from peakloom.hookspecs import Processor
from peakloom.model import InputError, Kind, PeakList, PeakloomError, Run
from peakloom.model.arrays import Floats
from peakloom.workflow.intake.reader import KIND_NAMES, Reader
from peakloom.workflow.results.project import Project


@dataclass(frozen=True, eq=False)
class Preview:
    rt_seconds: Floats
    total: Floats
    peaks: PeakList


def preview(
    project: Path,
    sample: str | Path,
    *,
    processor: str,
    settings: Mapping[str, object],
    jobs: int | None,
    monitor: Monitor,
) -> Preview:
    """`sample` is the name of one in the project, or the file of one that is not there yet."""
    registry = Registry.installed()
    given = Settings(registry, [settings])
    method = given.bind(registry.get(Processor, processor))
    if isinstance(sample, Path):
        reading = Reader(registry, given).recognise(sample, Kind.PEAKS).read()
        if (run := reading.run) is None:
            raise InputError(sample, f"this is {KIND_NAMES[reading.kind]}, not a raw run")
    else:
        with Project(project) as opened:
            if (run := opened.signal(sample)) is None:
                raise PeakloomError(f"{sample} came as a peak list, so it has no raw signal.")
    with Workers(jobs, monitor) as workers:  # a worker can be stopped at once
        ((peaks, warnings),) = workers.map(_find_peaks, [(method, run)], _give_up)
    for warning in warnings:
        monitor.warn(warning)
    return Preview(run.rt_seconds, run.total_ion_current(), peaks)


def _find_peaks(task: tuple[Method[Processor[Any]], Run]) -> tuple[PeakList, list[str]]:
    (method, run), context = task, CollectingContext()
    with method.blamed():
        return method.plugin.find_peaks(run, method.settings, context), context.warnings


def _give_up(_: object) -> tuple[PeakList, list[str]]:
    raise WorkerDied
