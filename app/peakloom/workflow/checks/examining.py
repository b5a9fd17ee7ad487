"""Examining every raw run of a result, once."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from peakloom.analysis.checks.coverage import reported_by_sample
from peakloom.analysis.checks.examination import Scope, examine
from peakloom.analysis.checks.mass_errors import mass_errors_ppm
from peakloom.execution.monitor import Monitor
from peakloom.execution.workers import Workers
from peakloom.store import Store
from peakloom.store.lazy import LazySequence
from peakloom.workflow.checks.records import keep_facts, stored_facts
from peakloom.workflow.stage_context import StageContext

STAGE = "Checking"


def examine_runs(store: Store, number: int, monitor: Monitor, workers: Workers) -> None:
    columns = store.results.columns(number)
    if not any(column.signal for column in columns) or stored_facts(store, number) is not None:
        return
    result = store.results.load(number)
    # Unlike the study's own, these lists are not kept, so memory does not grow with the runs.
    peak_lists = LazySequence(len(columns), lambda n: store.inputs.peaks(columns[n].peaks))
    estimates = (store.inputs.estimates(column.peaks) for column in columns)
    imported = store.inputs.imported_lists()
    reported = (
        cells._replace(listed_seconds=peak_lists[n].rt_seconds)
        if columns[n].signal and columns[n].peaks in imported
        else cells
        for n, cells in enumerate(reported_by_sample(result.table))
    )
    known = zip(estimates, reported, strict=True)
    context = StageContext(STAGE, monitor, workers, store.connection.path)
    runs = list(context.map_runs(partial(examine, Scope.of(result.steps)), result.study, known))
    accurate = [n for n, run in enumerate(runs) if run and run.accurate]
    errors = mass_errors_ppm(result.table, peak_lists, accurate)
    facts = {
        columns[n].sample.name: replace(run, mass_error_ppm=errors.get(n))
        for n, run in enumerate(runs)
        if run
    }
    keep_facts(store, number, facts)
