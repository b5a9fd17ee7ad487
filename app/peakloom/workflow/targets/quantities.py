"""Laying the targets' quantities over a result."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial

from peakloom.analysis.targets.corrections import apply_integrations
from peakloom.analysis.targets.measurement import Measurement, Traces, traces_in
from peakloom.analysis.targets.quantifying import Measured, quantify
from peakloom.hookspecs import Context
from peakloom.model import IonTraces, Result, Target
from peakloom.store import Store
from peakloom.store.blobs import Arrays
from peakloom.store.lazy import LazySequence
from peakloom.workflow.targets.measuring import Measuring
from peakloom.workflow.targets.records import TargetRecord


def with_targets(measuring: Measuring, record: TargetRecord, *, measure: bool) -> Result:
    """A list that was not measured yet is left out, unless it is to `measure` that, unstored."""
    result = measuring.result
    measured = corrected(measuring, record, measure=measure)
    quantitations, findings = quantify(measured, result.study.samples, measuring.settings)
    return replace(result, targets=quantitations, checks=(*result.checks, *findings))


def corrected(measuring: Measuring, record: TargetRecord, *, measure: bool) -> list[Measured]:
    store, names = measuring.store, measuring.result.study.names
    digests = cache(lambda: digests_of(store, measuring.number))

    def one(target: Target, found: Measurement, packed: Callable[[], Arrays]) -> Measured:
        def traces(sample: int) -> Traces | None:
            return traces_in(packed(), sample)

        corrections = record.corrections_of(target.name)
        apply_integrations(found, corrections, names, lambda sample: digests()[sample], traces)
        shown = LazySequence(len(names), lambda sample: _shown(found, sample, traces(sample)))
        return Measured(
            target=target, measurement=found, excluded=corrections.excluded, traces=shown
        )

    pairs: Sequence[tuple[Measurement, Callable[[], Arrays]]] = [
        (found, cache(partial(store.measurements.traces, measuring.key, position)))
        for position, found in enumerate(measuring.stored())
    ]
    if not pairs and measure:
        pairs = [(found, arrays.copy) for found, arrays in measuring.compute(Context())]
    return [one(target, *pair) for target, pair in zip(record.targets, pairs, strict=False)]


def digests_of(store: Store, number: int) -> list[str | None]:
    """Of each sample's raw file. Unlike its signal's key, that outlasts a new importer."""
    origins = store.inputs.origins()
    return [c.signal and origins[c.signal].digest for c in store.results.columns(number)]


def _shown(found: Measurement, sample: int, traces: Traces | None) -> IonTraces | None:
    return traces and IonTraces(
        mz=tuple(found.ions),
        rt_seconds=traces[0],
        intensity=traces[1],
        baseline=found.bounds(sample).baseline,
        expected_seconds=float(found.expected_seconds[sample]),
    )
