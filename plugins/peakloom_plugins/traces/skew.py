"""Scan skew: a quadrupole reads its masses one after another, so their peaks seem shifted."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.traces.detector import Detector
from peakloom_plugins.traces.ion_peaks import IonPeaks

LEAST_PAIRS = 20
APEX_PRECISION_SCANS = 0.03  # no apex is located better, however strong
LEAST_MASS_GAP = 15


def estimate_skew(clear: IonPeaks, mass: Array) -> float:
    """The shift of an apex in scans for each unit of m/z, from pairs of ions of one compound."""
    group = np.cumsum(np.diff(clear.apex, prepend=clear.apex[:1]) > 1)
    by_precision = np.lexsort((clear.apex_error, group))
    partner = by_precision[np.searchsorted(group, group)]  # the best located ion of the group
    delay = clear.apex - clear.apex[partner]
    gap = mass[clear.ion] - mass[clear.ion[partner]]
    paired = (np.abs(delay) < 1) & (np.abs(gap) >= LEAST_MASS_GAP)
    slope = delay[paired] / gap[paired]
    weight = np.abs(gap[paired]) / np.hypot(clear.apex_error[paired], APEX_PRECISION_SCANS)
    if len(slope) < LEAST_PAIRS:
        return 0.0
    order = np.argsort(slope)
    median = slope[order][np.searchsorted(np.cumsum(weight[order]), weight.sum() / 2)]
    limit = 1 / np.ptp(mass)  # the sweep cannot take longer than a scan
    return float(np.clip(median, -limit, limit))


def remove_skew(signal: Array, mass: Array, skew: float, detector: Detector) -> None:
    """Resample each trace, in place, to the moment at which the sweep is half done."""
    if skew and len(mass):
        _shift_traces(signal, skew * (mass - (mass[0] + mass[-1]) / 2.0), detector)


@kernel
def _shift_traces(signal: Array, shifts: Array, detector: Detector) -> None:
    """Cubic interpolation. Readings below the threshold or at the ceiling stay recognisable."""
    x = np.empty(signal.shape[1], np.float32)
    faint, ceiling = np.float32(4 * detector.threshold), np.float32(detector.ceiling)
    for ion in range(signal.shape[0]):
        trace, whole = signal[ion], int(np.floor(shifts[ion]))
        f = shifts[ion] - whole
        w0, w1 = np.float32(-f * (f - 1) * (f - 2) / 6), np.float32((f * f - 1) * (f - 2) / 2)
        w2, w3 = np.float32(-f * (f + 1) * (f - 2) / 2), np.float32(f * (f * f - 1) / 6)
        for t in range(len(x)):
            x[t] = trace[t]
        target, x0, x1, x2, x3 = (
            trace[2:-2],
            x[1 + whole :],
            x[2 + whole :],
            x[3 + whole :],
            x[4 + whole :],
        )
        for t in range(len(target)):
            high = max(x1[t], x2[t])
            value = max(w0 * x0[t] + w1 * x1[t] + w2 * x2[t] + w3 * x3[t], np.float32(0))
            value = x[t + 2] if high < faint else value
            target[t] = high if high >= ceiling else value
