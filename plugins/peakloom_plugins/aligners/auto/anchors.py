"""The first correction, before there is a consensus: each sample is tied to those before it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom import Warp
from peakloom_plugins.aligners.auto.evidence import BEST_ODDS, Judge, find_alike
from peakloom_plugins.aligners.auto.landmarks import (
    DRIFT_SECONDS,
    FEW_PEAKS,
    FIRM_PROOF,
    Chain,
    find_landmarks,
    largest,
    shift_cost,
)
from peakloom_plugins.aligners.auto.pool import Pool
from peakloom_plugins.aligners.auto.warping import centred, fit_warp, landmark_variance
from peakloom_plugins.compiled import Array

MOST_ADDED = 1000  # anchors besides the richest sample's, which keeps the time linear
MOST_PRECEDENTS = 10
PRECEDENT_PROOF = 0.5  # takes two landmarks at least
NEW_SHIFT_COST = 0.6  # a little more than that of a shift with a precedent
# A peak so like an anchor, and so near it, would only be its rival.
KNOWN_LIKENESS = 0.6 * BEST_ODDS
KNOWN_SECONDS = 2 * DRIFT_SECONDS


class Ties(NamedTuple):
    """For each sample a warp and the `proof` of it; for each peak its `worth` as a landmark."""

    warps: list[Warp]
    proof: Array
    worth: Array

    @property
    def firm(self) -> Array:
        return np.asarray(self.proof >= FIRM_PROOF)


def tie_samples(pool: Pool, knots: Array, judge: Judge) -> Ties:
    """The anchors are the richest sample's peaks, and the new large peaks of each that follows.

    A sample without firm landmarks waits for all the others. If it then has none, it stays where
    it is and founds a family, which later samples may join. Each family keeps its own typical time.
    """
    anchors, waiting = _Anchors(pool, knots, judge), []
    for sample in range(1, judge.samples):
        chain = anchors.search(sample, labelled=False)
        if chain.proof >= FIRM_PROOF:
            anchors.tie(sample, chain)
        else:
            waiting.append(sample)
    for sample in waiting:
        chains = (anchors.search(sample, labelled=labelled) for labelled in (False, True))
        anchors.tie(sample, max(chains, key=lambda chain: chain.proof))
    warps = anchors.ties.warps
    for family in np.flatnonzero(np.bincount(anchors.family) > 1).tolist():
        members = np.flatnonzero(anchors.family == family).tolist()
        for member, warp in zip(members, centred([warps[n] for n in members], knots), strict=True):
            warps[member] = warp
    return anchors.ties


class _Anchors:
    def __init__(self, pool: Pool, knots: Array, judge: Judge) -> None:
        samples = len(pool.columns)
        self.ties = Ties([Warp()] * samples, np.zeros(samples), np.zeros(len(pool.sample)))
        self.family = np.arange(samples)
        self._pool, self._knots, self._judge = pool, knots, judge
        self._corrected = pool.items._replace(rt=pool.items.rt.copy())
        self._peaks = np.arange(pool.offsets[1])
        self._rank = np.zeros(len(pool.sample), int)
        self._items = self._corrected.take(self._peaks)
        self._precedents: list[Warp] = []

    def search(self, sample: int, *, labelled: bool) -> Chain:
        peaks, trust = self._pool.of_sample(sample), np.ones(len(self._peaks))
        return find_landmarks(
            peaks, self._items, trust, self._judge, self._precedents, labelled=labelled
        )

    def tie(self, sample: int, chain: Chain) -> None:
        if len(chain.peak):
            self._correct(sample, chain)
            self._credit(sample, chain)
        if self._pool.of_sample(sample).are_distinct:
            self._add_new_peaks(sample)

    def _correct(self, sample: int, chain: Chain) -> None:
        peaks, judge = self._pool.of_sample(sample), self._judge
        own, anchors = peaks.take(chain.peak), self._items.take(chain.row)
        variance = landmark_variance(own.width, anchors.width, judge.jitter)
        warp = fit_warp(own, anchors.rt, chain.worth / variance, self._knots, judge.jitter)
        self.ties.warps[sample] = warp
        self._corrected.rt[self._pool.part(sample)] = warp.correct(peaks.rt)
        cost = shift_cost(own.rt, anchors.rt - own.rt, self._precedents)
        if chain.proof >= PRECEDENT_PROOF and np.median(cost) > NEW_SHIFT_COST:
            self._precedents = [*self._precedents, warp][:MOST_PRECEDENTS]

    def _credit(self, sample: int, chain: Chain) -> None:
        """A match is a landmark of both its samples."""
        _, proof, worth = self.ties
        anchors = self._peaks[chain.row]
        worth[self._pool.offsets[sample] + chain.peak] = chain.worth
        worth[anchors] = np.maximum(worth[anchors], chain.worth)
        owners, owner = np.unique(self._pool.sample[anchors], return_inverse=True)
        shares = np.bincount(owner, chain.worth) / chain.worth.sum()
        proof[owners] = np.maximum(proof[owners], chain.proof * shares)
        proof[sample], self.family[sample] = chain.proof, self.family[owners[shares.argmax()]]

    def _add_new_peaks(self, sample: int) -> None:
        """Where there is no room for all, each sample keeps its largest."""
        new = self._pool.offsets[sample] + largest(self._pool.of_sample(sample))
        self._rank[new] = 1 + np.arange(len(new))
        new = new[self.ties.worth[new] == 0]
        peaks = self._corrected.take(new)
        reach = np.full(len(new), KNOWN_SECONDS)
        known, _, likeness = find_alike(peaks, self._items, reach, self._judge.tolerances)
        # If none of many peaks is a landmark, those anchors are other compounds of their class.
        is_stranger = len(new) >= FEW_PEAKS and not self.ties.proof[sample]
        is_known = (likeness > KNOWN_LIKENESS) & (not is_stranger)
        kept = np.append(self._peaks, np.delete(new, known[is_known]))
        best = np.argsort(self._rank[kept], kind="stable")[: self._pool.offsets[1] + MOST_ADDED]
        self._peaks = kept[np.sort(best)]
        self._items = self._corrected.take(self._peaks)
