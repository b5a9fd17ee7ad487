"""From every sample's excerpts to every target's measurement."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from peakloom.analysis.checks.wording import at
from peakloom.analysis.targets.areas import Bounds
from peakloom.analysis.targets.cautions import Caution
from peakloom.analysis.targets.finding.cells import Filling
from peakloom.analysis.targets.finding.choosing import SAME_PEAK, Case, Choice, choose
from peakloom.analysis.targets.finding.excerpts import Excerpt, excerpts_of
from peakloom.analysis.targets.finding.peaks import Survey, survey
from peakloom.analysis.targets.finding.placing import Votes, shifts
from peakloom.analysis.targets.finding.searches import RunOrder, Search
from peakloom.analysis.targets.finding.shoulders import part
from peakloom.analysis.targets.finding.slots import NONE, Slot, common_drift, pool_of, slots_of
from peakloom.analysis.targets.measurement import Measurement
from peakloom.model import Run, State, Target
from peakloom.model.arrays import Floats
from peakloom.numerics import nominal_mass

WIDE_FACTOR = 2.0  # a target so much wider than the study's peaks is surveyed again
FAR_WIDTHS, FAR_IF_EXACT = 3.0, 1.0  # from its time, a peak may be a stranger
LEAST_EXACT, EXACT_SHARE = 3, 0.75  # of the targets are right on time in an exact list
MERGED_WIDTHS = 2.0  # isomers further apart have a valley


@dataclass(frozen=True, eq=False, kw_only=True)
class Job:
    """`seconds` is where it is expected on the study's axis, and `expected` in each sample.

    `surveys` has, for each sample, a survey or the reason that there is none.
    """

    target: Target
    search: Search
    seconds: float
    expected: Floats
    levels: Floats
    surveys: Sequence[Survey | str]


def survey_run(
    searches: Sequence[Search], width: float, runs: Sequence[Run], order: RunOrder
) -> list[Survey | str]:
    """The part of the work that needs one sample alone."""
    if not runs:
        return ["the sample has no raw signal"] * len(searches)
    return [
        survey(found, search.summed, width) if isinstance(found, Excerpt) else found
        for search, found in zip(searches, excerpts_of(searches, width, runs, order), strict=True)
    ]


def measure(jobs: Sequence[Job], width: float, ceilings: Sequence[float]) -> list[Measurement]:
    jobs = _without_drift(jobs, width)
    cases = [_case(job, width) for job in jobs]
    jobs, cases = _resurveyed(jobs, cases, width)
    jobs, cases = _centred(jobs, cases, width)
    choices = choose(cases, width)
    places = [
        (case.ion, case.seconds + case.slots[choice.slot].apex)
        for case, choice in zip(cases, choices, strict=True)
        if choice.slot is not None
    ]
    far = FAR_IF_EXACT if _is_exact(cases, choices, width) else FAR_WIDTHS
    fillings = [
        _filled(job, case, choice, places, width, far, ceilings)
        for job, case, choice in zip(jobs, cases, choices, strict=True)
    ]
    order = sorted(range(len(jobs)), key=lambda n: (cases[n].ion, cases[n].seconds))
    for first, second in pairwise(order):
        spacing = cases[second].seconds - cases[first].seconds
        if cases[first].ion == cases[second].ion and spacing < 3 * MERGED_WIDTHS * width:
            _part_isomers(fillings[first], fillings[second], spacing, width)
    return [filling.measurement for filling in fillings]


def _surveys(job: Job) -> list[Survey | None]:
    return [found if isinstance(found, Survey) else None for found in job.surveys]


def _without_drift(jobs: Sequence[Job], width: float) -> list[Job]:
    pools = [pool_of(_surveys(j), j.expected, j.search.window_seconds, 0) for j in jobs]
    listed = np.array([job.seconds for job in jobs])
    drift = common_drift(pools, listed, len(jobs[0].expected), width)
    return [replace(job, expected=job.expected + row) for job, row in zip(jobs, drift, strict=True)]


def _case(job: Job, width: float) -> Case:
    window, qualifiers = job.search.window_seconds, len(job.search.ions) - job.search.summed
    pool = pool_of(_surveys(job), job.expected, window, qualifiers)
    slots = slots_of(pool, len(job.expected), width / 2)
    return Case(
        ion=int(nominal_mass(job.search.ions[0])),
        seconds=job.seconds if np.isfinite(job.seconds) else -np.inf,
        window=window,
        percentages=[share for _, share in job.target.qualifiers][: pool.ratios.shape[1]],
        levels=job.levels,
        pool=pool,
        slots=[slot for slot in slots if abs(slot.apex) <= window],
    )


def _resurveyed(
    jobs: Sequence[Job], cases: Sequence[Case], width: float
) -> tuple[list[Job], list[Case]]:
    """Noise would split a broad, low peak that is smoothed as a narrow one."""
    jobs, cases = list(jobs), list(cases)
    for n, choice in enumerate(choose(cases, width)):
        own = width if choice.slot is None else cases[n].slots[choice.slot].width
        if own > WIDE_FACTOR * width:
            surveys = [
                survey(found.excerpt, jobs[n].search.summed, own)
                if isinstance(found, Survey)
                else found
                for found in jobs[n].surveys
            ]
            jobs[n] = replace(jobs[n], surveys=surveys)
            cases[n] = _case(jobs[n], own)
    return jobs, cases


def _centred(
    jobs: Sequence[Job], cases: Sequence[Case], width: float
) -> tuple[list[Job], list[Case]]:
    """The list as a whole may still be early or late, where the table lacks its compounds."""
    votes = []
    for case in cases:
        heights = np.array([slot.height * np.mean(slot.members != NONE) for slot in case.slots])
        apexes = np.array([case.seconds + slot.apex for slot in case.slots])
        votes.append(Votes(apexes, (heights / heights.max(initial=0)) ** 0.25))
    listed = np.nan_to_num([job.seconds for job in jobs])
    moves = shifts(listed, votes, width / 2, min(case.window for case in cases))
    if not moves.any():
        return list(jobs), list(cases)
    moved = [
        replace(job, seconds=job.seconds + move, expected=job.expected + move)
        for job, move in zip(jobs, moves.tolist(), strict=True)
    ]
    return moved, [_moved(case, move) for case, move in zip(cases, moves.tolist(), strict=True)]


def _moved(case: Case, seconds: float) -> Case:
    return replace(
        case,
        seconds=case.seconds + seconds,
        pool=replace(case.pool, times=case.pool.times - seconds),
        slots=[replace(slot, times=slot.times - seconds) for slot in case.slots],
    )


def _is_exact(cases: Sequence[Case], choices: Sequence[Choice], width: float) -> bool:
    slots = [c.slots[n] for c, (n, _) in zip(cases, choices, strict=True) if n is not None]
    on_time = sum(abs(slot.apex) < SAME_PEAK * max(slot.width, width) for slot in slots)
    return on_time >= max(LEAST_EXACT, EXACT_SHARE * len(slots))


def _filled(
    job: Job,
    case: Case,
    choice: Choice,
    places: Sequence[tuple[int, float]],
    width: float,
    far_widths: float,
    ceilings: Sequence[float],
) -> Filling:
    measured = Measurement.empty(job.search.ions, job.search.summed, job.expected)
    filling = Filling(
        measurement=measured,
        surveys=_surveys(job),
        width=width,
        ceilings=ceilings,
        deuterated=job.search.deuterated,
    )
    for sample, found in enumerate(job.surveys):
        if isinstance(found, Survey):
            measured.signals[sample] = found.excerpt.signal
        else:
            measured.reasons[sample] = found

    def is_taken(slot: Slot) -> bool:
        seconds = case.seconds + slot.apex
        return any(i == case.ion and abs(s - seconds) < SAME_PEAK * width for i, s in places)

    slot = None if choice.slot is None else case.slots[choice.slot]
    filling.fill(case, slot, list(filter(is_taken, case.slots)))
    detected = np.flatnonzero(measured.state == State.DETECTED).tolist()
    if slot and choice.rival is not None:
        here, there = (at(case.seconds + s.apex) for s in (slot, case.slots[choice.rival]))
        measured.doubts.append(
            f"The peak at {here} was taken, but the one at {there} fits about as well. "
            "Give the exact time, a narrower window or qualifiers with their percentages."
        )
        for sample in detected:
            filling.flag(sample, Caution.AMBIGUOUS)
    is_confirmed = bool(case.percentages) or (case.levels > 0).any()
    if slot and not is_confirmed and abs(slot.apex) > far_widths * max(slot.width, width):
        measured.doubts.append(
            f"The peak at {at(case.seconds + slot.apex)} was taken, {abs(slot.apex):.0f} s from "
            "where it was expected, and nothing confirms it. Give that time, or qualifiers."
        )
        for sample in detected:
            filling.flag(sample, Caution.SHIFTED)
    if not slot and (others := [s for s in case.slots if not is_taken(s)]):
        nearest = max(others, key=lambda other: other.height)
        measured.doubts.append(
            f"No sample has it at {at(case.seconds)}. If it is the peak at "
            f"{at(case.seconds + nearest.apex)}, give that time and check the qualifiers."
        )
        for sample in np.flatnonzero(nearest.members != NONE).tolist():
            filling.flag(sample, Caution.PEAK_NEARBY)
    usual = Counter(measured.signals[sample] for sample in detected).most_common(1)
    for sample in detected:
        filling.flag(sample, Caution.OTHER_SIGNAL, measured.signals[sample] != usual[0][0])
    return filling


def _part_isomers(first: Filling, second: Filling, spacing: float, width: float) -> None:
    """Where one of two neighbours on an ion has no peak, the other's may hold both."""
    pair = first, second
    for sample, states in enumerate(zip(*(f.measurement.state for f in pair), strict=True)):
        holders = [f for f, state in zip(pair, states, strict=True) if state == State.DETECTED]
        if (
            len(holders) == 2
            and abs(np.subtract(*(f.measurement.rt_seconds[sample] for f in pair))) < width / 4
        ):
            first.flag(sample, Caution.OVERLAP)
            second.flag(sample, Caution.OVERLAP)
        found = [f.surveys[sample] for f in pair]
        if len(holders) != 1 or not (found[0] and found[1]):
            continue
        held, lacking = holders[0].measurement, pair[holders[0] is first].measurement
        whole = held.bounds(sample)
        if not whole.start < lacking.expected_seconds[sample] < whole.end:
            continue
        own = found[holders[0] is second]
        parting = own and spacing > width / 3 and part(own, whole, spacing, width)
        if not parting:
            holders[0].flag(sample, Caution.OVERLAP, lacking.state[sample] == State.MISSING)
            continue
        spans = (whole.start, parting.seconds), (parting.seconds, whole.end)
        for filling, apex, span in zip(pair, parting.apexes, spans, strict=True):
            filling.measurement.flags[sample] = []
            filling.put(sample, apex, Bounds(*span, _baseline(filling, sample, whole, span)))
            filling.flag(sample, Caution.OVERLAP)
        lacking.doubts.clear()


def _baseline(filling: Filling, sample: int, whole: Bounds, span: tuple[float, float]) -> Floats:
    """The two share their first ion, and so its baseline. Their other ions may differ."""
    found = filling.surveys[sample]
    assert found is not None
    times, intensity = found.excerpt.rt_seconds, found.excerpt.intensity
    ends = [np.interp(whole[:2], times, trace) for trace in intensity]
    levels = np.array([np.linspace(first, last, whole.baseline.shape[1]) for first, last in ends])
    levels[0] = whole.baseline[0]
    return whole._replace(baseline=levels).moved(*span).baseline
