"""Sending the rows over the runs. Tracing a run costs as much as fitting it, so traces are kept."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from peakloom import Context
from peakloom_plugins.quantifiers.auto.briefing import Briefing
from peakloom_plugins.quantifiers.auto.evidence import Entries, Evidence
from peakloom_plugins.quantifiers.auto.measuring import (
    Column,
    Job,
    Traced,
    examine,
    measure,
    measure_run,
)

KEPT_BYTES = 192 * 2**20  # in all, shared evenly among the runs that the rows are learned from


class Passes:
    """A kept run has the baseline that the widths of the first pass gave it."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._kept: dict[int, Traced] = {}

    def examine(
        self, briefing: Briefing, entries: Entries, samples: Sequence[int]
    ) -> dict[int, Evidence]:
        """Of those of the samples that have scans to fit."""
        self._kept = kept = {n: t for n, t in self._serving(briefing.job).items() if n in samples}
        tasks = ((kept.get(n) or briefing.study.runs[n], briefing.known(n)) for n in samples)
        work = partial(examine, briefing.job, entries, KEPT_BYTES // len(samples))
        gathered = {}
        for sample, (evidence, traced) in zip(samples, self._context.map(work, tasks), strict=True):
            if evidence:
                gathered[sample] = evidence
            if traced:
                kept[sample] = traced
        return gathered

    def measure(self, briefing: Briefing) -> list[Column]:
        """The last pass, over every sample."""
        job, study, count = briefing.job, briefing.study, len(briefing.study.samples)
        kept, self._kept = self._serving(job), {}
        tasks = ((kept.pop(sample, None), briefing.known(sample)) for sample in range(count))
        if len(kept) == count:
            return list(self._context.map(partial(measure, job), list(tasks)))
        return list(self._context.map_runs(partial(measure_run, job), study, tasks))

    def _serving(self, job: Job) -> dict[int, Traced]:
        return {sample: traced for sample, traced in self._kept.items() if traced.serves(job)}
