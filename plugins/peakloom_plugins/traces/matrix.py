"""A run as one trace for each ion."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom import Run
from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.traces.channels import Channels, find_channels, nominal_channels


class Traces(NamedTuple):
    """`signal[ion, scan]`, for the masses `mass[ion]` that occur in the run."""

    rt_seconds: Array
    channels: Channels
    signal: Array

    @property
    def mass(self) -> Array:
        return self.channels.mass

    @property
    def scan_seconds(self) -> float:
        return float(np.median(np.diff(self.rt_seconds)))

    def seconds_at(self, scan: Array) -> Array:
        """The time at positions between scans."""
        return np.interp(scan, np.arange(len(self.rt_seconds)), self.rt_seconds)

    def scan_at(self, seconds: Array) -> Array:
        return np.interp(seconds, self.rt_seconds, np.arange(len(self.rt_seconds)))


def bin_traces(run: Run) -> Traces:
    """Traces of nominal masses, with every edge at .65."""
    return _fill(run, nominal_channels(run))


def trace_ions(run: Run) -> Traces:
    """Traces that keep each ion whole, and accurate masses apart."""
    return _fill(run, find_channels(run))


def _fill(run: Run, channels: Channels) -> Traces:
    signal = np.zeros((len(channels.mass), len(run)), np.float32)
    intensity = np.maximum(run.intensity, 0, dtype=np.float32)
    _accumulate(signal, channels.of(run.mz), intensity, run.offsets)
    return Traces(run.rt_seconds, channels, signal)


@kernel
def _accumulate(signal: Array, trace: Array, values: Array, offsets: Array) -> None:
    for scan in range(len(offsets) - 1):
        for point in range(offsets[scan], offsets[scan + 1]):
            signal[trace[point], scan] += values[point]
