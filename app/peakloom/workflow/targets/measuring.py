"""Measuring the target list in a result's stored runs, unless that is on record already."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from peakloom.analysis.checks.facts import RunFacts
from peakloom.analysis.targets import listing, sheet
from peakloom.analysis.targets.finding.expectation import listed_seconds, on_study_axis
from peakloom.analysis.targets.finding.searches import RunOrder, Search
from peakloom.analysis.targets.measurement import Measurement, pack_traces
from peakloom.analysis.targets.settings import TargetSettings
from peakloom.hookspecs import Context
from peakloom.keys import key_of
from peakloom.model import Result, Target
from peakloom.model.arrays import Floats
from peakloom.store import Store
from peakloom.store.blobs import Arrays
from peakloom.store.file import explained
from peakloom.store.signal_codec import decode_run
from peakloom.workflow.stage_context import SignalBlobs

if TYPE_CHECKING:
    from peakloom.analysis.targets.finding.peaks import Survey

VERSION = 3  # raise it when the measuring changes
STAGE = "Measuring targets"
USUAL_WIDTH_SECONDS = 2.5  # at half height, if neither the runs nor the table say
BOUNDS_IN_WIDTHS = 3.0


@dataclass(frozen=True, eq=False)
class Measuring:
    """Of `result`, only the samples, the drift and the ladders count, and none of its edits."""

    store: Store
    number: int
    result: Result
    facts: Mapping[str, RunFacts]
    targets: Sequence[Target]
    settings: TargetSettings
    is_as_stored: bool = False  # then its table need not be loaded again

    @cached_property
    def key(self) -> str:
        searches = [listing.search_for(target, self.settings, 0.0) for target in self.targets]
        shares = [target.qualifiers for target in self.targets]
        given = self._listed.round(3).tolist(), [levels.tolist() for levels in self._levels]
        return key_of(VERSION, self.number, bool(self.facts), searches, shares, given)

    def stored(self) -> list[Measurement]:
        found = self.store.measurements.numbers(self.key)
        return list(map(Measurement.unpacked, found))

    def keep(self, context: Context) -> bool:
        """Says whether there was anything to measure."""
        if not self.targets or self.store.measurements.numbers(self.key):
            return False
        measured = self.compute(context)
        self.store.measurements.put(self.key, ((m.packed(), traces) for m, traces in measured))
        return True

    def compute(self, context: Context) -> list[tuple[Measurement, Arrays]]:
        from peakloom.analysis.targets.finding import measuring  # it loads numba

        stored = self.result
        if not self.is_as_stored:
            stored = replace(stored, table=self.store.results.load(self.number).table)
        width = self._width(stored)
        searches = [listing.search_for(target, self.settings, width) for target in self.targets]
        seconds = on_study_axis(stored, self.targets, self._listed, width)
        expected = np.array([warp.restore(seconds) for warp in stored.alignment.warps])
        work = partial(_survey, searches, width, self.store.connection.path)
        by_sample = []
        for surveys in context.map(work, self._tasks(expected)):
            by_sample.append(surveys)
            context.progress(len(by_sample), len(expected))
        jobs = [
            measuring.Job(
                target=target,
                search=searches[n],
                seconds=seconds[n],
                expected=expected[:, n],
                levels=self._levels[n],
                surveys=[surveys[n] for surveys in by_sample],
            )
            for n, target in enumerate(self.targets)
        ]
        ceilings = sorted({run.ceiling_counts for run in self.facts.values() if run.ceiling_counts})
        return [
            (measured, _traces(job.surveys, len(measured.ions)))
            for job, measured in zip(jobs, measuring.measure(jobs, width, ceilings), strict=True)
        ]

    @cached_property
    def _listed(self) -> Floats:
        return listed_seconds(self.result, self.targets)

    @cached_property
    def _levels(self) -> list[Floats]:
        samples, calibrated = self.result.study.samples, listing.calibrated(self.targets)
        unknown = np.full(len(samples), np.nan)
        return [sheet.levels(samples, t.name) if t in calibrated else unknown for t in self.targets]

    def _width(self, stored: Result) -> float:
        widths = [run.peak_seconds for run in self.facts.values() if run.peak_seconds]
        if not widths:
            spans = stored.table.cells.end_seconds - stored.table.cells.start_seconds
            widths = (spans[spans > 0] / BOUNDS_IN_WIDTHS).tolist()
        return float(np.median(widths or [USUAL_WIDTH_SECONDS]))

    def _tasks(self, expected: Floats) -> Iterator[tuple[list[SignalBlobs], RunOrder]]:
        inputs = self.store.inputs
        for column, seconds in zip(self.store.results.columns(self.number), expected, strict=True):
            blobs: list[SignalBlobs] = []
            if column.signal:
                beside = inputs.selected_ions(column.signal)
                blobs = [([beside], {})] if beside else []
                blobs.append(inputs.signal_blobs(column.signal))
            facts = self.facts.get(column.sample.name)
            order = RunOrder(
                expected_seconds=seconds,
                accurate=bool(facts and facts.accurate),
                mass_offset_mz=facts.mass_offset_mz if facts else 0.0,
            )
            yield blobs, order


def _survey(
    searches: Sequence[Search],
    width: float,
    project: Path,
    task: tuple[list[SignalBlobs], RunOrder],
) -> list[Survey | str]:
    from peakloom.analysis.targets.finding.measuring import survey_run

    blobs, order = task
    with explained(project):
        runs = [decode_run(*signal) for signal in blobs]
    return survey_run(searches, width, runs, order)


def _traces(surveys: Sequence[Survey | str], ions: int) -> Arrays:
    excerpts = [None if isinstance(found, str) else found.excerpt for found in surveys]
    return pack_traces([(e.rt_seconds, e.intensity) if e else None for e in excerpts], ions)
