"""The peaks near a target that recur across the samples. One such slot is the target.

Times here are offsets from where the target is expected in each sample, so drift is gone.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peakloom.analysis.targets.finding.peaks import Survey
from peakloom.kernels.compiler import kernel
from peakloom.model.arrays import Floats, Integers

MOST_SLOTS = 10
NONE = -1


@dataclass(frozen=True, eq=False, kw_only=True)
class Pool:
    """One target's peaks in all samples. `times` has each one's front, apex and tail.

    `ratios[peak, qualifier]` are percentages, and NaN for an ion that was not followed.
    """

    sample: Integers
    summit: Integers
    times: Floats
    width: Floats
    height: Floats
    noise: Floats
    ratios: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Slot:
    """`members[sample]` is a position in the pool, or `NONE`. The rest are the members' medians."""

    members: Integers
    times: Floats
    width: float
    height: float
    ratios: Floats

    @property
    def apex(self) -> float:
        return float(self.times[1])


def pool_of(
    surveys: Sequence[Survey | None], expected: Floats, window: float, qualifiers: int
) -> Pool:
    rows, ratios = [], []
    for sample, (found, centre) in enumerate(zip(surveys, expected.tolist(), strict=True)):
        for number, peak in enumerate(found.summits if found else ()):
            if found and peak.front - window <= centre <= peak.tail + window:
                times = peak.front - centre, peak.apex - centre, peak.tail - centre
                rows.append((sample, number, *times, peak.width, peak.height, found.noise))
                traces = found.excerpt.rt_seconds, found.excerpt.intensity
                ratios.append(_percentages(*traces, peak.front, peak.tail) if qualifiers else ())
    table = np.reshape(rows, (-1, 8))
    return Pool(
        sample=table[:, 0].astype(int),
        summit=table[:, 1].astype(int),
        times=table[:, 2:5],
        width=table[:, 5],
        height=table[:, 6],
        noise=table[:, 7],
        ratios=np.reshape(ratios, (len(rows), qualifiers)),
    )


@kernel()
def _percentages(times: Floats, intensity: Floats, front: float, tail: float) -> Floats:
    """How each qualifier rises and falls with the quantifier, which needs no baseline."""
    first, last, mean = 0, 0, 0.0
    for n in range(len(times)):
        first, last = n if times[n] < front else first, n if times[last] < tail else last
    for n in range(first, last + 1):
        mean += intensity[0, n] / (last + 1 - first)
    slopes, spread = np.zeros(len(intensity) - 1), 0.0
    for n in range(first, last + 1):
        spread += (intensity[0, n] - mean) ** 2
    for ion in range(len(slopes)):
        for n in range(first, last + 1):
            slopes[ion] += (
                100 * intensity[ion + 1, n] * (intensity[0, n] - mean) / (spread or np.inf)
            )
        if slopes[ion] < 0:
            slopes[ion] = 0
    return slopes


def distances(pool: Pool, times: Floats, width: float, height: float) -> Floats:
    """In widths. An overloaded peak's apex moves with its amount, but one of its feet stays."""
    off = np.abs(pool.times - times)
    differs = np.abs(np.log(pool.height / height)) > np.log(2)
    nearest = np.where(differs, off.min(axis=1), np.minimum(off[:, 1], 2 * off.min(axis=1)))
    # However it has grown, it still covers about the place where a small one stands.
    apart = np.maximum(pool.times[:, 0] - times[2], times[0] - pool.times[:, 2])
    return np.asarray(np.where(apart > 0, off[:, 1], nearest) / width)


def slots_of(pool: Pool, samples: int, least_width: float) -> list[Slot]:
    """Around the highest peak that is in no slot yet, again and again."""
    free, slots = np.ones(len(pool.height), bool), list[Slot]()
    while free.any() and len(slots) < MOST_SLOTS:
        seed = int(np.where(free, pool.height, -1).argmax())
        slot = _slot(pool, np.array([seed]), samples)
        for _ in range(3):
            width = max(slot.width, least_width)
            off = distances(pool, slot.times, width, slot.height)
            near = np.flatnonzero(free & (off <= 1))
            if not len(near):
                break
            cost = 4 * off[near] ** 2 - np.log(np.minimum(pool.height[near], slot.height))
            near = near[np.lexsort((cost, pool.sample[near]))]
            best = near[np.diff(pool.sample[near], prepend=NONE) > 0]
            if np.array_equal(best, slot.members[slot.members != NONE]):
                break
            slot = _slot(pool, best, samples)
        free[slot.members[slot.members != NONE]] = False
        slots.append(slot)
    return sorted(slots, key=lambda slot: slot.apex)


def _slot(pool: Pool, chosen: Integers, samples: int) -> Slot:
    members = np.full(samples, NONE)
    members[pool.sample[chosen]] = chosen
    # Traces of carry-over say little about the peak's shape, and may outnumber the real ones.
    heights = pool.height[chosen]
    clear = chosen[heights >= 0.02 * np.sort(heights)[-min(2, len(chosen))]]
    values = np.column_stack([pool.times[clear], pool.width[clear], pool.height[clear]])
    ordered = np.sort(np.column_stack([values, pool.ratios[clear]]), axis=0)
    middle = (ordered[(len(clear) - 1) // 2] + ordered[len(clear) // 2]) / 2
    return Slot(
        members=members, times=middle[:3], width=middle[3], height=middle[4], ratios=middle[5:]
    )


def common_drift(pools: Sequence[Pool], listed: Floats, samples: int, width: float) -> Floats:
    """`[target, sample]`: drift that the aligner left in, where neighbouring targets all show it.

    Each target's witness is its highest peak, whether or not that is the target.
    """
    highest = np.full((len(pools), samples), np.nan)
    for row, pool in zip(highest, pools, strict=True):
        order = np.argsort(pool.height)
        row[pool.sample[order]] = pool.times[order, 1]
        if len(order):
            row -= np.nanmedian(row)
    drift = np.zeros_like(highest)
    for target, seconds in enumerate(listed):
        near = highest[np.argsort(np.abs(listed - seconds))[:7]]
        known = np.count_nonzero(~np.isnan(near), axis=0)
        middle = np.sort(near, axis=0)[np.maximum(known - 1, 0) // 2, np.arange(samples)]
        agreeing = np.count_nonzero(np.abs(near - middle) < width / 2, axis=0)
        sure = (agreeing >= 3) & (agreeing > known / 2) & (np.abs(middle) > width / 4)
        drift[target] = np.where(sure, middle, 0)
    return drift
