"""Alignment: correct each sample onto the consensus, regroup, and repeat."""

from __future__ import annotations

import numpy as np

from peakloom import NO_PEAK, Alignment, Context, Study, Warp
from peakloom_plugins.aligners.auto import Settings
from peakloom_plugins.aligners.auto.anchors import Ties, tie_samples
from peakloom_plugins.aligners.auto.evidence import Judge, Rows
from peakloom_plugins.aligners.auto.grouping import group_peaks, lone_rows, summarise
from peakloom_plugins.aligners.auto.landmarks import DRIFT_SECONDS, find_landmarks
from peakloom_plugins.aligners.auto.pool import Pool, pool_peaks
from peakloom_plugins.aligners.auto.tolerances import first_tolerances, is_common, learn_tolerances
from peakloom_plugins.aligners.auto.twins import merge_twins
from peakloom_plugins.aligners.auto.warping import fit_warp, landmark_variance
from peakloom_plugins.compiled import Array

ROUNDS = 4
RARE_SHARE = 0.01  # of the samples; rarer rows multiply with them, and would make time quadratic
FEW_PEAKS, FEW_SHARE = 4, 0.3  # a row below both is too much its own peaks to judge them
KNOTS = 121
FAR_SECONDS = 2 * DRIFT_SECONDS  # a shift that one landmark alone cannot prove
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
    if 2 * np.count_nonzero(ties.firm) < judge.samples:
        judge = judge._replace(uncorrected_seconds=DRIFT_SECONDS)
    warps = ties.warps
    corrected = peaks._replace(rt=_corrected_times(pool, warps))

    # The richest sample only starts the consensus, which replaces it after the first round.
    rows = lone_rows(corrected.take(pool.part(0)), judge.tolerances.seconds)
    row_of = np.empty(0, int)
    rounds = ROUNDS if len(study.samples) > 1 else 1  # a lone sample is its own consensus
    for finished in range(rounds):
        if finished:
            warps = _refit(pool, ties, rows, row_of, knots, judge, search=finished == 1)
            corrected = peaks._replace(rt=_corrected_times(pool, warps))
        # Rare rows are founded anew. One of a few peaks would only take those peaks back.
        least = max(2, min(FEW_SHARE * judge.samples, FEW_PEAKS), RARE_SHARE * judge.samples)
        shared = rows.take(rows.support >= min(least, rows.support.max()))
        row_of = group_peaks(corrected, pool.sample, shared, judge)
        row_of = merge_twins(corrected, pool.sample, row_of, judge)
        rows = summarise(corrected, row_of, judge.tolerances.seconds)
        learned = learn_tolerances(
            corrected, row_of, rows.items, rows.support, judge.span, judge.tolerances
        )
        judge = judge._replace(tolerances=learned)
        context.progress(finished + 1, rounds)

    members = np.full((row_of.max() + 1, len(study.samples)), NO_PEAK, np.int32)
    members[row_of, pool.columns[pool.sample]] = pool.position
    return Alignment(
        samples=study.names,
        members=members[np.argsort(rows.items.rt, kind="stable")],
        warps=tuple(warps[n] for n in np.argsort(pool.columns)),
        estimates={"retention_scatter_seconds": judge.tolerances.seconds}
        | _doubts(study, pool, ties, warps),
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
    pool: Pool, ties: Ties, rows: Rows, row_of: Array, knots: Array, judge: Judge, *, search: bool
) -> list[Warp]:
    """Each sample's warp onto the consensus, by its first landmarks and its peaks in common rows.

    A sample that is not firmly tied keeps to the former. Its other peaks may have joined their
    rows by chance, and would then only confirm wherever it was put before. Times alone make so
    weak a first tie that `search` replaces it.
    """
    is_landmark, trust = is_common(rows.support), rows.support / rows.support.max()
    common = np.flatnonzero(is_landmark)
    candidates = rows.items.take(common)
    warps = []
    for sample, firm in enumerate(ties.firm):
        peaks, row = pool.of_sample(sample), row_of[pool.part(sample)]
        if search and not peaks.are_distinct:
            chain = find_landmarks(peaks, candidates, trust[common], judge)
            peak, row = chain.peak, common[chain.row]
            weight = trust[row]
        else:
            worth = ties.worth[pool.part(sample)]
            if firm or not peaks.are_distinct:
                worth = trust[row] * np.where(is_landmark[row], 1, worth)
            peak = np.flatnonzero(worth)
            row, weight = row[peak], worth[peak]
        variance = landmark_variance(peaks.width[peak], rows.items.width[row], rows.scatter[row])
        target = rows.items.rt[row]
        # A fresh fit would round off, a little more each time, a bend that few landmarks show.
        first = ties.warps[sample] if firm and peaks.has_spectra else Warp()
        own = peaks.take(peak)._replace(rt=first.correct(peaks.rt[peak]))
        rest = fit_warp(own, target, weight / variance, knots, judge.jitter)
        is_moved = len(first.observed_seconds) or len(peak)
        warps.append(Warp(knots, rest.correct(first.correct(knots))) if is_moved else Warp())
    return warps


def _doubts(study: Study, pool: Pool, ties: Ties, warps: list[Warp]) -> dict[str, float]:
    """What members and warps do not show: the samples that few landmarks have moved far."""
    doubts = {}
    for sample in np.argsort(pool.columns):
        rt = pool.items.rt[pool.part(sample)]
        shift = float(np.abs(warps[sample].correct(rt) - rt).max(initial=0))
        if shift > FAR_SECONDS and not ties.firm[sample]:
            doubts[f"doubtful_shift_of_{study.samples[pool.columns[sample]].name}_seconds"] = shift
    return doubts
