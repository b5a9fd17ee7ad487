"""A run as one trace for each nominal mass."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom import Run, nominal_mass
from peakloom_plugins.compiled import Array, kernel


class Traces(NamedTuple):
    """`signal[ion, scan]`, for the nominal masses `mass[ion]` that occur in the run."""

    rt_seconds: Array
    mass: Array
    signal: Array

    @property
    def scan_seconds(self) -> float:
        return float(np.median(np.diff(self.rt_seconds)))

    def seconds_at(self, scan: Array) -> Array:
        """The time at positions between scans."""
        return np.interp(scan, np.arange(len(self.rt_seconds)), self.rt_seconds)

    def scan_at(self, seconds: Array) -> Array:
        return np.interp(seconds, self.rt_seconds, np.arange(len(self.rt_seconds)))


def bin_traces(run: Run) -> Traces:
    masses = nominal_mass(run.mz)
    present = np.bincount(masses) > 0
    signal = np.zeros((int(present.sum()), len(run)), np.float32)
    intensity = np.maximum(run.intensity, 0, dtype=np.float32)
    _accumulate(signal, np.cumsum(present) - 1, masses, intensity, run.offsets)
    return Traces(run.rt_seconds, np.flatnonzero(present), signal)


@kernel
def _accumulate(signal: Array, row_of: Array, masses: Array, values: Array, offsets: Array) -> None:
    for scan in range(len(offsets) - 1):
        for point in range(offsets[scan], offsets[scan + 1]):
            signal[row_of[masses[point]], scan] += values[point]
