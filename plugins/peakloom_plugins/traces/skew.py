"""Scan skew: a quadrupole reads its masses one after another, so their peaks seem shifted."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.traces.detector import Detector
from peakloom_plugins.traces.ion_peaks import IonPeaks
from peakloom_plugins.traces.matrix import Traces

LEAST_PAIRS = 20
APEX_PRECISION_SCANS = 0.03  # no apex is located better, however strong
LEAST_PHASE_GAP = 0.04  # ions that are read at nearly one moment show nothing


def sweep_phases(traces: Traces) -> Array:
    """`[group, ion]`: each ion's place in the sweep, from -1/2 for the lightest to 1/2.

    A full scan moves evenly through the masses, while selected ions get a turn each.
    """
    phases = np.zeros((max(len(traces.acquisition.groups), 1), len(traces.mass)))
    for phase, group in zip(phases, traces.acquisition.groups, strict=False):
        if group.ions:
            phase[:] = np.interp(traces.mass, group.ions, np.arange(len(group.ions)) + 0.5)
            phase /= len(group.ions)
        else:
            phase[:] = (traces.mass - group.low_mz) / max(group.high_mz - group.low_mz, 1)
        phase[:] = np.clip(phase, 0, 1) - 0.5
    return phases


def sweep_votes(clear: IonPeaks, traces: Traces) -> tuple[Array, Array]:
    """The sweep by each pair of ions of one compound, and the weight of that pair."""
    phase = sweep_phases(traces)[
        np.searchsorted(traces.group_starts()[1:-1], clear.apex, "right"), clear.ion
    ]
    compound = np.cumsum(np.diff(clear.apex, prepend=clear.apex[:1]) > 1)
    by_precision = np.lexsort((clear.apex_error, compound))
    partner = by_precision[np.searchsorted(compound, compound)]  # its best located ion
    delay, gap = clear.apex - clear.apex[partner], phase - phase[partner]
    paired = (np.abs(delay) < 1) & (np.abs(gap) >= LEAST_PHASE_GAP)
    slope = delay[paired] / gap[paired]
    weight = np.abs(gap[paired]) / np.hypot(clear.apex_error[paired], APEX_PRECISION_SCANS)
    return slope, weight


def estimate_sweep(slope: Array, weight: Array) -> float:
    """How many scans later the heaviest ion peaks than the lightest."""
    if len(slope) < LEAST_PAIRS:
        return 0.0
    order = np.argsort(slope)
    median = slope[order][np.searchsorted(np.cumsum(weight[order]), weight.sum() / 2)]
    return float(np.clip(median, -1, 1))  # the sweep cannot take longer than a scan


def remove_skew(traces: Traces, sweep: float, detector: Detector) -> None:
    """Resample each trace, in place, to the moment at which the sweep is half done."""
    spans = pairwise(traces.group_starts().tolist())
    for phase, (start, end) in zip(sweep_phases(traces), spans, strict=True):
        if sweep and end - start > 4:
            _shift_traces(traces.signal, traces.seen, start, end, sweep * phase, detector)


@kernel
def _shift_traces(
    signal: Array, seen: Array, start: int, end: int, shifts: Array, detector: Detector
) -> None:
    """Cubic interpolation. Readings below the threshold or at the ceiling stay recognisable."""
    x = np.empty(end - start, np.float32)
    faint, ceiling = np.float32(4 * detector.threshold), np.float32(detector.ceiling)
    for ion in range(signal.shape[0]):
        trace, whole = signal[ion, start:end], int(np.floor(shifts[ion]))
        f = shifts[ion] - whole
        w0, w1 = np.float32(-f * (f - 1) * (f - 2) / 6), np.float32((f * f - 1) * (f - 2) / 2)
        w2, w3 = np.float32(-f * (f + 1) * (f - 2) / 2), np.float32(f * (f * f - 1) / 6)
        for t in range(len(x)):
            x[t] = trace[t]
        target, before, after = trace[2:-2], seen[ion, start:end], seen[ion, start + 4 : end]
        x0, x1, x2, x3 = x[1 + whole :], x[2 + whole :], x[3 + whole :], x[4 + whole :]
        for t in range(len(target)):
            high = x1[t] if x1[t] > x2[t] else x2[t]
            if (
                high >= faint
                and before[t] & before[t + 1] & before[t + 2] & before[t + 3] & after[t]
            ):
                value = max(w0 * x0[t] + w1 * x1[t] + w2 * x2[t] + w3 * x3[t], np.float32(0))
                target[t] = high if high >= ceiling else value
