"""A result as people see it: the stored table, with edits, indices, names and flags over it."""

from __future__ import annotations

from dataclasses import replace

from peakloom.analysis.checks.study import with_checks
from peakloom.analysis.flags import with_flags
from peakloom.analysis.names import with_names
from peakloom.analysis.retention_indices import assign, with_indices
from peakloom.analysis.statistics import analyse
from peakloom.model import Result
from peakloom.store import Store
from peakloom.store.annotations import FIRST_SEARCH_VERSION, search_record
from peakloom.workflow.checks.records import stored_facts
from peakloom.workflow.edits.replay import Entry, curated
from peakloom.workflow.retention.calibration import calibrations_of
from peakloom.workflow.step_choices import StepChoices


def shown_result(
    store: Store, number: int, choices: StepChoices, *, statistics: bool = False
) -> Result:
    return shown_with_history(store, number, choices, statistics=statistics)[0]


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
