"""One phase of alignment: the compounds of all samples, matched within a window."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.match_factor import Spectra, score_pair

# Isomers score alike, so time decides between them: the window's whole width costs this much.
WINDOW_COST = 200.0
FREE = -1


class Pool(NamedTuple):
    """The peaks of all samples. `position` is a peak's place in its sample's list."""

    sample: Array
    position: Array
    size: Array
    spectra: Spectra


class Limits(NamedTuple):
    window: float
    tolerance: float
    score: float


@kernel
def match_peaks(pool: Pool, time: Array, samples: int, limits: Limits) -> Array:
    """For each peak, the largest peak of its row.

    The largest free peak starts a row and takes each other sample's best free match, unless
    that match suits another peak of its own sample better.
    """
    by_time = np.argsort(time, kind="mergesort")
    times, leader = time[by_time], np.full(len(time), FREE)
    for seed in np.argsort(-pool.size, kind="mergesort"):
        if leader[seed] != FREE:
            continue
        leader[seed] = seed
        near = _free_within(by_time, times, leader, time[seed], 2 * limits.window)
        rivals = near[pool.sample[near] == pool.sample[seed]]
        best, most = np.full(samples, FREE), np.full(samples, -np.inf)
        for peak in near[pool.sample[near] != pool.sample[seed]]:
            merit, sample = _merit(pool, time, seed, peak, limits), pool.sample[peak]
            if merit > most[sample]:
                for rival in rivals:
                    if _merit(pool, time, rival, peak, limits) > merit:
                        break
                else:
                    best[sample], most[sample] = peak, merit
        leader[best[best != FREE]] = seed
    return leader


@kernel
def _free_within(by_time: Array, times: Array, leader: Array, centre: float, reach: float) -> Array:
    low, high = (
        np.searchsorted(times, centre - reach),
        np.searchsorted(times, centre + reach, "right"),
    )
    near = by_time[low:high]
    free: Array = near[leader[near] == FREE]
    return free


@kernel
def _merit(pool: Pool, time: Array, first: int, second: int, limits: Limits) -> float:
    gap = abs(time[first] - time[second])
    if gap > limits.window:
        return -np.inf
    score = score_pair(pool.spectra, first, pool.spectra, second, limits.tolerance, False)
    if score <= limits.score:
        return -np.inf
    return float(score - (WINDOW_COST * gap / limits.window if gap else 0.0))
