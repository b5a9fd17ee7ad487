"""Which slot is which target: by time, size, qualifiers and the standards, and in the list's order.

Scores are natural logarithms of odds against the target's being in no sample at all.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from peakloom.analysis.targets.finding.slots import NONE, Pool, Slot
from peakloom.model.arrays import Floats

STRANGER_DENSITY = 0.05  # for each window: a target is nowhere, and another peak has its ion
SIZE_POWER, LEAST_SIZE = 0.5, 1e-3  # people list clear peaks rather than the specks beside them
MOST_PENALTY = 3.0  # a list's ratios may be from another instrument, and a sheet may be wrong
RATIO_FACTOR = 1.6
AMBIGUOUS_BELOW = 1.0
CLEAR_DEVIATIONS = 30.0  # of the noise: specks below that are at any time
SAME_PEAK, OFF_TIME = 0.5, 1.5  # widths


@dataclass(frozen=True, eq=False, kw_only=True)
class Case:
    """What is known of a target. `seconds` is its expected time on the study's axis.

    `levels` are the standards' concentrations by sample, and NaN for other samples.
    """

    ion: int
    seconds: float
    window: float
    percentages: Sequence[float | None]
    levels: Floats
    pool: Pool
    slots: Sequence[Slot]


class Choice(NamedTuple):
    """`rival` is the slot that fits about as well."""

    slot: int | None
    rival: int | None


def choose(cases: Sequence[Case], width: float) -> list[Choice]:
    """Some lists have exact times, and others rough ones. How many are exact is learned."""
    evidence, exact = [_evidence(case) for case in cases], 0.5
    for _ in range(4):
        densities = [_densities(case, width) * [[exact], [1 - exact]] for case in cases]
        scores = [
            _scores(case, density.sum(axis=0), known)
            for case, density, known in zip(cases, densities, evidence, strict=True)
        ]
        shares = [
            density[0, score.argmax()] / density[:, score.argmax()].sum()
            for density, score in zip(densities, scores, strict=True)
            if len(score) and score.max() > 0
        ]
        exact = min((sum(shares) + 1) / (len(shares) + 2), 0.9)
    choices = [Choice(None, None)] * len(cases)
    for chain in _chains(cases):
        links = [(cases[n], scores[n]) for n in chain]
        total, picks = _best_in_order(links, width)
        for place, (n, pick) in enumerate(zip(chain, picks, strict=True)):
            rival = _rival(links, place, pick, total, width)
            if rival is None and pick is not None:
                taken = [
                    cases[m].seconds + cases[m].slots[slot].apex
                    for m, slot in zip(chain, picks, strict=True)
                    if slot is not None
                ]
                rival = _passed_over(cases[n], evidence[n], pick, taken, width)
            choices[n] = Choice(pick, rival)
    return choices


def _passed_over(
    case: Case, evidence: Floats, pick: int, taken: Sequence[float], width: float
) -> int | None:
    """A clear peak right at the expected time that lost to one far off through its size alone."""
    chosen = case.slots[pick]
    if abs(chosen.apex) < OFF_TIME * max(chosen.width, width):
        return None
    for number, slot in enumerate(case.slots):
        is_free = all(abs(case.seconds + slot.apex - t) > SAME_PEAK * width for t in taken)
        fits = evidence[number] > evidence[pick] - AMBIGUOUS_BELOW
        members = slot.members[slot.members != NONE]
        is_clear = (case.pool.height[members] > CLEAR_DEVIATIONS * case.pool.noise[members]).any()
        if is_free and fits and is_clear and abs(slot.apex) < SAME_PEAK * width:
            return number
    return None


def _densities(case: Case, width: float) -> Floats:
    """`[exact or rough, slot]`, for each second."""
    off = np.array([slot.apex for slot in case.slots])
    sharp = np.maximum([slot.width for slot in case.slots], width) / 2
    spreads = np.array([sharp, np.maximum(case.window / 2.5, sharp)])
    return np.asarray(np.exp(-((off / spreads) ** 2) / 2) / (spreads * np.sqrt(2 * np.pi)) + 1e-30)


def _scores(case: Case, density: Floats, evidence: Floats) -> Floats:
    """Size tells slots apart, but it does not make the only one less likely to be the target."""
    if not case.slots:
        return np.empty(0)
    scores = np.log(density * case.window / STRANGER_DENSITY) + evidence
    sizes = np.array([case.pool.height[s.members[s.members != NONE]].sum() for s in case.slots])
    sized = scores + SIZE_POWER * np.log(np.maximum(sizes / sizes.max(), LEAST_SIZE))
    plausible = scores > 0
    lift = max(0.1 - sized[plausible].max(), 0) if plausible.any() else 0
    return np.asarray(np.where(plausible, sized + lift, np.minimum(sized, scores)))


def _evidence(case: Case) -> Floats:
    totals = [_by_qualifiers(case, slot) + _by_standards(case, slot) for slot in case.slots]
    return np.maximum(totals, -MOST_PENALTY)


def _by_qualifiers(case: Case, slot: Slot) -> float:
    score = 0.0
    for listed, found in zip(case.percentages, slot.ratios.tolist(), strict=True):
        if np.isnan(found):
            continue
        if listed is None:
            score += 1.0 if found > 1 else -2.0
        else:
            factors = np.log(max(found, 1e-3) / listed) / np.log(RATIO_FACTOR)
            score += max(2.5 - 2 * factors**2, -MOST_PENALTY)
    return score


def _by_standards(case: Case, slot: Slot) -> float:
    """The target is in the standards, and grows with them."""
    standards = np.flatnonzero(case.levels > 0)
    if not len(standards):
        return 0.0
    members, levels = slot.members[standards], case.levels[standards]
    if np.mean(members != NONE) < 0.3:
        return -MOST_PENALTY
    heights = np.where(members == NONE, 0, case.pool.height[members])
    pairs = (np.sign(levels[:, None] - levels) * np.sign(heights[:, None] - heights))[
        levels[:, None] > levels
    ]
    if len(pairs) < 3:
        return 0.0
    # What the solvent or an internal standard brings is as high at every level.
    growth = heights[levels == levels.max()].mean() / max(
        heights[levels == levels.min()].mean(), 1e-30
    )
    grows = pairs.mean() > 0.6 and growth > min((levels.max() / levels.min()) ** 0.3, 3)
    return 3.0 if grows else -1.0


def _chains(cases: Sequence[Case]) -> list[list[int]]:
    """Targets on one ion that could take one another's peak, in order of time."""
    chains: list[list[int]] = []
    for n in sorted(range(len(cases)), key=lambda n: (cases[n].ion, cases[n].seconds)):
        case, last = cases[n], cases[chains[-1][-1]] if chains else None
        if (
            last
            and last.ion == case.ion
            and case.seconds - last.seconds < case.window + last.window
        ):
            chains[-1].append(n)
        else:
            chains.append([n])
    return chains


