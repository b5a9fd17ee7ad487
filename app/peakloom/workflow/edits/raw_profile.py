"""A profile for a cell that has none, cut from the raw trace of its ion."""

from __future__ import annotations

import numpy as np

from peakloom.model import Profile
from peakloom.numerics.masses import BIN_BELOW, nominal_mass
from peakloom.store.inputs import Inputs

FLANK = 0.5  # the baseline is read on either side, over this share of the peak's width
LEAST_FLANK_SECONDS = 2.0  # a few scans, however close the bounds are


def raw_profile(
    inputs: Inputs, signal: str, mz: float | None, start: float, end: float
) -> Profile | None:
    """The trace at a nominal mass, or the total, less a level baseline; None outside the run.

    The baseline is the median of the lower flank, since the other may hold a neighbour.
    """
    flank = max(FLANK * (end - start), LEAST_FLANK_SECONDS)
    run = inputs.run(signal, start - flank, end + flank)
    near = (run.rt_seconds >= start - flank) & (run.rt_seconds <= end + flank)
    times = run.rt_seconds[near]
    if len(times) < 2 or times[0] >= min(end, times[-1]) or times[-1] <= start:
        return None
    if mz is None:
        trace = run.total_ion_current()[near]
    else:
        low = float(nominal_mass(mz)) - BIN_BELOW
        trace = run.ion_current(low, low + 1)[near]
    levels = [np.median(trace[side]) for side in (times < start, times > end) if side.any()]
    even, step = np.linspace(times[0], times[-1], len(times), retstep=True)
    above = np.interp(even, times, trace) - min(levels, default=trace.min())
    return Profile(float(times[0]), float(step), np.maximum(above, 0))
