"""A curved skim for the small peaks on a large one's tail, where a tangent would cut them short.

The tail is fitted on both sides of its riders as a sum of decays, and taken away. What is left is
cut into peaks as any signal is, so a slight misfit goes into their straight baselines.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import compress

import numpy as np
from scipy import ndimage, optimize, signal

from peakloom_plugins.single_signal.baselines import HIGHEST_RIDER, RIDER_SHARE, Slice, hull
from peakloom_plugins.single_signal.outlines import Outline
from peakloom_plugins.single_signal.trace import SMOOTHING, Array, Trace

Cutter = Callable[[Trace], list[Slice]]

LONGEST_TAIL = 100  # in widths, as are the next three
BEFORE, AFTER = 4, 7  # the tail is fitted so far from a rider's top, whose own tail is the longer
FRONT, BACK = 1.5, 3.5  # further from any top, the tail is bare
LEAST_BULGE = 10  # in noises: a tail is hollow, so what bulges from it is a peak
DECAYS, ROUNDS = 48, 20
ROUGHNESS = 1e-3  # of its height: a real tail is no exact sum of decays
LEAST_FALL = 0.01  # of a rider's height, in one width: on a gentler tail, a line will do
MOST_MISFIT = 0.15  # of a rider's area: a curve that fits worse is no better than a tangent
MOST_MISFIT_IF_NEW = 0.5


def with_curved_skims(trace: Trace, slices: list[Slice], cut: Cutter) -> list[Slice]:
    """Where no curve fits, the slices stay as they are."""
    for first, last in list(_tails(trace, slices)):
        for low, high, tops in _ridden(trace, first, last):
            skimmed = _skimmed(trace, low, high, tops, cut)
            if riders := [rider for rider in skimmed if _is_gain(rider, slices)]:
                slices = _exchanged(slices, riders)
    return slices


def _is_gain(rider: Slice, slices: list[Slice]) -> bool:
    """A rough area, which says that it is rough, is better than a peak that goes unseen."""
    is_known = any(rider.start <= part.outline.apex <= rider.end for part in slices)
    return (rider.misfit or 0) <= (MOST_MISFIT if is_known else MOST_MISFIT_IF_NEW)


def _tails(trace: Trace, slices: list[Slice]) -> Iterator[tuple[int, int]]:
    """Each carrier's tail, as far as the next peak that is too large to ride."""
    heights = np.array([part.excess.max() for part in slices])
    is_free = np.ones(len(slices), bool)
    for n in np.argsort(-heights, kind="stable").tolist():
        if not is_free[n]:
            continue
        outline = slices[n].outline
        large = n + 1 + np.flatnonzero(heights[n + 1 :] > RIDER_SHARE * heights[n])
        last = slices[large[0]].outline.start if len(large) else len(trace.smooth) - 1
        last = min(last, outline.apex + int(LONGEST_TAIL * outline.width))
        is_free[n:] &= [part.outline.apex > last for part in slices[n:]]
        fallen = trace.smooth[outline.apex] - trace.smooth[outline.apex : last]
        low = np.flatnonzero(fallen > (1 - HIGHEST_RIDER) * heights[n])
        if len(low) and last - outline.apex - low[0] > BEFORE * trace.width:
            yield outline.apex + int(low[0]), last


def _ridden(trace: Trace, first: int, last: int) -> Iterator[tuple[int, int, Array]]:
    """Stretches of a tail, each with the tops of the bulges that share it."""
    span = slice(first, last + 1)
    bulge = trace.smooth[span] - hull(trace, first, last)
    tops, facts = signal.find_peaks(bulge, prominence=LEAST_BULGE * trace.noise[span], width=0)
    if not len(tops):
        return
    widths = np.maximum(facts["widths"], trace.width)
    lows, highs = first + tops - BEFORE * widths, first + tops + AFTER * widths
    reached = np.maximum.accumulate(highs)[:-1]
    apart = np.flatnonzero(np.minimum.accumulate(lows[::-1])[::-1][1:] > reached)
    for group in np.split(np.arange(len(tops)), apart + 1):
        low, high = max(int(lows[group].min()), first), min(int(highs[group].max()), last)
        yield low, high, first + tops[group]


