"""A long run, or one with many ions, is traced a window at a time, so that memory follows that."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from peakloom import Acquisition
from peakloom_plugins.compiled import Array
from peakloom_plugins.traces.channels import Channels, lasting_channels
from peakloom_plugins.traces.matrix import Traces, trace_ions

WINDOW_POINTS = 4_000_000  # traces times scans: an ordinary unit-mass run fits
LEAST_MARGINS = 2  # a window's own span is at least so many margins long, however many its ions


class Window(NamedTuple):
    """Some scans of a run. It answers for its `own` span of seconds; the rest is margin."""

    acquisition: Acquisition
    own: tuple[float, float]

    @property
    def is_whole(self) -> bool:
        return self.own == (-np.inf, np.inf)

    def owns(self, seconds: Array) -> Array:
        inside: Array = (seconds >= self.own[0]) & (seconds < self.own[1])
        return inside

    def trace(self, channels: Channels) -> Traces:
        """In a large run, only the accurate ions that last in this window get a trace."""
        if not self.is_whole or len(channels.mass) * len(self.acquisition.run) > WINDOW_POINTS:
            channels = lasting_channels(channels, self.acquisition.run)
        return trace_ions(self.acquisition, channels)


def cut_windows(acquisition: Acquisition, traces: int, margin: Array | float) -> list[Window]:
    """For that many traces, with a margin in scans, which may differ from scan to scan.

    Very many traces get half of the margin: with accurate masses each compound brings traces of
    its own, so a window's size grows with the square of its length.
    """
    scans, times = len(acquisition.run), acquisition.run.rt_seconds
    reach = np.broadcast_to(np.ceil(margin).astype(int), scans)
    fitting = WINDOW_POINTS // max(traces, 1)
    if fitting < LEAST_MARGINS * np.median(reach):
        reach = (reach + 1) // 2
    length = max(fitting, LEAST_MARGINS * int(np.median(reach)), 1)
    cuts = np.linspace(0, scans, -(-scans // length) + 1).astype(int)[1:-1].tolist()
    if not cuts:
        return [Window(acquisition, (-np.inf, np.inf))]
    firsts = [0, *(max(cut - reach[cut], 0) for cut in cuts)]
    ends = [*(min(cut + reach[cut], scans) for cut in cuts), scans]
    spans = pairwise([-np.inf, *times[cuts].tolist(), np.inf])
    return [
        Window(some_scans(acquisition, first, end), own)
        for first, end, own in zip(firsts, ends, spans, strict=True)
    ]


def some_scans(acquisition: Acquisition, first: int, end: int) -> Acquisition:
    """It shares the run's arrays, and keeps all of its groups of masses."""
    run = acquisition.run
    points, times = slice(run.offsets[first], run.offsets[end]), run.rt_seconds[first:end]
    return replace(
        acquisition,
        run=replace(
            run,
            rt_seconds=times,
            offsets=run.offsets[first : end + 1] - points.start,
            mz=run.mz[points],
            intensity=run.intensity[points],
        ),
        cycle_seconds=acquisition.cycle_seconds[first:end],
        gaps=tuple(gap for gap in acquisition.gaps if times[0] <= gap[0] and gap[1] <= times[-1]),
    )
