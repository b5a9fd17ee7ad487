"""`run`: plan, lock, process, name, check, measure the targets, and export."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import Path

from peakloom.analysis.targets.summary import summary
from peakloom.execution.cluster import ClusterWorkers
from peakloom.execution.monitor import Monitor
from peakloom.execution.workers import Workers
from peakloom.model import Finding, InputError, PeakloomError, SampleType, Step
from peakloom.store import Store
from peakloom.store.inputs import StoredSample
from peakloom.store.lock import writer_lock
from peakloom.workflow.checks.examining import examine_runs
from peakloom.workflow.pipeline.methods import (
    PeakSource,
    warn_of_defaults,
)
from peakloom.workflow.pipeline.naming import annotate
from peakloom.workflow.pipeline.peak_finding import PeakFinding
from peakloom.workflow.pipeline.plan import Plan, files_of, make_plan
from peakloom.workflow.pipeline.rehearsal import later_steps_rehearsed
from peakloom.workflow.pipeline.request import (
    AnyPath,
    Request,
    optional_path,
    path_list,
    paths_by_batch,
)
from peakloom.workflow.pipeline.table_making import TableMaking
from peakloom.workflow.results.export import write_export
from peakloom.workflow.results.input_files import remember_inputs
from peakloom.workflow.results.shown_result import measuring_of, shown_result, with_quantities
from peakloom.workflow.retention.ladders import update_ladders
from peakloom.workflow.retention.time_correction import indexer_for
from peakloom.workflow.stage_context import StageContext
from peakloom.workflow.step_choices import StepChoices
from peakloom.workflow.targets.measuring import STAGE as MEASURING
from peakloom.workflow.targets.records import TargetRecord


@dataclass(frozen=True, kw_only=True)
class Report:
    """What `run` did.

    `processed` names the samples that were read or searched for peaks this time.
    `tabulated`, `searched` and `measured` say whether the table, its names and the targets' areas
    had to be made. The rest came from the project.
    `checks` are the doubts about the study, whatever was computed.
    """

    result: int
    samples: int
    features: int
    processed: tuple[str, ...]
    tabulated: bool
    searched: bool
    skipped: tuple[InputError, ...]
    checks: tuple[Finding, ...] = ()
    measured: bool = False


def run(
    inputs: AnyPath | Iterable[AnyPath] = (),
    *,
    project: AnyPath,
    out: AnyPath | None = None,
    samples: AnyPath | None = None,
    libraries: AnyPath | Iterable[AnyPath] = (),
    no_library: bool = False,
    hits: AnyPath | None = None,
    targets: AnyPath | None = None,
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
    force: bool = False,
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
    request = Request(
        project=Path(project),
        inputs=path_list(inputs),
        out=optional_path(out),
        sheet=optional_path(samples),
        libraries=path_list(libraries),
        no_library=no_library,
        hits=optional_path(hits),
        targets=optional_path(targets),
        ladders=paths_by_batch(ladder),
        alignment=optional_path(alignment),
        format=format,
        processor=processor,
        aligner=aligner,
        reviser=reviser,
        quantifier=quantifier,
        settings=settings or {},
        settings_file=None if settings_file is None else Path(settings_file),
        replace=replace,
        force=force,
        remove=[remove] if isinstance(remove, str) else list(remove),
        on_cluster=bool(scheduler),
    )
    with _locked_if_there(request.project):
        plan = make_plan(request, monitor)
        ahead = later_steps_rehearsed(plan, 0 if scheduler else workers.spare_cores)
        with _opened(request.project) as store, workers, ahead:
            warn_of_defaults(store, request.chosen, monitor)
            known = store.inputs.samples()
            new = (sample for sample in plan.samples if sample.stored != known.get(sample.name))
            remember_inputs(store, [*plan.given_files, *files_of(new)])
            report = _process(store, plan, monitor, workers)
            searched = _name(store, plan, report.result, monitor, workers)
            examine_runs(store, report.result, monitor, workers)
            measured = _measure(store, plan, report.result, monitor, workers)
            checks = _findings(store, plan, report.result, monitor)
            if request.out:
                _export(store, plan, report.result, request, monitor, workers)
    return dataclasses.replace(report, searched=searched, checks=checks, measured=measured)


def _locked_if_there(project: Path) -> AbstractContextManager[None]:
    """The plan must still hold when the work begins."""
    return writer_lock(project) if project.exists() else nullcontext()


@contextmanager
def _opened(project: Path) -> Iterator[Store]:
    with writer_lock(project), _removed_if_left_empty(project), Store(project, write=True) as store:
        yield store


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


def _process(store: Store, plan: Plan, monitor: Monitor, workers: Workers) -> Report:
    """Find each sample's peaks, bring the ladders up to date, and make the table."""
    store.inputs.put_removed(store.inputs.samples().keys() & plan.removed)
    finding = PeakFinding(store, plan.source, monitor)
    finding.run(plan.samples, workers)
    usable = [sample.stored for sample in plan.samples if sample.name not in finding.failed]
    measured = [stored for stored in usable if stored.sample.type is not SampleType.LADDER]
    if not measured:
        raise PeakloomError("No sample could be processed, so there is no table.")
    column_of = plan.source.column
    update_ladders(store, list(map(column_of, usable)), plan.ladders, plan.choices.ri, monitor)
    making = TableMaking(store, list(map(column_of, measured)), monitor, workers)
    indexer = indexer_for(store, [stored.sample for stored in measured], plan.choices)
    number = making.run(plan.methods, _steps_to_peaks(store, plan.source, measured), indexer)
    return Report(
        result=number,
        samples=len(measured),
        features=store.results.count_features(number),
        processed=tuple(finding.computed),
        tabulated=making.computed,
        searched=False,
        skipped=(*plan.skipped, *finding.failed.values()),
    )


