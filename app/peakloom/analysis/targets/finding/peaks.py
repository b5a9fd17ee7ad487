"""Every peak in one excerpt, with no regard to which is the target."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from peakloom.analysis.targets.finding.excerpts import Excerpt
from peakloom.model.arrays import Floats

BASELINE_WIDTHS = 14  # a baseline does not bend within so many widths, and a peak's tail ends
LEAST_DEVIATIONS = 7.0  # from valley to apex; noise alone spans about 5
LEAST_DIP = 0.08  # of its height: the ragged top of an overloaded peak dips less
FLICKER_SHARE = 0.4  # of the threshold: the deviation of readings that come and go at it
QUIET_QUANTILE, QUIET_DEVIATIONS = 0.4, 0.524  # of the absolute values of normal noise
FOOT = 0.15  # of the height


class Summit(NamedTuple):
    """A peak. `first` and `last` are the scans of the valleys around it, or the excerpt's ends.

    `width` is at half height, and `front` and `tail` are the times of its feet.
    """

    scan: int
    first: int
    last: int
    apex: float
    front: float
    tail: float
    width: float
    height: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Survey:
    """`noise` is the deviation of the `smooth` trace at its baseline."""

    excerpt: Excerpt
    smooth: Floats
    noise: float
    step_seconds: float
    summits: list[Summit]


def survey(excerpt: Excerpt, summed: int, width_seconds: float) -> Survey:
    times, trace = excerpt.rt_seconds, excerpt.trace(summed)
    step = _middle(np.diff(times))
    scans = width_seconds / step
    span = 2 * int(scans / 8 + 0.3) + 1  # about a quarter of a peak's width
    smooth = uniform_filter1d(trace, span, mode="nearest") if span > 1 else trace
    flicker = FLICKER_SHARE * excerpt.threshold * np.sqrt(summed / span)
    noise = max(_noise(smooth, span + 1), flicker, 1e-7 * float(np.abs(trace).max()), 1e-30)
    excess = smooth - lower_envelope(smooth, 2 * BASELINE_WIDTHS * scans, open_ends=(True, True))
    summits = [
        _described(times, excess, *turn)
        for turn in _turns(smooth, excess, noise)
        if _is_no_spike(trace, turn[0], scans)
    ]
    return Survey(excerpt=excerpt, smooth=smooth, noise=noise, step_seconds=step, summits=summits)


def lower_envelope(values: Floats, scans: float, open_ends: tuple[bool, bool]) -> Floats:
    """The morphological opening: it follows slopes, and passes level under narrower peaks.

    At an open end, what rises towards the edge counts as a peak rather than as a slope.
    """
    reach = max(int(scans / 2), 2)
    before, after = (
        np.full(reach, values.min() if is_open else values[end])
        for is_open, end in zip(open_ends, (0, -1), strict=True)
    )
    eroded = minimum_filter1d(
        np.concatenate([before, values, after]), 2 * reach + 1, mode="nearest"
    )
    return np.asarray(maximum_filter1d(eroded, 2 * reach + 1, mode="nearest")[reach:-reach])


def _middle(values: Floats, quantile: float = 0.5) -> float:
    rank = int(quantile * len(values))
    return float(np.partition(values, rank)[rank])


def _noise(smooth: Floats, lag: int) -> float:
    """From second differences of points too far apart to share a reading."""
    if len(smooth) < 4 * lag:
        return 0.0
    bends = np.abs(smooth[2 * lag :] - 2 * smooth[lag:-lag] + smooth[: -2 * lag])
    return float(_middle(bends, QUIET_QUANTILE) / (QUIET_DEVIATIONS * np.sqrt(6)))


def _turns(smooth: Floats, excess: Floats, noise: float) -> list[tuple[int, int, int]]:
    """Each apex with the valleys around it. A turn counts once the trace has gone on far enough.

    Counting noise grows with the root of the signal, so high on a peak a dip must be deeper.
    """
    rising = np.diff(smooth) > 0
    extremes = np.concatenate([[0], np.flatnonzero(rising[1:] != rising[:-1]) + 1, [len(rising)]])
    level = excess[extremes]
    deviation = noise * np.sqrt(np.maximum(level / (30 * noise), 1))
    needed = np.maximum(LEAST_DEVIATIONS * deviation, LEAST_DIP * level).tolist()
    values, scans = smooth[extremes].tolist(), extremes.tolist()
    valleys, apexes, best, climbing = list[int](), list[int](), 0, False
    for n, value in enumerate(values):
        if value >= values[best] if climbing else value <= values[best]:
            best = n
        elif abs(value - values[best]) > needed[best if climbing else n]:
            (apexes if climbing else valleys).append(scans[best])
            best, climbing = n, not climbing
    if not apexes:
        return []
    # With no neighbour on a side, the lowest point there is a matter of chance.
    ends = [0, *valleys[1 : len(apexes)], scans[-1]]
    if climbing:
        ends[-1] = valleys[-1]
    if values[0] - smooth[valleys[0]] > needed[0]:
        ends[0] = valleys[0]
    return list(zip(apexes, ends, ends[1:], strict=False))


def _is_no_spike(trace: Floats, apex: int, scans_in_width: float) -> bool:
    """A spike is one reading, where even a coarsely sampled peak has some signal beside its top."""
    reach = max(int(scans_in_width / 2), 1)
    near = trace[max(apex - reach, 0) : apex + reach + 1]
    floor = trace[max(apex - 4 * reach, 0) : apex + 4 * reach + 1].min()
    second, highest = np.partition(near, -2)[-2:] - floor
    return bool(second > (0.2 if scans_in_width > 3 else 0.02) * highest)


def _described(times: Floats, excess: Floats, scan: int, first: int, last: int) -> Summit:
    height = float(excess[scan])
    # Running minima make each flank fall steadily, so that a level is crossed once.
    left = np.minimum.accumulate(excess[first : scan + 1][::-1])[::-1]
    right = np.minimum.accumulate(excess[scan : last + 1])[::-1]
    levels = (FOOT * height, height / 2, 0.85 * height)
    front, rise, top_start = np.interp(levels, left, times[first : scan + 1]).tolist()
    tail, fall, top_end = np.interp(levels, right, times[scan : last + 1][::-1]).tolist()
    return Summit(scan, first, last, (top_start + top_end) / 2, front, tail, fall - rise, height)
