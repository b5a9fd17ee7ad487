"""Samples that stand apart in the table: empty, unlike the rest, or far off in time."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from statistics import median

import numpy as np

from peakloom.analysis.checks.camps import camps_along
from peakloom.analysis.checks.coverage import whole_signal_factors
from peakloom.analysis.checks.wording import disagreement
from peakloom.analysis.flags import of_type
from peakloom.model import Finding, Flag, Result, SampleType, State
from peakloom.model.arrays import Floats
from peakloom.name_lists import listed
from peakloom.numerics.normalisation import quietly

FAILED_SHARE = 0.05  # real samples and standards often span a factor of ten
FULL_QUANTILE = 0.75  # of the peers' totals: it holds even if most of them are unmarked blanks
LEAST_GROUP = 3  # a smaller group cannot outvote a failure
MAIN_COMPOUNDS = 20  # a sample's largest, which no limit of detection explains away
LEAST_COMPOUNDS = 3  # for a median to outvote one of them
SHARED = 0.25  # samples of one kind share nearly all, and strangers only contaminants
MOST_CAMPS = 8  # it keeps the cost linear
FULL_BLANK_LEVEL, FULL_BLANK_SHARE = 0.5, 0.9  # reagents give a true blank many of them too
WIDTH_RATIO = 1.5  # that is less than half the plates; a column's normal ageing costs far fewer
# Within a sequence, times wander by a few seconds. Beyond this, isomers can be confused.
SHIFT_SECONDS, SHIFT_SHARE = 15.0, 0.02
SHIFT_QUANTILE = 0.9  # the far end of the run counts, and one stray peak does not


def sample_findings(result: Result, unusable: Collection[str]) -> Iterator[Finding]:
    """`unusable` runs have a finding that explains why they are empty."""
    names, samples, cells = result.table.samples, result.study.samples, result.table.cells
    usable = [n for n, name in enumerate(names) if name not in unusable]
    if not result.table.features:
        message = (
            "No compound was found. Look at the chromatograms; if they show peaks, check the "
            "processor's settings and preview them on one run."
        )
        yield from [Finding(sample=None, check="no-features", message=message)] * bool(usable)
        return
    own = np.array([Flag.BLEED not in feature.flags for feature in result.table.features])
    present = (cells.state >= State.DETECTED) & own[:, None]
    # Over all ions, or a sample's total would depend on the choice of quantifier ions.
    signal = cells.area * np.nan_to_num(whole_signal_factors(result.table), nan=1.0)[:, None]
    # Lists of times alone have no areas, and there each peak counts as one.
    size = np.where(present, np.nan_to_num(signal) if np.nansum(signal) else 1.0, 0.0)
    # A standard is meant to be weak or strong, and unlike the samples, but not to be empty.
    known = [n for n in usable if samples[n].type in (SampleType.STANDARD, SampleType.CHECK)]
    real = [n for n in usable if samples[n].type is not SampleType.BLANK and n not in known]
    failed = dict(_failed(result, size.sum(axis=0), real))
    failed |= {n: 0.0 for n in known if not present[:, n].any()}
    for column, share in sorted(failed.items()):
        yield Finding(sample=names[column], check="low-signal", message=_low_signal(share))
    real = [n for n in real if n not in failed and present[:, n].sum() >= LEAST_COMPOUNDS]
    yield from _strangers(result, size, real)
    yield from _full_blanks(result, size, real)
    yield from _shifts(result, usable)
    yield from _widths(result, sorted({*real, *known} - failed.keys()))


def _failed(result: Result, totals: Floats, real: Sequence[int]) -> Iterator[tuple[int, float]]:
    """Each is held against the study, and a group of like samples speaks for its members."""
    groups = defaultdict(list)
    for column in real:
        sample = result.study.samples[column]
        groups[sample.type, sample.group].append(column)
    usual = _full(totals[real]) if real else 0.0
    for (_, group), columns in groups.items():
        full = _full(totals[columns]) if group and len(columns) >= LEAST_GROUP else usual
        for column in columns:
            if not totals[column] or totals[column] < FAILED_SHARE * min(full, usual):
                yield column, totals[column] / full if full else 0.0


def _full(totals: Floats) -> float:
    return float(np.quantile(totals, FULL_QUANTILE, method="nearest"))


def _low_signal(share: float) -> str:
    amount = "under 1%" if share < 0.01 else f"{share:.0%}"
    cause = f"Its peaks sum to {amount} of a full sample's" if share else "It has no peaks"
    return (
        f"{cause}. If it is a blank, give it the type blank in the sample sheet. Unless it is "
        "meant to be so weak, the injection failed: repeat it, or remove the sample."
    )


def _full_blanks(result: Result, size: Floats, real: Sequence[int]) -> Iterator[Finding]:
    """Compound by compound, because a solvent or an internal standard may dominate any total."""
    blanks = np.flatnonzero(of_type(result.study.samples, SampleType.BLANK)).tolist()
    if not (blanks and real):
        return
    usual = np.median(size[:, real], axis=1)
    rows = np.argsort(-usual, kind="stable")[: min(MAIN_COMPOUNDS, np.count_nonzero(usual))]
    for column in blanks if len(rows) >= LEAST_COMPOUNDS else ():
        full = np.count_nonzero(size[rows, column] >= FULL_BLANK_LEVEL * usual[rows])
        if full > FULL_BLANK_SHARE * len(rows):
            message = (
                f"This blank has {full} of the samples' {len(rows)} main compounds at half their "
                "level or more. Look for a swapped vial, carry-over or a wrong type in the sample "
                "sheet, since blanks decide which rows are flagged."
            )
            yield Finding(sample=result.table.samples[column], check="full-blank", message=message)


def _strangers(result: Result, size: Floats, real: Sequence[int]) -> Iterator[Finding]:
    camps = sorted(_camps_by_content(size, real), key=len, reverse=True)
    if len(camps) < 2:
        return
    names, samples = result.table.samples, result.study.samples
    advice = (
        "Check for a wrong vial or file, or for times so different that one compound has two "
        "rows. If the difference is meant, say so with groups in the sample sheet."
    )
    groups = [{samples[n].group for n in camp} for camp in camps]
    # A camp is meant if the sheet gives it groups of its own.
    meant = [None not in own and sum(bool(own & g) for g in groups) == 1 for own in groups]
    if 2 * len(camps[0]) > len(real):
        message = (
            f"It shares under {SHARED:.0%} of its main compounds with the study's "
            f"{len(camps[0])} typical samples. {advice}"
        )
        for camp, is_meant in zip(camps[1:], meant[1:], strict=True):
            for column in () if is_meant else camp:
                yield Finding(sample=names[column], check="few-shared", message=message)
    elif not all(meant):
        sets = "; ".join(listed([names[n] for n in camp]) for camp in camps[:MOST_CAMPS])
        message = f"The samples fall into sets that share few compounds: {sets}. {advice}"
        yield Finding(sample=None, check="few-shared", message=message)


def _camps_by_content(size: Floats, real: Sequence[int]) -> list[list[int]]:
    """The most typical sample left gathers all that have its main compounds, or whose it has."""
    present, left = size > 0, np.array(real, int)
    main = np.zeros(size.shape, bool)
    np.put_along_axis(main, np.argsort(-size, axis=0, kind="stable")[:MAIN_COMPOUNDS], True, 0)
    main &= present
    camps: list[list[int]] = []
    while len(left) and len(camps) < MOST_CAMPS:
        counts = main[:, left].sum(axis=0)
        founder = left[(present[:, left].sum(axis=1) @ main[:, left] / counts).argmax()]
        theirs = main[present[:, founder]][:, left].sum(axis=0) / counts
        its = present[main[:, founder]][:, left].mean(axis=0)
        joins = np.maximum(theirs, its) >= SHARED
        camps.append(left[joins].tolist())
        left = left[~joins]
    return camps + [[column] for column in left.tolist()]


def _shifts(result: Result, usable: Sequence[int]) -> Iterator[Finding]:
    """By the cells' own times, so that it holds for any aligner."""
    cells = result.table.cells
    times = np.where(cells.state == State.DETECTED, cells.rt_seconds, np.nan)[:, usable]
    times = times[np.isfinite(times).sum(axis=1) > 1]
    if not len(times):
        return
    with quietly():
        usual = np.nanmedian(times, axis=1)
    shifts = {}
    for column, own in zip(usable, (times - usual[:, None]).T, strict=True):
        if len(own := own[np.isfinite(own)]) >= LEAST_COMPOUNDS:
            far = np.argsort(np.abs(own))[int(SHIFT_QUANTILE * (len(own) - 1))]
            shifts[result.table.samples[column]] = float(own[far])
    yield from disagreement(
        "retention",
        "retention, from the study's median",
        camps_along(shifts, max(SHIFT_SECONDS, SHIFT_SHARE * float(np.ptp(usual)))),
        lambda camp: f"{round(median(shifts[name] for name in camp)):+d} s",
        "So large a correction can pair the wrong peaks. Look for a trimmed column, a leak or "
        "another method, and check a few known compounds in the table.",
    )


def _widths(result: Result, real: Sequence[int]) -> Iterator[Finding]:
    """Each compound against itself in the other samples."""
    cells = result.table.cells
    with quietly():
        widths = np.log(np.where(cells.state == State.DETECTED, cells.area / cells.height, np.nan))
    widths = widths[:, real]
    widths = widths[np.isfinite(widths).sum(axis=1) > 1]
    if not len(widths):
        return
    with quietly():
        excess = (widths - np.nanmedian(widths, axis=1, keepdims=True)).T
    ratios = {
        result.table.samples[column]: float(np.median(own[np.isfinite(own)]))
        for column, own in zip(real, excess, strict=True)
        if np.isfinite(own).sum() >= LEAST_COMPOUNDS
    }
    yield from disagreement(
        "peak-width",
        "the width of peaks",
        camps_along(ratios, math.log(WIDTH_RATIO)),
        lambda camp: f"{math.exp(median(ratios[name] for name in camp)):.1f} times the median",
        "Wider peaks merge, and faint ones are lost. Look for overloading, a dirty liner, a leak.",
    )