def _steps_to_peaks(
    store: Store, source: PeakSource, samples: Sequence[StoredSample]
) -> list[Step]:
    """The importers and the processor that these samples went through, each once."""
    origins = store.inputs.origins()
    steps: list[Step] = []
    for column in map(source.column, samples):
        for key in (column.signal, column.peaks):
            if key and origins[key].step not in steps:
                steps.append(origins[key].step)
    if any(map(source.uses_processor, samples)):
        steps.append(source.processor.step)
    return steps


def _name(store: Store, plan: Plan, number: int, monitor: Monitor, workers: Workers) -> bool:
    """The choices are read again, because a new result may renumber the internal standard."""
    context = StageContext("Searching", monitor, workers, store.connection.path)
    return annotate(store, number, plan.names, StepChoices.of(store, plan.given), context)


def _measure(store: Store, plan: Plan, number: int, monitor: Monitor, workers: Workers) -> bool:
    """Says whether the targets had to be measured."""
    TargetRecord.of(store).with_targets(plan.targets).keep(store)
    context = StageContext(MEASURING, monitor, workers, store.connection.path)
    choices = StepChoices.of(store, plan.given)
    return bool(plan.targets) and measuring_of(store, number, choices).keep(context)


def _findings(store: Store, plan: Plan, number: int, monitor: Monitor) -> tuple[Finding, ...]:
    choices = StepChoices.of(store, plan.given)
    result = shown_result(store, number, choices)
    result = with_quantities(store, number, choices, result, measure=True)
    for line in summary(result.targets):
        monitor.warn(line)
    return result.checks


def _export(
    store: Store, plan: Plan, number: int, request: Request, monitor: Monitor, workers: Workers
) -> None:
    assert plan.exporter and request.out
    result = shown_result(store, number, StepChoices.of(store, plan.given), statistics=True)
    project = store.connection.path
    write_export(result, project, plan.exporter, request.out, monitor, workers, force=request.force)
