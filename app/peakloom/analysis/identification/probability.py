"""From the terms of a feature's candidates to probabilities.

A feature is one of its candidates, an isomer or a homologue of one that the search did not find, or
something else. The log odds of each outcome are a weighted sum of the terms.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from peakloom.model.arrays import Floats

MOST_LOG_ODDS = 50.0
SHARING_ROUNDS = 8
SECOND_ROW = 0.1  # one compound does give two rows at times, so a claim is never cut by more
TAIL_DEGREES = 3  # retention is off by many deviations far more often than a normal curve allows


@dataclass(frozen=True, eq=False)
class Belief:
    """For each candidate, the probability of the compound, of its formula and of its series."""

    compound: Floats
    formula: Floats
    series: Floats


def log_odds(
    terms: Floats, names: Sequence[str], coefficients: Mapping[str, tuple[float, float, float]]
) -> Floats:
    """A row for each candidate: itself, an isomer, a homologue."""
    odds: Floats = terms @ np.array([coefficients[name] for name in names])
    return odds


def retention_log_odds(gap: float, own: float, chance: float) -> float:
    """How much likelier a gap is with a spread of `own` than with a mere look-alike's."""
    wide, narrow = (np.log1p((gap / s) ** 2 / TAIL_DEGREES) for s in (chance, own))
    return float(np.log(chance / own) + (TAIL_DEGREES + 1) / 2 * (wide - narrow))


def shared_out(logs: Sequence[Floats], peaks: Sequence[Sequence[Hashable]]) -> list[Floats]:
    """The odds, lowered where other features claim the same peak: a compound elutes once.

    This is belief propagation for a matching of features with peaks.
    """
    odds = [np.exp(rows.clip(max=MOST_LOG_ODDS)) for rows in logs]
    counts = [len(rows) for rows in odds]
    if not sum(counts):
        return odds
    numbers: dict[Hashable, int] = {}
    peak = np.array([numbers.setdefault(key, len(numbers)) for keys in peaks for key in keys])
    owner, joined = np.repeat(np.arange(len(odds)), counts), np.concatenate(odds)
    own, unlisted = joined[:, 0], 1 + np.bincount(owner, joined[:, 1:].sum(axis=1))
    free = np.ones(len(own))
    for _ in range(SHARING_ROUNDS):
        rest = np.maximum(np.bincount(owner, own * free)[owner] - own * free, 0)
        claim = own / (unlisted[owner] + rest)
        free = np.maximum(
            1 / (1 + np.maximum(np.bincount(peak, claim)[peak] - claim, 0)), SECOND_ROW
        )
    joined[:, 0] *= free
    return np.split(joined, np.cumsum(counts)[:-1])


def belief(odds: Floats, formulas: Sequence[Hashable], series: Sequence[Hashable]) -> Belief:
    shares = odds / (1 + odds.sum())
    return Belief(
        shares[:, 0],
        _summed(shares[:, :2].sum(axis=1), formulas),
        _summed(shares.sum(axis=1), series),
    )


def _summed(shares: Floats, kinds: Sequence[Hashable]) -> Floats:
    totals: dict[Hashable, float] = {}
    for kind, share in zip(kinds, shares.tolist(), strict=True):
        totals[kind] = totals.get(kind, 0.0) + share
    return np.array([min(totals[kind], 1.0) for kind in kinds])
