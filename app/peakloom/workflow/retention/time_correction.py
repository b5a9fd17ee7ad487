"""Giving an aligner peaks with indices, and times that ladders or landmarks have corrected."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakloom.analysis.retention_indices import assign
from peakloom.model import (
    Alignment,
    Calibration,
    PeakList,
    PeakloomError,
    Sample,
    Step,
    Study,
    Warp,
)
from peakloom.name_lists import listed
from peakloom.numerics.retention import retention_index, retention_time
from peakloom.store import Store
from peakloom.workflow.retention.calibration import calibrations_of
from peakloom.workflow.retention.landmarks import stored_knots
from peakloom.workflow.step_choices import StepChoices


@dataclass(frozen=True)
class Indexer:
    """Gives an aligner peaks with indices and, with `correct_times`, on one ladder's times.

    Failing that, each sample's `knots` from landmarks correct them, as `step` records.
    """

    assigned: Sequence[Calibration | None]
    correct_times: bool
    knots: Sequence[Sequence[Sequence[float]]] = ()
    step: Step | None = None

    @property
    def moves_times(self) -> bool:
        return self.correct_times or bool(self.knots)

    def check(self, names: Sequence[str]) -> None:
        lacking = [name for name, c in zip(names, self.assigned, strict=True) if c is None]
        if self.correct_times and lacking:
            raise PeakloomError(
                f"ri.align needs a ladder for every sample, and these have none: {listed(lacking)}."
            )

    def prepare(self, study: Study) -> Study:
        lists = map(_indexed, study.peak_lists, self.assigned, self._warps())
        return replace(study, peak_lists=tuple(lists))

    def finish(self, alignment: Alignment) -> Alignment:
        """The same rows, with warps that start from each sample's own times again."""
        if not self.moves_times:
            return alignment
        warps = []
        for first, second in zip(self._warps(), alignment.warps, strict=True):
            knots = np.concatenate([first.observed_seconds, first.restore(second.observed_seconds)])
            knots = np.unique(knots.round(3))
            warps.append(Warp(knots, second.correct(first.correct(knots))))
        return replace(alignment, warps=tuple(warps))

    def _warps(self) -> list[Warp]:
        calibrations = [c for c in self.assigned if c]
        if not self.correct_times:
            by_landmarks = [Warp(*map(np.array, knots)) for knots in self.knots]
            return by_landmarks or [Warp()] * len(self.assigned)
        common = max(calibrations, key=lambda c: len(c.ladder.markers))
        return [
            Warp(
                np.array([m.rt_seconds for m in c.ladder.markers]),
                retention_time(common, [m.ri for m in c.ladder.markers]),
            )
            for c in calibrations
        ]


def indexer_for(store: Store, samples: Sequence[Sample], choices: StepChoices) -> Indexer:
    assigned = assign(calibrations_of(store, choices), samples)
    if choices.ri.align:
        return Indexer(assigned, True)
    return Indexer(assigned, False, *stored_knots(store, [sample.name for sample in samples]))


def _indexed(peaks: PeakList, calibration: Calibration | None, warp: Warp) -> PeakList:
    indices = [peak.ri for peak in peaks]
    if calibration:
        indices = retention_index(calibration, peaks.rt_seconds).tolist()
    times = warp.correct(peaks.rt_seconds).tolist()
    moved = (
        replace(p, ri=ri, rt_seconds=rt) for p, ri, rt in zip(peaks, indices, times, strict=True)
    )
    return replace(peaks, peaks=tuple(moved))
