"""The baseline under each peak, by the usual rules: drop lines, and tangents on a tail."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from peakloom_plugins.single_signal.outlines import Outline
from peakloom_plugins.single_signal.trace import Array, Trace

LONGEST_GROUP = 60  # in widths: under a longer one, the background is unlikely to be straight
OVERLAP_DOUBT = 3.0  # a valley up to this much higher than two bells would leave it is their doing
RIDER_SHARE = 0.1  # of its neighbour's height: a smaller peak may ride on that one's flank
HIGHEST_RIDER = 0.3  # of that height: further up, the two are parts of one front
STEEPEST_FLANK = 4.0  # a flank that falls by more in the rider's width is gone beneath it
LEAST_CARRIED = 0.02  # of a peak's height: a lower flank beneath riders may as well be background
NOISE_DEPTH = 2.0  # by so many deviations the signal may dip below its baseline


class Slice(NamedTuple):
    """One peak's share of the signal, from the point `start` on, and the baseline under it."""

    outline: Outline
    start: int
    excess: Array
    baseline: Array
    misfit: float | None = None  # if the baseline is a fitted curve: as a share of the area

    @property
    def end(self) -> int:
        return self.start + len(self.excess) - 1


def slices_of(trace: Trace, outlines: Sequence[Outline]) -> list[Slice]:
    """In order of their tops. No signal is counted twice."""
    slices = [part for group in _groups(trace, outlines) for part in _share_out(trace, group)]
    return sorted(slices, key=lambda part: part.outline.apex)


def _groups(trace: Trace, outlines: Sequence[Outline]) -> Iterator[Sequence[Outline]]:
    """Peaks between which the signal does not return to its background."""
    breaks = [n for n in range(1, len(outlines)) if outlines[n].start > outlines[n - 1].end]
    waiting = [outlines[a:b] for a, b in pairwise([0, *breaks, len(outlines)]) if a < b]
    while waiting:
        group = waiting.pop()
        if cut := _cut(trace, group):
            waiting += [group[:cut], group[cut:]]
        else:
            yield group


def _cut(trace: Trace, group: Sequence[Outline]) -> int | None:
    """Before which peak a long group is parted: at a deep valley, best near its middle."""
    first, last = group[0].start, group[-1].end
    starts, apexes, _, widths, rises = map(np.array, zip(*group, strict=True))
    if len(group) == 1 or last - first <= LONGEST_GROUP * widths[rises.argmax()]:
        return None
    height, valleys = trace.smooth[first : last + 1] - hull(trace, first, last), starts[1:]
    overlap = sum(
        height[apexes[side] - first]
        / 16 ** np.minimum(((apexes[side] - valleys) / widths[side]) ** 2, 50)
        for side in (slice(-1), slice(1, None))
    )
    depth, noise = np.maximum(height[valleys - first], 0), trace.noise[valleys]
    is_background = (depth > OVERLAP_DOUBT * overlap) | (depth <= NOISE_DEPTH * noise)
    cost = (depth + noise) / (np.minimum(valleys - first, last - valleys) + 1)
    return 1 + int(np.where(is_background, cost, np.inf).argmin()) if is_background.any() else None


def hull(trace: Trace, first: int, last: int) -> Array:
    """A string from end to end, drawn tight beneath the signal."""
    heights = trace.smooth[first : last + 1] + NOISE_DEPTH * trace.noise[first : last + 1]
    heights[[0, -1]] = _level(trace, first), _level(trace, last)
    corners: list[tuple[int, float]] = []
    for x, y in enumerate(heights.tolist()):
        while len(corners) > 1:
            (x0, y0), (x1, y1) = corners[-2:]
            if (y1 - y0) * (x - x0) < (y - y0) * (x1 - x0):
                break
            corners.pop()
        corners.append((x, y))
    return np.asarray(np.interp(np.arange(len(heights)), *np.transpose(corners)))


def _level(trace: Trace, point: int) -> float:
    """The mean around a point, unless a flank or a valley's walls raise it."""
    reach = min(int(trace.width / 2), point, len(trace.smooth) - 1 - point)
    mean = trace.smooth[point - reach : point + reach + 1].mean()
    return float(min(mean, trace.smooth[point] + NOISE_DEPTH * trace.noise[point]))


def _share_out(trace: Trace, group: Sequence[Outline]) -> Iterator[Slice]:
    """Riders are skimmed off, and what lies beneath them goes to the peak that carries them."""
    first, last = group[0].start, group[-1].end
    baseline = hull(trace, first, last)
    excess = trace.values[first : last + 1] - baseline
    height = trace.smooth[first : last + 1] - baseline
    free = set(range(len(group)))
    for n in sorted(free, key=lambda n: -height[group[n].apex - first]):
        if n not in free:
            continue
        free.remove(n)
        start, end = group[n].start, group[n].end
        for way in (-1, 1):
            if not (places := _riders(group, n, way, free, height)):
                continue
            free.difference_update(places)
            riders = [group[place] for place in sorted(places)]
            valley = group[n].end if way > 0 else group[n].start
            if height[valley - first] > LEAST_CARRIED * height[group[n].apex - first]:
                start, end = min(start, riders[0].start), max(end, riders[-1].end)
            for rider in _share_out(trace, riders):
                yield rider
                excess[rider.start - first :][: len(rider.excess) - 1] -= rider.excess[:-1]
        own = slice(start - first, end - first + 1)
        yield _trimmed(Slice(group[n], start, excess[own].copy(), baseline[own]), height[own])


def _riders(
    group: Sequence[Outline], carrier: int, way: int, free: set[int], height: Array
) -> list[int]:
    """The small peaks to one side of a large one, if its flank goes on beneath the first."""
    first, places, place = group[0].start, list[int](), carrier + way
    tall = height[group[carrier].apex - first]
    while place in free:
        peak = group[place]
        valley = (peak.start if way > 0 else peak.end) - first
        top = height[peak.apex - first]
        if max(peak.rise, top - height[valley]) > RIDER_SHARE * tall or top > HIGHEST_RIDER * tall:
            break
        if not places:
            inside = valley - way * int(min(peak.width, abs(group[carrier].apex - first - valley)))
            if not 0 < height[inside] <= STEEPEST_FLANK * height[valley]:
                break
        places.append(place)
        place += way
    return places


def _trimmed(part: Slice, height: Array) -> Slice:
    """It ends where the signal first touches the baseline."""
    apex = part.outline.apex - part.start
    touching = np.flatnonzero(height <= 0)
    low = int(touching[touching < apex].max(initial=0))
    high = int(touching[touching > apex].min(initial=len(height) - 1)) + 1
    return Slice(part.outline, part.start + low, part.excess[low:high], part.baseline[low:high])