def _skimmed(trace: Trace, low: int, high: int, tops: Array, cut: Cutter) -> list[Slice]:
    """The riders of a sloping stretch, over its curve."""
    span = slice(low, high + 1)
    string = hull(trace, low, high)
    fall = -np.gradient(string)[tops - low] * trace.width
    if not (fall > LEAST_FALL * (trace.smooth[tops] - string[tops - low])).any():
        return []
    if (tail := _fitted(trace.smooth[span], string, trace.noise[span], trace.width)) is None:
        return []
    rest = replace(
        trace,
        values=trace.values[span] - tail - _smoothing_error(tail, trace.width),
        smooth=trace.smooth[span] - tail,
        noise=trace.noise[span],
    )
    riders = [p for p in cut(rest) if np.abs(tops - low - p.outline.apex).min() < p.outline.width]
    is_bare = np.ones(len(tail), bool)
    for _, apex, _, width, _ in (rider.outline for rider in riders):
        is_bare[max(int(apex - FRONT * width), 0) : int(apex + BACK * width)] = False
    riders = [rider._replace(misfit=_misfit(rest, is_bare, rider)) for rider in riders]
    curve = trace.values[span] - rest.values
    return [_put_back(rider, low, curve) for rider in riders]


def _misfit(rest: Trace, is_bare: Array, rider: Slice) -> float:
    """The share of its area by which it is wrong, if the curve is as far off beneath as beside."""
    apex, width = rider.outline.apex, int(rider.outline.width)
    bare, area = np.flatnonzero(is_bare), rider.excess.sum()
    sides = bare[bare < apex][-width:], bare[bare > apex][:width]
    if min(map(len, sides)) < width / 2 or area <= 0:
        return np.inf
    beside = np.mean([np.abs(rest.smooth[side]).mean() for side in sides])
    off = max(beside, np.abs(rider.baseline).mean()) - rest.noise[apex]
    return float(max(off, 0) * len(rider.excess) / area)


def _smoothing_error(tail: Array, width: float) -> Array:
    """The curve is fitted to the smoothed signal, which lies above a hollow one."""
    return np.asarray(-((SMOOTHING * width) ** 2) / 2 * np.gradient(np.gradient(tail)))


def _fitted(smooth: Array, string: Array, noise: Array, width: float) -> Array | None:
    """Points count for less as they, or their neighbours, stand above the last round's curve."""
    points, floor, unit = np.arange(len(smooth)), string.min(), np.ptp(smooth)
    decays = np.exp(-points[:, None] / np.geomspace(width / 3, 10 * len(points), DECAYS))
    terms = np.column_stack([decays, np.ones(len(points)), -np.ones(len(points))])
    scatter, tail = noise + ROUGHNESS * (string - floor), string
    for _ in range(ROUNDS):
        above = ndimage.maximum_filter1d(np.maximum(smooth - tail, 0), int(width) | 1)
        weights = noise.min() / (scatter + above**2 / (4 * scatter))
        try:
            sizes, _ = optimize.nnls(
                terms * weights[:, None], (smooth - floor) / unit * weights, maxiter=50 * DECAYS
            )
        except RuntimeError:
            return None
        tail = floor + unit * terms @ sizes
    return tail


def _put_back(part: Slice, low: int, tail: Array) -> Slice:
    start, apex, end, width, rise = part.outline
    return Slice(
        Outline(start + low, apex + low, end + low, width, rise),
        part.start + low,
        part.excess,
        part.baseline + tail[part.start :][: len(part.excess)],
        part.misfit,
    )


def _exchanged(slices: list[Slice], riders: list[Slice]) -> list[Slice]:
    """The riders replace their earlier selves, and no signal is counted twice."""
    is_replaced = [any(r.start <= p.outline.apex <= r.end for r in riders) for p in slices]
    earlier = list(compress(slices, is_replaced))
    kept = [
        _making_way(part, earlier, riders)
        for part, is_gone in zip(slices, is_replaced, strict=True)
        if not is_gone
    ]
    return sorted(kept + riders, key=lambda part: part.outline.apex)


def _making_way(part: Slice, earlier: list[Slice], riders: list[Slice]) -> Slice:
    """A carrier or a neighbour gives up what the riders have gained from it."""
    excess = part.excess.copy()
    for sign, others in ((1, earlier), (-1, riders)):
        for other in others:
            points = np.arange(max(other.start, part.start), min(other.end, part.end))
            excess[points - part.start] += sign * other.excess[points - other.start]
    return part._replace(excess=np.maximum(excess, np.minimum(part.excess, 0)))
