"""`run`: from files to a stored table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from peakloom.hookspecs import Aligner, Exporter, Importer, Processor, Quantifier, Reviser
from peakloom.model import InputError, Kind, PeakloomError, SampleType, Step, UsageError
from peakloom.store import Store
from peakloom.workflow.exporting import DEFAULT_FORMAT, check_folder_target, write_export
from peakloom.workflow.methods import Settings
from peakloom.workflow.monitor import Monitor
from peakloom.workflow.peak_finding import PeakFinding, PeakSource
from peakloom.workflow.planning import Planned
from peakloom.workflow.preparation import Preparation
from peakloom.workflow.reading import Reader, notes_of
from peakloom.workflow.registry import Registry
from peakloom.workflow.tabulation import Methods, Tabulation
from peakloom.workflow.workers import Workers

AnyPath = str | PathLike[str]

DEFAULT_METHOD = "auto"


@dataclass(frozen=True, kw_only=True)
class Report:
    """What `run` did.

    `processed` names the samples that were read or searched for peaks this time, and
    `tabulated` says whether the table had to be made. The rest came from the project.
    """

    result: int
    samples: int
    features: int
    processed: tuple[str, ...]
    tabulated: bool
    skipped: tuple[InputError, ...]


def run(
    inputs: AnyPath | Iterable[AnyPath] = (),
    *,
    project: AnyPath,
    out: AnyPath | None = None,
    samples: AnyPath | None = None,
    alignment: AnyPath | None = None,
    format: str | None = None,
    processor: str | None = None,
    aligner: str | None = None,
    reviser: str | None = None,
    quantifier: str | None = None,
    settings: Mapping[str, object] | None = None,
    settings_file: AnyPath | None = None,
    replace: bool = False,
    jobs: int | None = 1,
    monitor: Monitor | None = None,
) -> Report:
    """Add `inputs` to a project, and make the table of all its samples.

    The arguments are the options of `peakloom run`. `jobs=None` uses every core; with more than
    one job, a script must make this call under `if __name__ == "__main__":`.
    """
    monitor = monitor or Monitor()
    workers = Workers(jobs, monitor)
    registry = Registry.installed()
    for failure in registry.failures:
        monitor.warn(failure)
    given = _load_settings(registry, settings_file, settings or {}, monitor)
    reader = Reader(registry, given)
    if alignment and aligner:
        raise UsageError("An imported alignment takes the place of an aligner: give only one.")
    source = PeakSource(
        given.bind(registry.get(Processor, processor or DEFAULT_METHOD)), processor is not None
    )
    revises = reviser not in (None, "none")
    methods = Methods(
        given.bind(registry.get(Aligner, aligner or DEFAULT_METHOD)),
        given.bind(registry.get(Reviser, str(reviser))) if revises else None,
        given.bind(registry.get(Quantifier, quantifier or DEFAULT_METHOD)),
    )
    exporter = given.bind(registry.get(Exporter, DEFAULT_FORMAT)) if out else None
    if out:
        check_folder_target(Path(out), Path(project))

    paths = [inputs] if isinstance(inputs, str | PathLike) else inputs
    others = [path for path in (project, out, samples, alignment, settings_file) if path]
    preparation = Preparation(Path(project), reader, monitor)
    preparation.find_inputs(list(map(Path, paths)), format, list(map(Path, others)))
    if alignment:
        imported = preparation.read_alignment(Path(alignment), source)
        methods = Methods(imported, methods.reviser, methods.quantifier)
    planned = preparation.plan(Path(samples) if samples else None, source, methods, replace)
    finder = source.processor if any(source.uses_processor(p.stored) for p in planned) else None
    used = [method.plugin for method in (finder, *methods.plugins(), exporter) if method]
    for warning in given.idle([*used, *registry.all(Importer)]):
        monitor.warn(warning)

    with Store(Path(project), write=True) as store, workers:
        report = _process(store, planned, source, methods, monitor, workers)
        if exporter and out:
            write_export(store, report.result, exporter, Path(out), monitor, workers)
    return _with_skipped(report, preparation.discovery.skipped)


def _with_skipped(report: Report, skipped: Sequence[InputError]) -> Report:
    return replace(report, skipped=(*skipped, *report.skipped))


def _load_settings(
    registry: Registry, file: AnyPath | None, values: Mapping[str, object], monitor: Monitor
) -> Settings:
    given = Settings(registry, [values])
    if file is None:
        return given
    reading = Reader(registry, given).read(Path(file), Kind.SETTINGS)
    for note in notes_of(Path(file), reading):
        monitor.warn(note)
    try:
        return Settings(registry, [reading.settings or {}, values])
    except UsageError as error:
        raise UsageError(f"{file}: {error}") from None


def _process(
    store: Store,
    planned: Sequence[Planned],
    source: PeakSource,
    methods: Methods,
    monitor: Monitor,
    workers: Workers,
) -> Report:
    finding = PeakFinding(store, source, monitor)
    finding.run(planned, workers)
    measured = [
        sample.stored
        for sample in planned
        if sample.name not in finding.failed and sample.stored.sample.type is not SampleType.LADDER
    ]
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
    tabulation = Tabulation(store, columns, monitor, workers)
    number = tabulation.run(methods, steps)
    return Report(
        result=number,
        samples=len(columns),
        features=store.results.count_features(number),
        processed=tuple(finding.computed),
        tabulated=tabulation.computed,
        skipped=tuple(finding.failed.values()),
    )
