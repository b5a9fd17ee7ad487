"""When each target is expected in each sample, from the list, the ladders and the study's drift."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from peakloom.analysis.retention_indices import assign
from peakloom.analysis.targets.finding.placing import Votes, shifts, support
from peakloom.model import Result, Target, Warp
from peakloom.model.arrays import Floats
from peakloom.numerics import nominal_mass
from peakloom.numerics.normalisation import quietly
from peakloom.numerics.retention import retention_time

MOST_SHIFT_SECONDS = 90.0  # what trimming or changing a column does to a list
AXIS_COST = 0.3  # in targets
LEAST_ION_SHARE = 0.03  # of the base peak


def listed_seconds(result: Result, targets: Sequence[Target]) -> Floats:
    """A target with an index alone gets its time from the ladders, on the study's own axis."""
    ladders = assign(result.calibrations, result.study.samples)
    seconds = np.array([target.rt_seconds or np.nan for target in targets])
    indices = np.array([target.ri or np.nan for target in targets])
    by_ladder = [
        warp.correct(retention_time(ladder, indices))
        for ladder, warp in zip(ladders, result.alignment.warps, strict=True)
        if ladder
    ]
    if by_ladder and not np.isnan(indices).all():
        with quietly():
            seconds = np.where(np.isnan(seconds), np.nanmedian(by_ladder, axis=0), seconds)
    return seconds


def on_study_axis(
    result: Result, targets: Sequence[Target], listed: Floats, width_seconds: float
) -> Floats:
    """A list may have been timed on any one of the batches, or on another day altogether."""
    timed = np.flatnonzero([target.rt_seconds is not None for target in targets])
    if not len(timed):
        return listed
    axes = np.array([warp.correct(listed[timed]) for warp in (Warp(), *result.alignment.warps)])
    reach = MOST_SHIFT_SECONDS + np.abs(axes - axes[0]).max()
    votes = _votes(result, [targets[n] for n in timed.tolist()], listed[timed], reach)
    scores = support(axes, votes, width_seconds)
    scores[0] += AXIS_COST
    best, seconds = axes[scores.argmax()], listed.copy()
    seconds[timed] = best + shifts(best, votes, width_seconds, MOST_SHIFT_SECONDS)
    return seconds


def _votes(result: Result, targets: Sequence[Target], listed: Floats, reach: float) -> list[Votes]:
    """The table's rows that have each target's ion, weighed by how much of it they have."""
    features = result.table.features
    seconds = np.array([feature.rt_seconds for feature in features])
    sizes = np.nan_to_num(result.table.cells.area).clip(0).mean(axis=1)
    masses = nominal_mass([target.quant_mz or 0 for target in targets])
    held = np.zeros((len(features), len(targets)))
    for row, feature in enumerate(features):
        if feature.spectrum is None or not len(feature.spectrum):
            held[row] = sizes[row] * (masses == 0)
            continue
        ions = np.bincount(
            nominal_mass(feature.spectrum.mz), feature.spectrum.intensity, masses.max() + 1
        )
        own = ions[min(int(nominal_mass(feature.quant_mz or 0)), len(ions) - 1)] or ions.max()
        has = ions[masses] > LEAST_ION_SHARE * ions.max()
        held[row] = sizes[row] * has * ions[masses] / (own or 1)
    votes = []
    for amounts, centre in zip(held.T, listed, strict=True):
        rows = np.flatnonzero((amounts > 0) & (np.abs(seconds - centre) <= reach))
        votes.append(Votes(seconds[rows], (amounts[rows] / amounts[rows].max(initial=0)) ** 0.25))
    return votes
