"""A result as people see it: the stored table, with edits, indices, names and flags over it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from peakloom.analysis.checks.study import with_checks
from peakloom.analysis.flags import with_flags
from peakloom.analysis.names import with_names
from peakloom.analysis.retention_indices import assign, with_indices
from peakloom.analysis.statistics import analyse
from peakloom.model import Result, Target
from peakloom.store import Store
from peakloom.store.annotations import FIRST_SEARCH_VERSION, search_record
from peakloom.workflow.checks.records import stored_facts
from peakloom.workflow.edits.replay import Entry, curated
from peakloom.workflow.retention.calibration import calibrations_of
from peakloom.workflow.step_choices import StepChoices
from peakloom.workflow.targets.measuring import Measuring
from peakloom.workflow.targets.quantities import with_targets
from peakloom.workflow.targets.records import TargetRecord


def shown_result(
    store: Store, number: int, choices: StepChoices, *, statistics: bool = False
) -> Result:
    """Only the whole of it, with `statistics`, has the targets too."""
    result = shown_with_history(store, number, choices, statistics=statistics)[0]
    return with_quantities(store, number, choices, result, measure=True) if statistics else result


def shown_with_history(
    store: Store, number: int, choices: StepChoices, *, statistics: bool = False
) -> tuple[Result, tuple[Entry, ...]]:
    stored, history = curated(store.results.load(number), number, store.edits.all())
    records = choices.records()
    samples, steps = stored.study.samples, list(stored.steps)
    calibrations, hits = calibrations_of(store, choices), store.annotations.hits(number)
    table = with_indices(stored.table, assign(calibrations, samples))
    table = with_flags(with_names(table, hits), samples, choices.statistics.blank_ratio)
    if calibrations:
        steps.append(records["ri"])
    if search := store.annotations.get(search_record(number)):
        version = search.get("version", FIRST_SEARCH_VERSION)
        steps.append(replace(records["search"], version=version, settings=search["settings"]))
    if statistics:
        steps.append(records["statistics"])
    notes = tuple(search["notes"]) if search else ()
    notes += tuple(entry.warning for entry in history if entry.problem)
    result = replace(
        stored, table=table, steps=tuple(steps), calibrations=calibrations, hits=hits, notes=notes
    )
    result = with_checks(result, stored_facts(store, number))
    if statistics:
        result = replace(result, statistics=analyse(result, choices.statistics))
    return result, history


def with_quantities(
    store: Store, number: int, choices: StepChoices, result: Result, *, measure: bool
) -> Result:
    """With `measure`, targets that have no stored measurement are measured for this view alone."""
    record = TargetRecord.of(store)
    if not record.targets:
        return result
    result = replace(result, steps=(*result.steps, choices.records()["targets"]))
    facts = stored_facts(store, number) or {}
    measuring = Measuring(store, number, result, facts, record.targets, choices.targets)
    return with_targets(measuring, record, measure=measure)


def measuring_of(
    store: Store, number: int, choices: StepChoices, targets: Sequence[Target] | None = None
) -> Measuring:
    """Of these `targets`, or else of the project's."""
    result = replace(store.results.load(number), calibrations=calibrations_of(store, choices))
    targets = TargetRecord.of(store).targets if targets is None else targets
    facts = stored_facts(store, number) or {}
    return Measuring(store, number, result, facts, targets, choices.targets, is_as_stored=True)
