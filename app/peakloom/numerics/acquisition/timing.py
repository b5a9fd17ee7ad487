"""Scan times: the cycle, the gaps, and times that a converter rounded or made up."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from peakloom.model import Run
from peakloom.model.arrays import Floats
from peakloom.numerics.acquisition.scan_lists import Flags

CYCLE_SCANS = 9  # the cycle is the median over so many, which follows a change of rate at once
GAP_CYCLES = 1.7  # one lost scan makes a wait of two
ROUNDING_SECONDS = (6.0, 1.0, 0.6, 0.1, 0.06, 0.01)  # decimals of minutes and of seconds
HARMLESS_ROUNDING = 0.15  # of the cycle
UNROUNDING_SCANS = 12  # to either side


def cycle_seconds(times: Floats) -> Floats:
    if len(times) < 2:
        return np.full(len(times), np.nan)
    waits = np.pad(np.diff(times), (CYCLE_SCANS // 2, CYCLE_SCANS // 2 + 1), "reflect")
    return np.sort(sliding_window_view(waits, CYCLE_SCANS), axis=1)[:, CYCLE_SCANS // 2]


def gap_follows(times: Floats, cycle: Floats) -> Flags:
    """For each scan but the last. At a change of rate, the wait may be of either cycle."""
    if len(times) < 2:
        return np.zeros(0, bool)
    longer = sliding_window_view(np.pad(cycle, 1, "edge"), 3).max(axis=1)
    follows: Flags = np.diff(times) > GAP_CYCLES * longer[:-1]
    return follows


def placeholders(run: Run) -> Flags:
    """Empty scans at time 0, which converters write for scans that they could not read."""
    unset = (run.rt_seconds == 0) & (np.diff(run.offsets) == 0)
    return unset if not unset.all() else np.zeros(len(run), bool)


def rounding_seconds(times: Floats) -> float | None:
    """The step of the times, if it is so coarse that regular scans seem irregular."""
    waits = np.diff(times)
    if len(waits) < 2 * UNROUNDING_SCANS or not waits.any():
        return None
    if np.ptp(waits) < HARMLESS_ROUNDING / 2 * waits.min():  # none differ by such a step
        return None
    cycle = waits[waits <= np.quantile(waits, 0.99)].mean()
    for step in ROUNDING_SECONDS:
        steps = waits / step
        if step > HARMLESS_ROUNDING * cycle and np.abs(steps - steps.round()).max() < 0.05:
            wavering = np.mean(np.abs(np.diff(steps.round())) == 1)
            return step if wavering > 0.02 else None
    return None


def unrounded(times: Floats, step: float) -> Floats:
    """Local straight lines through the times, which never reach across a gap."""
    waits = np.diff(times)
    gaps = np.flatnonzero(waits > cycle_seconds(times)[:-1] + 1.5 * step) + 1
    mended = [_straightened(part) for part in np.split(times, gaps)]
    rising: Floats = np.maximum.accumulate(np.concatenate(mended))
    return rising


def _straightened(times: Floats) -> Floats:
    reach, index = UNROUNDING_SCANS, np.arange(len(times))
    if len(times) <= 2 * reach:
        return np.polyval(np.polyfit(index, times, 1), index) if len(times) > 1 else times
    weights = np.hanning(2 * reach + 3)[1:-1]
    middle = np.convolve(times, weights / weights.sum(), "valid")
    head, tail = _straightened(times[: 2 * reach]), _straightened(times[-2 * reach :])
    return np.concatenate([head[:reach], middle, tail[reach:]])
