"""A run's traces split into baseline and excess, with all that is needed to weigh each point."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.traces.baseline import estimate_baseline
from peakloom_plugins.traces.detector import Detector
from peakloom_plugins.traces.matrix import Traces

BRIDGED_WIDTHS = 2.0  # a shorter gap may lie within one overloaded peak
UNKNOWN_WEIGHT = 1e-6  # of an unseen or saturated reading: it counts only where nothing else does


class Scene(NamedTuple):
    """Arrays are by ion and scan. A reading `I` has the variance `floors[ion] + shot * I`.

    Where `seen` is false, the excess is a straight line across a short gap, and otherwise zero.
    `top` is the greatest reading. Sources and detectors may lose linearity well before it.
    """

    excess: Array
    baseline: Array
    seen: Array
    floors: Array
    width_scans: Array
    detector: Detector
    top: float


def scene_of(traces: Traces, width_scans: Array, detector: Detector, floors: Array) -> Scene:
    baseline = estimate_baseline(traces, width_scans, detector, floors)
    excess = traces.signal - baseline
    if not traces.seen.all():
        _bridge_gaps(excess, traces.seen, width_scans)
    top = float(np.max(traces.signal, initial=1e-30))
    return Scene(excess, baseline, traces.seen, floors, width_scans, detector, top)


@kernel
def _bridge_gaps(excess: Array, seen: Array, width_scans: Array) -> None:
    for ion in range(len(excess)):
        trace, last = excess[ion], -1
        for t in range(len(trace)):
            if not seen[ion, t]:
                trace[t] = 0
                continue
            if last >= 0 and t - last - 1 <= BRIDGED_WIDTHS * width_scans[t]:
                for between in range(last + 1, t):
                    share = (between - last) / (t - last)
                    trace[between] = trace[last] + share * (trace[t] - trace[last])
            last = t
