"""Reading each run and finding its peaks in a worker, and storing it in one transaction."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from peakloom.execution.collecting_context import CollectingContext
from peakloom.execution.monitor import Monitor
from peakloom.execution.worker_process import WorkerDied, note_traceback
from peakloom.execution.workers import Workers
from peakloom.extensions.binding import Method
from peakloom.hookspecs import Processor
from peakloom.model import InputError
from peakloom.store import Store
from peakloom.store.file import explained
from peakloom.store.signal_codec import EncodedRun, decode_run, encode_run
from peakloom.store.value_codecs import encode_peaks
from peakloom.workflow.intake.reader import KIND_NAMES, Recognised, about
from peakloom.workflow.intake.samples import Planned
from peakloom.workflow.pipeline.methods import PeakSource
from peakloom.workflow.stage_context import SignalBlobs

STAGE = "Finding peaks"


@dataclass(frozen=True)
class _Task:
    path: Path  # of the input file, or of the project where the signal is stored already
    signal: Recognised | SignalBlobs
    processor: Method[Processor[Any]] | None
    threads: int


@dataclass(frozen=True)
class _Outcome:
    run: EncodedRun | None = None
    peaks: bytes | None = None
    assumed: tuple[str, ...] = ()
    dropped: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def _work(task: _Task) -> _Outcome | InputError:
    outcome = _Outcome()
    try:
        if isinstance(task.signal, Recognised):
            reading = task.signal.read()
            if (run := reading.run) is None:
                return InputError(task.path, f"this is {KIND_NAMES[reading.kind]}, not a run")
            notes = tuple(reading.assumed), tuple(reading.dropped)
            outcome = _Outcome(encode_run(run, reading.selected_ions), None, *notes)
        else:
            with explained(task.path):
                run = decode_run(*task.signal)
        if method := task.processor:
            context = CollectingContext(task.threads)
            with about(task.path), method.blamed():
                peaks = encode_peaks(method.plugin.find_peaks(run, method.settings, context))
            outcome = replace(outcome, peaks=peaks, warnings=tuple(context.warnings))
    except InputError as error:
        if error.__cause__:
            note_traceback(error)
        return error
    return outcome


class PeakFinding:
    def __init__(self, store: Store, source: PeakSource, monitor: Monitor) -> None:
        self._store = store
        self._source = source
        self._monitor = monitor
        self._done = store.inputs.origins()
        self._existing = store.inputs.samples()
        self.computed: list[str] = []
        self.failed: dict[str, InputError] = {}

    def run(self, planned: Sequence[Planned], workers: Workers) -> None:
        waiting = []
        for sample in planned:
            if self._needs_reading(sample) or self._needs_peaks(sample):
                waiting.append(sample)
            elif sample.stored != self._existing.get(sample.name):
                self._commit(sample, _Outcome())
        if not waiting:
            return
        self._monitor.progress(STAGE, 0, len(waiting))
        tasks = self._tasks(waiting, workers.cores_for_each(len(waiting)))
        outcomes = workers.map(_work, tasks, lambda task: InputError(task.path, str(WorkerDied())))
        for done, (sample, outcome) in enumerate(zip(waiting, outcomes, strict=True), start=1):
            if isinstance(outcome, InputError):
                if not sample.run:
                    outcome.place = f"sample {sample.name}"
                self.failed[sample.name] = outcome
                self._monitor.warn(f"Skipped {outcome}")
            else:
                self._commit(sample, outcome)
                self.computed.append(sample.name)
            self._monitor.progress(STAGE, done, len(waiting))

    def _needs_reading(self, sample: Planned) -> bool:
        return sample.run is not None and sample.run.key not in self._done

    def _needs_peaks(self, sample: Planned) -> bool:
        wanted = self._source.uses_processor(sample.stored)
        return wanted and self._source.column(sample.stored).peaks not in self._done

    def _tasks(self, waiting: Sequence[Planned], threads: int) -> Iterator[_Task]:
        for sample in waiting:
            processor = self._source.processor if self._needs_peaks(sample) else None
            if sample.run and self._needs_reading(sample):
                yield _Task(sample.run.file.path, sample.run.file, processor, threads)
            else:
                blobs = self._store.inputs.signal_blobs(str(sample.stored.signal))
                path = sample.run.file.path if sample.run else self._store.connection.path
                yield _Task(path, blobs, processor, threads)

    def _commit(self, sample: Planned, outcome: _Outcome) -> None:
        inputs, run, imported = self._store.inputs, sample.run, sample.peak_list
        with self._store.connection.writing():
            if run and outcome.run:
                inputs.put_origin(
                    replace(run.origin, assumed=outcome.assumed, dropped=outcome.dropped)
                )
                inputs.put_signal(run.key, run.origin.key, outcome.run)
            if imported and imported.peaks is not None and imported.key not in self._done:
                inputs.put_origin(imported.origin)
                blob = encode_peaks(imported.peaks)
                inputs.put_peaks(imported.key, imported.origin.key, None, blob)
            if outcome.peaks:
                origin = run.origin if run else self._done[str(sample.stored.signal)]
                key, step = self._source.column(sample.stored).peaks, self._source.processor.step
                inputs.put_peaks(key, origin.key, step, outcome.peaks)
            inputs.put_sample(sample.stored)
        for note in (*outcome.assumed, *outcome.dropped, *outcome.warnings):
            self._monitor.warn(f"{run.file.path if run else sample.name}: {note}")
