"""A run as one regular series of scans, with its gaps and the masses that it followed."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from peakloom.model import Run
from peakloom.model.arrays import Floats
from peakloom.numerics.acquisition.groups import MassGroup, find_groups
from peakloom.numerics.acquisition.scan_lists import Flags, take_scans
from peakloom.numerics.acquisition.series import blind_scans, main_series, zigzags
from peakloom.numerics.acquisition.timing import (
    cycle_seconds,
    gap_follows,
    placeholders,
    rounding_seconds,
    unrounded,
)


def usable_scans(run: Run) -> tuple[Run, float | None, int]:
    """The `run`, `rounding_seconds` and `interleaved` of its `Acquisition`."""
    run = take_scans(run, ~placeholders(run))
    if rounding := rounding_seconds(run.rt_seconds):
        run = replace(run, rt_seconds=unrounded(run.rt_seconds, rounding))
    run, interleaved = main_series(run)
    run = take_scans(run, np.diff(run.rt_seconds, prepend=-np.inf) > 0)
    run = take_scans(run, ~blind_scans(run))
    return run, rounding, interleaved


@dataclass(frozen=True, eq=False, kw_only=True)
class Acquisition:
    """Files seldom state their method, and lists of points do not tell zero from not observed.

    `run` has one series of scans, with times that rise. `cycle_seconds` is the usual time from
    each of them to the next, and `gaps` has the times on either side of each longer wait.
    `rounding_seconds` is the step to which the file's times were rounded, if that had to be undone.
    `interleaved` counts the selected-ion scans that were left out from between full ones, and
    `zigzag` says that the scans still alternate, in a way that could not be taken apart.
    """

    run: Run
    cycle_seconds: Floats
    gaps: tuple[tuple[float, float], ...]
    groups: tuple[MassGroup, ...]
    rounding_seconds: float | None
    interleaved: int
    zigzag: bool

    @classmethod
    def of(cls, run: Run) -> Acquisition:
        run, rounding, interleaved = usable_scans(run)
        times, cycle = run.rt_seconds, cycle_seconds(run.rt_seconds)
        before = np.flatnonzero(gap_follows(times, cycle))
        return cls(
            run=run,
            cycle_seconds=cycle,
            gaps=tuple(zip(times[before].tolist(), times[before + 1].tolist(), strict=True)),
            groups=find_groups(run),
            rounding_seconds=rounding,
            interleaved=interleaved,
            zigzag=zigzags(run),
        )

    def looked_at(self, mz: ArrayLike, rt_seconds: ArrayLike) -> Flags:
        """`[mass, time]`: whether the instrument was recording each mass at each time."""
        mz, times = np.atleast_1d(mz), np.atleast_1d(rt_seconds)
        if not self.groups:
            return np.zeros((len(mz), len(times)), bool)
        starts = [group.start_seconds for group in self.groups]
        followed = np.array([group.follows(mz) for group in self.groups]).T
        recording = (times >= starts[0]) & (times <= self.groups[-1].end_seconds)
        if self.gaps:
            before, after = np.transpose(self.gaps)
            recording &= np.searchsorted(before, times) == np.searchsorted(after, times, "right")
        looked: Flags = followed[:, np.searchsorted(starts, times, "right") - 1] & recording
        return looked
