"""Rebuilds the scans of a selected-ion run that was stored as one chromatogram for each ion."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from peakloom_plugins.importers.runs.scans import Array, Scans

# A reading this many cycles after a scan's first belongs to a later scan, even for a new ion.
CYCLE_SHARE = 0.95


class IonTrace(NamedTuple):
    mz: float
    seconds: Array
    intensity: Array


def scans_of(traces: Sequence[IonTrace]) -> Scans:
    """A scan is one cycle through the ions. Every reading is kept, and none is interpolated."""
    seconds = np.concatenate([trace.seconds for trace in traces]).astype(float)
    order = np.argsort(seconds, kind="stable")
    owner = np.repeat(np.arange(len(traces)), [len(trace.seconds) for trace in traces])[order]
    seconds, mz = seconds[order], np.array([trace.mz for trace in traces])[owner]
    intensity = np.concatenate([trace.intensity for trace in traces])[order]
    cycles = [np.median(np.diff(t.seconds)) if len(t.seconds) > 1 else np.inf for t in traces]

    starts: list[int] = []
    began = -np.inf
    seen: set[int] = set()
    for point, (time, ion) in enumerate(zip(seconds.tolist(), owner.tolist(), strict=True)):
        if not starts or ion in seen or time - began > CYCLE_SHARE * cycles[ion]:
            starts.append(point)
            began, seen = time, set()
        seen.add(ion)
    scans = Scans()
    for start, end in pairwise([*starts, len(seconds)]):
        scans.add(float(seconds[start:end].mean()), mz[start:end], intensity[start:end], False)
    return scans
