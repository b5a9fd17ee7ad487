"""Alignment: correct each sample onto the consensus, regroup, and repeat."""

from __future__ import annotations

import numpy as np

from peakloom import NO_PEAK, Alignment, Context, Study, Warp
from peakloom_plugins.aligners.auto import Settings
from peakloom_plugins.aligners.auto.anchors import Ties, tie_samples
from peakloom_plugins.aligners.auto.evidence import Judge, Rows
from peakloom_plugins.aligners.auto.grouping import group_peaks, lone_rows, summarise
from peakloom_plugins.aligners.auto.landmarks import find_landmarks
from peakloom_plugins.aligners.auto.pool import Pool, pool_peaks
from peakloom_plugins.aligners.auto.tolerances import first_tolerances, is_common, learn_tolerances
from peakloom_plugins.aligners.auto.twins import merge_twins
from peakloom_plugins.aligners.auto.warping import fit_warp, landmark_variance
from peakloom_plugins.compiled import Array

ROUNDS = 4
SEARCHING_ROUND = (
    1  # looks for landmarks in the first consensus; later ones take them from the rows
)
RARE_SHARE = 0.01  # of the samples; rarer rows multiply with them, and would make time quadratic
KNOTS = 121
USUAL_SHIFT_SHARE = 0.1  # of the run's length
LEAST_USUAL_SHIFT_SECONDS = 60.0
LEAST_SPAN_SECONDS = 60.0


def align(study: Study, settings: Settings, context: Context) -> Alignment:
    pool = pool_peaks(study)
    if not len(pool.sample):
        return Alignment(samples=study.names, members=np.empty((0, len(study.samples)), int))
    peaks, judge = pool.items, _first_judge(pool, settings)
    knots = np.linspace(peaks.rt.min(), peaks.rt.min() + judge.span, KNOTS)
    ties = tie_samples(pool, knots, judge)
    warps = ties.warps
    corrected = peaks._replace(rt=_corrected_times(pool, warps))

    # The richest sample only starts the consensus, which replaces it after the first round.
    rows = lone_rows(corrected.take(pool.part(0)), judge.tolerances.seconds)
    row_of = np.empty(0, int)
    for finished in range(ROUNDS):
        if finished:
            warps = _refit(pool, ties, rows, row_of, knots, judge, finished == SEARCHING_ROUND)
            corrected = peaks._replace(rt=_corrected_times(pool, warps))
        # Rare rows are founded anew. One of a single peak would only take that peak back.
        least = max(2, RARE_SHARE * judge.samples)
        shared = rows.take(rows.support >= min(least, rows.support.max()))
        row_of = group_peaks(corrected, pool.sample, shared, judge)
        row_of = merge_twins(corrected, pool.sample, row_of, judge)
        rows = summarise(corrected, row_of, judge.tolerances.seconds)
        learned = learn_tolerances(
            corrected, row_of, rows.items, rows.support, judge.span, judge.tolerances
        )
        judge = judge._replace(tolerances=learned)
        context.progress(finished + 1, ROUNDS)

    members = np.full((row_of.max() + 1, len(study.samples)), NO_PEAK, np.int32)
    members[row_of, pool.columns[pool.sample]] = pool.position
    return Alignment(
        samples=study.names,
        members=members[np.argsort(rows.items.rt, kind="stable")],
        warps=tuple(warps[n] for n in np.argsort(pool.columns)),
        estimates={"retention_scatter_seconds": judge.tolerances.seconds},
    )


def _first_judge(pool: Pool, settings: Settings) -> Judge:
    counts = np.diff(pool.offsets)
    span = max(float(np.ptp(pool.items.rt)), LEAST_SPAN_SECONDS)
    usual = max(USUAL_SHIFT_SHARE * span, LEAST_USUAL_SHIFT_SECONDS)
    limit = settings.max_shift_seconds
    return Judge(
        first_tolerances(pool, span, usual if limit is None else limit),
        int(np.count_nonzero(counts)),
        span,
        float(counts @ counts / counts.sum()),
        np.sort(pool.of_sample(0).mz),
        max(usual, limit or 0),
        np.inf if limit is None else limit,
    )


def _corrected_times(pool: Pool, warps: list[Warp]) -> Array:
    times = np.split(pool.items.rt, pool.offsets[1:-1])
    return np.concatenate([warp.correct(rt) for warp, rt in zip(warps, times, strict=True)])


def _refit(
    pool: Pool, ties: Ties, rows: Rows, row_of: Array, knots: Array, judge: Judge, search: bool
) -> list[Warp]:
    """Each sample's warp onto the consensus.

    A sample that is not firmly tied keeps the landmarks that it had. Its other peaks may have
    joined their rows by chance, and would then only confirm wherever it was put before.
    """
    is_landmark, trust = is_common(rows.support), rows.support / rows.support.max()
    common = np.flatnonzero(is_landmark)
    candidates = rows.items.take(common)
    warps = []
    for sample, firm in enumerate(ties.firm):
        peaks, row = pool.of_sample(sample), row_of[pool.part(sample)].copy()
        weight = ties.worth[pool.part(sample)]
        if firm or not peaks.are_distinct:
            own = np.where(is_landmark[row], 0, weight * trust[row])
            weight = np.where(is_landmark[row], trust[row], own)
            if search:
                chain = find_landmarks(peaks, candidates, trust[common], judge)
                if len(chain.peak) or not peaks.are_distinct:
                    weight = own
                    row[chain.peak] = common[chain.row]
                    weight[chain.peak] = trust[row[chain.peak]]
        peak = np.flatnonzero(weight)
        row = row[peak]
        variance = landmark_variance(peaks.width[peak], rows.items.width[row], rows.scatter[row])
        precision = weight[peak] / variance
        warps.append(fit_warp(peaks.take(peak), rows.items.rt[row], precision, knots, judge.jitter))
    return warps
