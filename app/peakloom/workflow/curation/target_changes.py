"""Changing the target list, its settings, and a target's standards and peaks. All can be undone."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path

from peakloom.analysis.checks.wording import between, counted
from peakloom.analysis.targets.corrections import Integration, baselines_for
from peakloom.analysis.targets.listing import TargetError, settled
from peakloom.analysis.targets.quantifying import Measured
from peakloom.analysis.targets.standards import check_standards
from peakloom.execution.monitor import Monitor
from peakloom.execution.workers import Workers
from peakloom.extensions.binding import Settings
from peakloom.extensions.host_steps import TARGETING
from peakloom.extensions.registry import Registry
from peakloom.model import InputError, Kind, SampleType, Target, UsageError
from peakloom.name_lists import listed
from peakloom.store import Store
from peakloom.workflow.curation.changes import logged
from peakloom.workflow.intake.reader import Reader, notes_of
from peakloom.workflow.opening import choose_result, opened_for_change
from peakloom.workflow.results.shown_result import measuring_of
from peakloom.workflow.stage_context import StageContext
from peakloom.workflow.step_choices import StepChoices
from peakloom.workflow.targets.measuring import STAGE, Measuring
from peakloom.workflow.targets.quantities import corrected, digests_of
from peakloom.workflow.targets.records import PROPERTY, TargetRecord

AnyPath = str | PathLike[str]


def set_targets(
    project: AnyPath,
    targets: AnyPath | Iterable[Target] | None = None,
    *,
    settings: Mapping[str, object] | None = None,
    jobs: int | None = 1,
    monitor: Monitor | None = None,
) -> None:
    """Give a project a target list, or its file, and measure that in the stored raw signal.

    None keeps the present list, and an empty one removes it. `settings` are those of `targets`.
    """
    monitor, registry = monitor or Monitor(), Registry.installed()
    given = Settings(registry, [settings or {}])
    with opened_for_change(Path(project)) as store, Workers(jobs, monitor) as workers:
        number = choose_result(store, None)
        chosen = StepChoices.of(store, given).targets
        choices, record = replace(StepChoices.of(store), targets=chosen), TargetRecord.of(store)
        path = Path(targets) if isinstance(targets, str | PathLike) else None
        if isinstance(targets, str | PathLike):
            reading = Reader(registry, given).read(Path(targets), Kind.TARGETS)
            for note in notes_of(Path(targets), reading):
                monitor.warn(note)
            targets = reading.targets or ()
        try:
            wanted, notices = settled(list(record.targets if targets is None else targets), chosen)
            samples = [column.sample for column in store.results.columns(number)]
            notices += check_standards(wanted, samples, chosen)
        except TargetError as error:
            if path:
                raise InputError(path, str(error), error.target.place) from None
            raise UsageError(f"The target {error.target.name}: {error}.") from None
        for notice in notices:
            monitor.warn(notice)
        context = StageContext(STAGE, monitor, workers, store.connection.path)
        measuring_of(store, number, choices, wanted).keep(context)
        with logged(
            store, _summary(record.targets, wanted), property=PROPERTY, settings=TARGETING.name
        ):
            record.with_targets(wanted).keep(store)
            choices.remember(store)


def _summary(before: Iterable[Target], after: Iterable[Target]) -> str:
    old, new = ({target.name: target for target in targets} for targets in (before, after))
    changed = [name for name in new if old.get(name) != new[name]]
    if gone := [name for name in old if name not in new]:
        whole = f"Set a list of {counted(len(new), 'target')}"
        return whole if changed else f"Remove from the targets: {listed(gone)}"
    if not changed:
        return "Change the targets' settings"
    return f"{'Change' if changed[0] in old else 'Add to'} the targets: {listed(changed)}"


def measure_targets(project: Path, jobs: int | None = 1, monitor: Monitor | None = None) -> None:
    """Store the measurements for the current result, after the sheet or a ladder has changed."""
    monitor = monitor or Monitor()
    with opened_for_change(project) as store, Workers(jobs, monitor) as workers:
        _measuring(store).keep(StageContext(STAGE, monitor, workers, store.connection.path))


def _measuring(store: Store) -> Measuring:
    return measuring_of(store, choose_result(store, None), StepChoices.of(store))


def exclude_standard(project: AnyPath, target: str, sample: str, excluded: bool = True) -> None:
    """Leave a standard out of one target's curve, or put it back."""
    summary = f"{'Exclude' if excluded else 'Include'} the standard {sample} for {target}"
    with _changing(project, target, sample, summary) as (store, record, position):
        column = store.results.columns(choose_result(store, None))[position]
        if excluded and column.sample.type is not SampleType.STANDARD:
            raise UsageError(f"{sample} is no standard, so it is in no curve.")
        corrections = record.corrections_of(target)
        names = {*corrections.excluded, sample} - ({sample} if not excluded else set())
        record.with_corrections(target, replace(corrections, excluded=sorted(names))).keep(store)