def _best_in_order(
    links: Sequence[tuple[Case, Floats]], width: float
) -> tuple[float, list[int | None]]:
    """Each takes a later peak than the one before it, unless both are listed at one time."""
    paths: list[tuple[float, float, float, list[int | None]]] = [(0.0, -np.inf, -np.inf, [])]
    for case, scores in links:
        grown = [(total, at, listed, [*picks, None]) for total, at, listed, picks in paths]
        for number, (slot, score) in enumerate(zip(case.slots, scores.tolist(), strict=True)):
            seconds = case.seconds + slot.apex
            gap = SAME_PEAK * min(slot.width, width)
            open_paths = [p for p in paths if p[1] < seconds - gap or case.seconds - p[2] < gap / 4]
            if open_paths and score > -AMBIGUOUS_BELOW:
                total, _, _, picks = max(open_paths, key=lambda path: path[0])
                grown.append((total + score, seconds, case.seconds, [*picks, number]))
        paths = grown
    total, _, _, picks = max(paths, key=lambda path: path[0])
    return total, picks


def _rival(
    links: Sequence[tuple[Case, Floats]], place: int, pick: int | None, total: float, width: float
) -> int | None:
    case, scores = links[place]
    if pick is None or len(scores) < 2:
        return None
    forced = 1e3  # so that it takes some other slot rather than none
    others = np.where(np.arange(len(scores)) == pick, -np.inf, scores + forced)
    changed = [*links[:place], (case, others), *links[place + 1 :]]
    best, picks = _best_in_order(changed, width)
    return picks[place] if best - forced > total - AMBIGUOUS_BELOW else None
