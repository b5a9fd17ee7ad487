"""`run`: from files to a stored table."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from peakloom.analysis.retention_indices import assign
from peakloom.execution.cluster import ClusterWorkers
from peakloom.execution.monitor import Monitor
from peakloom.execution.workers import Workers
from peakloom.extensions.host_steps import STEPS
from peakloom.extensions.registry import Registry
from peakloom.hookspecs import Exporter, Importer
from peakloom.model import InputError, Kind, PeakloomError, SampleType, Step, UsageError
from peakloom.store import Store
from peakloom.store.annotations import StoredLadder
from peakloom.store.lock import writer_lock
from peakloom.workflow.intake.reader import Reader, notes_of
from peakloom.workflow.intake.samples import Planned
from peakloom.workflow.intake.settings_files import load_settings
from peakloom.workflow.libraries.search import LibraryFile
from peakloom.workflow.pipeline.methods import (
    Methods,
    PeakSource,
    choose_methods,
    choose_source,
    warn_of_defaults,
)
from peakloom.workflow.pipeline.naming import annotate
from peakloom.workflow.pipeline.peak_finding import PeakFinding
from peakloom.workflow.pipeline.recipes import METHOD_KINDS
from peakloom.workflow.pipeline.roster import Roster
from peakloom.workflow.pipeline.table_making import TableMaking
from peakloom.workflow.results.export import DEFAULT_FORMAT, check_folder_target, write_export
from peakloom.workflow.results.shown_result import shown_result
from peakloom.workflow.retention.calibration import calibrations_of
from peakloom.workflow.retention.ladders import read_ladder, update_ladders
from peakloom.workflow.retention.landmarks import stored_knots
from peakloom.workflow.retention.time_correction import Indexer
from peakloom.workflow.stage_context import StageContext
from peakloom.workflow.step_choices import StepChoices

AnyPath = str | PathLike[str]


@dataclass(frozen=True, kw_only=True)
class Report:
    """What `run` did.

    `processed` names the samples that were read or searched for peaks this time.
    `tabulated` and `searched` say whether the table and its names had to be made. The
    rest came from the project.
    """

    result: int
    samples: int
    features: int
    processed: tuple[str, ...]
    tabulated: bool
    searched: bool
    skipped: tuple[InputError, ...]


def run(
    inputs: AnyPath | Iterable[AnyPath] = (),
    *,
    project: AnyPath,
    out: AnyPath | None = None,
    samples: AnyPath | None = None,
    libraries: AnyPath | Iterable[AnyPath] = (),
    ladder: AnyPath | Mapping[str, AnyPath] | None = None,
    alignment: AnyPath | None = None,
    format: str | None = None,
    processor: str | None = None,
    aligner: str | None = None,
    reviser: str | None = None,
    quantifier: str | None = None,
    settings: Mapping[str, object] | None = None,
    settings_file: AnyPath | None = None,
    replace: bool = False,
    remove: Iterable[str] = (),
    jobs: int | None = 1,
    scheduler: str | None = None,
    monitor: Monitor | None = None,
) -> Report:
    """Add `inputs` to a project, and make the table of all its samples.

    The arguments are the options of `peakloom run`; `ladder` may map each batch to its file.
    `jobs=None` uses every core; with more than one job, a script
    must make this call under `if __name__ == "__main__":`.
    """
    monitor = monitor or Monitor()
    workers = ClusterWorkers(scheduler, jobs, monitor) if scheduler else Workers(jobs, monitor)
    registry = Registry.installed()
    for failure in registry.failures:
        monitor.warn(failure)
    given = load_settings(registry, settings_file, settings or {}, monitor)
    reader = Reader(registry, given)
    if alignment and aligner:
        raise UsageError("An imported alignment takes the place of an aligner: give only one.")
    source = choose_source(registry, given, processor)
    methods = choose_methods(registry, given, aligner, reviser, quantifier)
    exporter = given.bind(registry.get(Exporter, DEFAULT_FORMAT)) if out else None
    if out:
        check_folder_target(Path(out), Path(project))

    library_paths = _paths(libraries)
    by_batch: Mapping[Any, AnyPath | None] = (
        ladder if isinstance(ladder, Mapping) else {None: ladder}
    )
    ladder_paths = {batch: Path(path) for batch, path in by_batch.items() if path}
    others = _paths(filter(None, (project, out, samples, alignment, settings_file)))
    with ExitStack() as held:
        if Path(project).exists():  # the plan must still hold when the work begins
            held.enter_context(writer_lock(Path(project)))
        preparation = Roster(Path(project), reader, given, monitor)
        # A cluster's workers start in folders of their own.
        named = [file for path in _paths(inputs) for file in _files_named_by(path, reader, monitor)]
        paths = [path.absolute() if scheduler else path for path in named]
        preparation.find_inputs(paths, format, [*others, *library_paths, *ladder_paths.values()])
        if alignment:
            imported = preparation.read_alignment(Path(alignment), source)
            methods = Methods(imported, methods.reviser, methods.quantifier)
        preparation.leave_out([remove] if isinstance(remove, str) else list(remove))
        planned = preparation.plan(Path(samples) if samples else None, source, methods, replace)
        finder = source.processor if any(source.uses_processor(p.stored) for p in planned) else None
        used = [method.plugin for method in (finder, *methods.plugins(), exporter) if method]
        for warning in given.idle([*used, *registry.all(Importer), *STEPS]):
            monitor.warn(warning)

        choices = preparation.choices
        library_files = [LibraryFile.at(path, reader) for path in library_paths]
        ladders = [
            dataclasses.replace(
                read_ladder(path, reader, source.processor, choices.ri, monitor), batch=batch
            )
            for batch, path in ladder_paths.items()
        ]

        held.enter_context(writer_lock(Path(project)))
        with (
            _removed_if_left_empty(Path(project)),
            workers,
            Store(Path(project), write=True) as store,
        ):
            store.inputs.put_removed(preparation.removed & store.inputs.samples().keys())
            chosen = processor, aligner or alignment, reviser, quantifier
            warn_of_defaults(store, dict(zip(METHOD_KINDS, chosen, strict=True)), monitor)
            report = _process(store, planned, source, methods, ladders, choices, monitor, workers)
            choices = StepChoices.of(store, given)
            context = StageContext("Searching", monitor, workers, Path(project))
            searched = annotate(store, report.result, library_files, choices, context)
            if exporter and out:
                result = shown_result(store, report.result, choices, statistics=True)
                write_export(result, Path(project), exporter, Path(out), monitor, workers)
    skipped = (*preparation.discovery.skipped, *report.skipped)
    return dataclasses.replace(report, searched=searched, skipped=skipped)


@contextmanager
def _removed_if_left_empty(project: Path) -> Iterator[None]:
    """A first run that fails before it has stored a sample leaves no file behind."""
    existed = project.exists()
    try:
        yield
    except PeakloomError:
        if not existed and project.exists():
            with Store(project) as store:
                empty = not store.inputs.samples()
            if empty:
                project.unlink()
        raise


def _paths(given: AnyPath | Iterable[AnyPath]) -> list[Path]:
    return list(map(Path, [given] if isinstance(given, str | PathLike) else given))


def _files_named_by(path: Path, reader: Reader, monitor: Monitor) -> Sequence[Path]:
    """The files that a job list names. Any other input stands for itself."""
    try:
        recognised = reader.recognise(path, None)
        reading = recognised.read() if recognised.kind is Kind.SAMPLES else None
    except InputError:
        return [path]  # it is reported with the other inputs
    if not (reading and reading.files):
        return [path]
    for note in notes_of(path, reading):
        monitor.warn(note)
    return reading.files


def _process(
    store: Store,
    planned: Sequence[Planned],
    source: PeakSource,
    methods: Methods,
    ladders: Sequence[StoredLadder],
    choices: StepChoices,
    monitor: Monitor,
    workers: Workers,
) -> Report:
    finding = PeakFinding(store, source, monitor)
    finding.run(planned, workers)
    usable = [sample.stored for sample in planned if sample.name not in finding.failed]
    measured = [stored for stored in usable if stored.sample.type is not SampleType.LADDER]
    if not measured:
        raise PeakloomError("No sample could be processed, so there is no table.")
    columns = [source.column(sample) for sample in measured]
    origins = store.inputs.origins()
    steps: list[Step] = []
    for column in columns:
        for key in (column.signal, column.peaks):
            if key and origins[key].step not in steps:
                steps.append(origins[key].step)
    if any(map(source.uses_processor, measured)):
        steps.append(source.processor.step)
    update_ladders(store, list(map(source.column, usable)), ladders, choices.ri, monitor)
    assigned = assign(calibrations_of(store, choices), [column.sample for column in columns])
    making = TableMaking(store, columns, monitor, workers)
    standards = () if choices.ri.align else stored_knots(store, [c.sample.name for c in columns])
    number = making.run(methods, steps, Indexer(assigned, choices.ri.align, *standards))
    return Report(
        result=number,
        samples=len(columns),
        features=store.results.count_features(number),
        processed=tuple(finding.computed),
        tabulated=making.computed,
        searched=False,
        skipped=tuple(finding.failed.values()),
    )