def integrate_target(
    project: AnyPath,
    target: str,
    sample: str,
    span_seconds: tuple[float, float] | None = None,
    *,
    skim: bool = False,
    absent: bool = False,
) -> None:
    """Set a target's bounds in one sample, or mark it as `absent`. With neither, take that back.

    To `skim` is to draw the baseline from the trace at one bound to the trace at the other.
    """
    if absent and span_seconds:
        raise UsageError("A target that is marked as absent takes no bounds.")
    summary = f"{'Integrate' if span_seconds else 'Restore'} {target} in {sample}"
    summary = f"Mark {target} as absent in {sample}" if absent else summary
    with _changing(project, target, sample, summary) as (store, record, position):
        corrections = record.corrections_of(target)
        integrations = {name: x for name, x in corrections.integrations.items() if name != sample}
        if span_seconds or absent:
            measuring = _measuring(store)
            found = corrected(measuring, record, measure=True)
            own = next(one for one in found if one.target.name == target)
            digest = digests_of(store, measuring.number)[position]
            integrations[sample] = _integration(own, position, digest, span_seconds, skim)
        record.with_corrections(target, replace(corrections, integrations=integrations)).keep(store)


def _integration(
    one: Measured, sample: int, digest: str | None, span: tuple[float, float] | None, skim: bool
) -> Integration:
    found, shown = one.measurement, one.traces[sample]
    if shown is None or digest is None:
        raise UsageError(f"{one.target.name} has no signal there: {found.reasons[sample]}.")
    if span is None:
        return Integration(digest=digest, signal=found.signals[sample], span=None)
    first, last = shown.rt_seconds[[0, -1]].tolist()
    if not first <= span[0] < span[1] <= last:
        raise UsageError(f"The bounds must rise, and lie within {between(first, last)}.")
    levels = baselines_for(found, sample, (shown.rt_seconds, shown.intensity), span, skim).tolist()
    baselines = [[mz, *x] for mz, x in zip(found.ions, levels, strict=True) if math.isfinite(x[0])]
    return Integration(
        digest=digest,
        signal=found.signals[sample],
        span=list(map(float, span)),
        baselines=baselines,
    )


@contextmanager
def _changing(
    project: AnyPath, target: str, sample: str, summary: str
) -> Iterator[tuple[Store, TargetRecord, int]]:
    """Gives the sample's position in the current result too."""
    with opened_for_change(Path(project)) as store, logged(store, summary, property=PROPERTY):
        record = TargetRecord.of(store)
        names = [column.sample.name for column in store.results.columns(choose_result(store, None))]
        if target not in (known := [each.name for each in record.targets]):
            raise UsageError(
                f"{project} has no target {target!r}. It has {listed(known) or 'none'}."
            )
        if sample not in names:
            raise UsageError(f"{project} has no sample called {sample!r}.")
        yield store, record, names.index(sample)
