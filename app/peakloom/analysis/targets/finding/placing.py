"""How a list's times relate to a study's: the shift and stretch that most targets agree on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from peakloom.model.arrays import Floats

LEAST_VOTERS = 3  # two peaks are as far apart as two targets by chance alone
MOST_STRETCH = 0.03  # of the time: a column or a programme that differs more needs a new list
SHIFT_COST, STRETCH_COST = 1.2, 1.2  # in targets: what each must explain beyond the simpler line
LEAST_SHARE = 0.4  # of the targets' best votes
TINY = 1e-30


class Votes(NamedTuple):
    """Peaks that could be one target: their times, and their weights of at most 1."""

    seconds: Floats
    weights: Floats


def support(expected: Floats, votes: Sequence[Votes], tolerance: float) -> Floats:
    """For each row of `expected[..., target]`, about how many targets have a peak there."""
    total = np.zeros(expected.shape[:-1])
    for target, (seconds, weights) in enumerate(votes):
        if len(seconds):
            # The highest of the peaks' bells is found by their logarithms, which cost less.
            places = expected[..., target].ravel() / (tolerance * np.sqrt(2))
            logs = places - seconds[:, None] / (tolerance * np.sqrt(2))
            np.square(logs, out=logs)
            logs -= np.log(np.maximum(weights, TINY))[:, None]
            total += np.exp(-np.minimum(logs.min(axis=0), -np.log(TINY))).reshape(total.shape)
    return total


def shifts(listed: Floats, votes: Sequence[Votes], tolerance: float, reach: float) -> Floats:
    """What to add to each listed time. It is 0 unless enough targets say otherwise."""
    voters = [n for n, vote in enumerate(votes) if len(vote.seconds)]
    if len(voters) < LEAST_VOTERS:
        return np.zeros(len(listed))
    along = listed - np.median(listed[voters])
    steps = int(reach / tolerance * 2)
    offsets = np.arange(-steps, steps + 1) * tolerance / 2
    turns = int(min(MOST_STRETCH * np.abs(along).max(), reach) / tolerance)
    slopes = np.arange(-turns, turns + 1) * tolerance / (np.abs(along).max() or 1)
    lines = offsets[:, None, None] + slopes[:, None] * along
    score = support(listed + lines, votes, tolerance)
    cost = SHIFT_COST * (offsets != 0)[:, None] + STRETCH_COST * (slopes != 0)
    # Among many targets, the best of all these lines gains some by chance.
    best = np.unravel_index((score - cost * max(1, np.sqrt(len(voters)) / 3)).argmax(), score.shape)
    agreed = score[best] >= LEAST_SHARE * sum(votes[n].weights.max() for n in voters)
    return np.asarray(lines[best]) if agreed else np.zeros(len(listed))
