"""Finding the peaks that show how far a sample's times are off, and how much they prove."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from peakloom import Warp
from peakloom_plugins.aligners.auto.evidence import BEST_ODDS, Judge, Pairs, find_alike
from peakloom_plugins.aligners.auto.pool import Items
from peakloom_plugins.aligners.auto.warping import DRIFT_SLOPE, smooth_shift
from peakloom_plugins.compiled import Array, kernel

MOST_LANDMARKS = 120  # a sample's largest peaks are enough to follow its drift
MOST_MASS_LANDMARKS = 400  # an LC-MS list holds each compound several times, as adducts
MOST_LABELLED = 40  # comparing spectra for labels is slow, and needs clean ones
MOST_PAIRS = 1000
LOOK_BACK = 150  # pairs that are tried as the one before, in a chain
SIZE_SCATTER = 1.5  # of the logarithm: among rivals, one of like size is the likelier
FEW_PEAKS = 10  # so few show no typical size, and their areas are compared as they are
# Worth and cost are counted in landmarks: a perfect match that has no rival is worth 1.
LEAST_WORTH = 0.05  # of the best match; poorer ones would only crowd the chain
LEAST_COST = 0.45  # of any shift at all
DRIFT_SECONDS = 6.0  # less is everyday drift; each e-fold beyond it costs a landmark
MOST_COST = 1.8  # of any shift, if the match has no rival: three such matches are no accident
PRECEDENT_COST = 0.1  # of a shift like that of another sample, since batches move together
STRETCH_SLOPE = 0.3  # as `DRIFT_SLOPE`, under another flow, oven programme or solvent
STRETCH_COST = 1.0  # any two matches lie on a line
FIRM_PROOF = 5.0  # beyond doubt, whatever the shift
GOLDEN = (np.sqrt(5) - 1) / 2  # its multiples spread evenly, and never repeat


class Chain(NamedTuple):
    """Matches in order of time. `proof` is their worth, less their cost and what chance gives."""

    peak: Array
    row: Array
    worth: Array
    proof: float


NO_CHAIN = Chain(np.empty(0, int), np.empty(0, int), np.empty(0), 0.0)


def largest(peaks: Items) -> Array:
    """The candidates for landmarks, the largest first."""
    most = MOST_LANDMARKS if np.isnan(peaks.mz).all() else MOST_MASS_LANDMARKS
    return np.argsort(-peaks.size, kind="stable")[:most]


def find_landmarks(
    peaks: Items,
    rows: Items,
    trust: Array,
    judge: Judge,
    precedents: Sequence[Warp] = (),
    *,
    labelled: bool = False,
) -> Chain:
    """The chain of matches whose shift changes most smoothly, if it proves more than it costs."""
    large = np.sort(largest(peaks)[: MOST_LABELLED if labelled else None])
    distinct = peaks.are_distinct and rows.are_distinct
    reach = np.full(len(large), judge.farthest_shift if distinct else judge.max_shift)
    pairs = find_alike(peaks.take(large), rows, reach, judge.tolerances, labelled=labelled)
    if not len(pairs.odds):
        return NO_CHAIN
    pairs = pairs._replace(first=large[pairs.first])
    worth = _worth(peaks, rows, pairs, trust, distinct=distinct)
    least = np.partition(worth, -MOST_PAIRS)[-MOST_PAIRS] if len(worth) > MOST_PAIRS else 0
    best = np.flatnonzero(worth >= max(least, LEAST_WORTH * worth.max() * distinct))
    peak, row, worth = pairs.first[best], pairs.second[best], worth[best]
    if not distinct:  # a time means nothing by itself, so here only the pattern counts
        worth = worth / np.quantile(worth, 0.9)
    time, shift = peaks.rt[peak], rows.rt[row] - peaks.rt[peak]
    search = _Search(time, shift, worth, min(worth.max(), 1.0), judge.jitter)
    cost = np.minimum(
        shift_cost(time, shift, precedents), MOST_COST / worth if distinct else np.inf
    )
    found = search.chains(cost, distinct=distinct)
    # With the rows moved at random, whatever more than one match is found is due to chance.
    moves = judge.usual_shift * (2 * (row * row * GOLDEN % 1) - 1)
    decoys = search._replace(shift=shift + moves).chains(0 * cost, distinct=distinct)
    # A freer search cannot owe less to chance than a stricter one.
    chances = np.maximum.accumulate([0, *(total - worth.max() for _, total in decoys)])[1:]
    proofs = [float(total - chance) for (_, total), chance in zip(found, chances, strict=True)]
    if (proof := max(proofs)) <= 0:
        return NO_CHAIN
    # A firm chain can afford a few wrong matches, and the loosest follows sharp bends best.
    chosen, _ = found[-1 if proof >= FIRM_PROOF else proofs.index(proof)]
    return Chain(peak[chosen], row[chosen], worth[chosen], proof)


def shift_cost(time: Array, shift: Array, precedents: Sequence[Warp]) -> Array:
    """The worth that it takes to believe each shift."""
    apart = [shift, *(time + shift - warp.correct(time) for warp in precedents)]
    costs = np.log(np.hypot(1, np.array(apart) / DRIFT_SECONDS))
    costs[1:] += PRECEDENT_COST
    return np.asarray(LEAST_COST + costs.min(axis=0))


def _worth(peaks: Items, rows: Items, pairs: Pairs, trust: Array, *, distinct: bool) -> Array:
    """A match counts for less if it has rivals, as noise, bleed and homologues have."""
    peak, row, likeness = pairs
    quality = (likeness / BEST_ODDS) ** 2 * trust[row]
    own, other = (
        (peaks.amount, rows.amount) if len(peaks.rt) < FEW_PEAKS else (peaks.size, rows.size)
    )
    like_size = 1 / (1 + ((own[peak] - other[row]) / SIZE_SCATTER) ** 2)
    if not distinct:
        claim = quality * like_size
        return np.asarray(claim * np.sqrt(claim / np.bincount(peak, claim)[peak]))
    claim = quality**2 * like_size
    rivals = np.maximum(np.bincount(peak, claim)[peak], np.bincount(row, claim)[row])
    return np.asarray(quality * np.sqrt(claim / rivals))


class _Search(NamedTuple):
    """Matches in order of time. Changes of shift are paid for in `unit`s: a good match's worth."""

    time: Array
    shift: Array
    worth: Array
    unit: float
    jitter: float

    def chains(self, cost: Array, *, distinct: bool) -> list[tuple[Array, float]]:
        """The best under drift alone, then under an even stretch, and then under any."""
        strict = self._chain(self.shift, cost, DRIFT_SLOPE)
        if not distinct:
            return [strict]
        chosen, _ = loose = self._chain(self.shift, cost + STRETCH_COST, STRETCH_SLOPE)
        time = self.time[chosen]
        trend = smooth_shift(time, self.shift[chosen], time, self.jitter, self.worth[chosen])
        rest = self.shift - np.interp(self.time, time, trend)
        return [strict, self._chain(rest, cost + STRETCH_COST, DRIFT_SLOPE), loose]

    def _chain(self, steady: Array, cost: Array, slope: float) -> tuple[Array, float]:
        """The matches along which `steady` changes least, and their worth less all costs."""
        chosen, total = _best_chain(
            self.time,
            self.time + self.shift,
            steady,
            self.worth / self.unit,
            cost / self.unit,
            self.jitter,
            slope,
        )
        return chosen, total * self.unit


@kernel
def _best_chain(
    time: Array,
    target: Array,
    steady: Array,
    worth: Array,
    cost: Array,
    jitter: float,
    slope: float,
) -> tuple[Array, float]:
    """Dynamic programming over pairs in order of time: their worth, less each change of `steady`.

    A chain pays the `cost` of its first pair. The best chain so far may always be continued, so
    that it can cross a long stretch of poor matches.
    """
    total, before = np.empty(len(time)), np.full(len(time), -1)
    last = 0
    for j in range(len(time)):
        best, start = -cost[j], max(j - LOOK_BACK, 0)
        for place in range(start - (last < start), j):
            i = place if place >= start else last
            gap = time[j] - time[i]
            if gap > 0 and target[j] > target[i]:
                value = total[i] - 0.5 * abs(steady[j] - steady[i]) / (jitter + slope * gap)
                if value > best:
                    best, before[j] = value, i
        total[j] = best + worth[j]
        last = j if total[j] > total[last] else last
    chosen, most = np.zeros(len(time), np.bool_), total[last]
    while last >= 0:
        chosen[last], last = True, before[last]
    return chosen, most
