"""A run as one trace for each ion, with what the instrument did not look at marked."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from peakloom import Acquisition, Run
from peakloom_plugins.compiled import Array, bare_kernel, kernel
from peakloom_plugins.traces.channels import Channels, nominal_channels

MOST_SCANS_IN_GAP = 500  # enough to keep what lies on either side apart


class Traces(NamedTuple):
    """`signal[ion, scan]`, for the masses `mass[ion]`. It is zero wherever `seen` is false.

    Gaps are filled with unseen scans, so that neighbouring scans are neighbours in time.
    `cycle` is the time from each scan to the next, which may change with the group of masses.
    """

    rt_seconds: Array
    cycle: Array
    channels: Channels
    signal: Array
    seen: Array
    acquisition: Acquisition

    @property
    def mass(self) -> Array:
        return self.channels.mass

    def seconds_at(self, scan: Array) -> Array:
        """The time at positions between scans."""
        return np.interp(scan, np.arange(len(self.rt_seconds)), self.rt_seconds)

    def scan_at(self, seconds: Array) -> Array:
        return np.interp(seconds, self.rt_seconds, np.arange(len(self.rt_seconds)))

    def cycle_at(self, scan: Array) -> Array:
        return np.interp(scan, np.arange(len(self.cycle)), self.cycle)

    def group_starts(self) -> Array:
        """The first scan of each group of masses, and then the end of the last."""
        starts = [group.start_seconds for group in self.acquisition.groups[1:]]
        return np.array([0, *np.searchsorted(self.rt_seconds, starts), len(self.rt_seconds)])


def bin_traces(run: Run) -> tuple[Array, Array]:
    """Nominal masses, with every edge at .65, and their signal in each scan as it stands."""
    channels = nominal_channels(run)
    return channels.mass, _signal_of(run, channels, np.arange(len(run)), len(run))


def trace_ions(acquisition: Acquisition, channels: Channels) -> Traces:
    """There must be at least two scans."""
    run, cycle = acquisition.run, acquisition.cycle_seconds
    before = np.searchsorted(run.rt_seconds, [gap[0] for gap in acquisition.gaps])
    steps = np.ones(len(run), int)
    waits = np.diff(run.rt_seconds)[before] / cycle[before]
    steps[before + 1] = np.clip(waits.round(), 2, MOST_SCANS_IN_GAP)
    place = np.cumsum(steps) - 1
    scans = np.arange(place[-1] + 1)
    times = np.interp(scans, place, run.rt_seconds)
    signal = _signal_of(run, channels, place, len(times))
    seen = looked_at(acquisition, channels.mass, times)
    _mark_readings(signal, seen)
    return Traces(times, np.interp(scans, place, cycle), channels, signal, seen, acquisition)


def looked_at(acquisition: Acquisition, mass: Array, times: Array) -> Array:
    """It changes only where a group or a gap begins or ends."""
    moments = [(group.start_seconds, group.end_seconds) for group in acquisition.groups]
    moments += acquisition.gaps
    sides = [np.searchsorted(times, moments, side).ravel() for side in ("left", "right")]
    changes = np.unique(np.concatenate([[0, len(times)], *sides])).astype(int)
    looked, seen = (
        acquisition.looked_at(mass, times[changes[:-1]]),
        np.empty((len(mass), len(times)), bool),
    )
    for stretch, (first, end) in enumerate(pairwise(changes.tolist())):
        seen[:, first:end] = looked[:, stretch, None]
    return seen


@kernel
def _mark_readings(signal: Array, seen: Array) -> None:
    for ion in range(len(signal)):
        for t in range(signal.shape[1]):
            seen[ion, t] |= signal[ion, t] > 0


def _signal_of(run: Run, channels: Channels, place: Array, scans: int) -> Array:
    signal = np.zeros((len(channels.mass), scans), np.float32)
    intensity = np.maximum(run.intensity, 0, dtype=np.float32)
    _accumulate(signal, channels.of(run.mz), intensity, run.offsets, place)
    return signal


@kernel
def _accumulate(signal: Array, trace: Array, values: Array, offsets: Array, place: Array) -> None:
    for scan in range(len(offsets) - 1):
        for point in range(offsets[scan], offsets[scan + 1]):
            if trace[point] >= 0:
                signal[trace[point], place[scan]] += values[point]


@bare_kernel
def is_empty(trace: Array, start: int, end: int) -> bool:
    """Whether it is zero throughout a span, as most of a trace is above a threshold."""
    first, filled = max(start, 0), np.int32(0)
    for t in range(end - first):
        filled |= np.int32(trace[first + t] != 0)
    return not filled
