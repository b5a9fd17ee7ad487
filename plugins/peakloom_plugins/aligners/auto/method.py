"""Alignment: correct each sample onto the consensus, regroup, and repeat."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from peakloom import NO_PEAK, Alignment, Context, Study, Warp
from peakloom_plugins.aligners.auto import Settings
from peakloom_plugins.aligners.auto.evidence import Judge, Rows
from peakloom_plugins.aligners.auto.grouping import group_peaks, lone_rows, summarise
from peakloom_plugins.aligners.auto.pool import Pool, pool_peaks
from peakloom_plugins.aligners.auto.tolerances import (
    JITTER_SHARE,
    first_tolerances,
    is_common,
    learn_tolerances,
)
from peakloom_plugins.aligners.auto.twins import merge_twins
from peakloom_plugins.aligners.auto.warping import find_landmarks, keep_rising, smooth_shift
from peakloom_plugins.compiled import Array

ROUNDS = 4
SEARCHING_ROUNDS = 2  # these look for landmarks afresh; the later ones take them from the rows
RARE_SHARE = 0.01  # of the samples; rarer rows multiply with them, and would make time quadratic
KNOTS = 121
MAX_SHIFT_SHARE = 0.1  # of the run's length
LEAST_MAX_SHIFT_SECONDS = 60.0
LEAST_SPAN_SECONDS = 60.0


def align(study: Study, settings: Settings, context: Context) -> Alignment:
    pool = pool_peaks(study)
    if not len(pool.sample):
        return Alignment(samples=study.names, members=np.empty((0, len(study.samples)), int))
    peaks, counts = pool.items, np.diff(pool.offsets)
    span = max(float(np.ptp(peaks.rt)), LEAST_SPAN_SECONDS)
    knots = np.linspace(peaks.rt.min(), peaks.rt.min() + span, KNOTS)
    max_shift = settings.max_shift_seconds
    if max_shift is None:
        max_shift = max(MAX_SHIFT_SHARE * span, LEAST_MAX_SHIFT_SECONDS)

    # The richest sample only starts the consensus, which replaces it after the first round.
    richest = peaks.take(pool.sample == 0)
    judge = Judge(
        first_tolerances(pool, span, max_shift),
        int(np.count_nonzero(counts)),
        span,
        float(counts @ counts / counts.sum()),
        np.sort(richest.mz),
        max_shift,
    )
    rows, row_of = lone_rows(richest, judge.tolerances.seconds), np.empty(0, int)
    for finished in range(ROUNDS):
        shifts = _fit_shifts(
            pool, rows, row_of if finished >= SEARCHING_ROUNDS else None, knots, judge
        )
        centre = np.median(shifts[counts > 0], axis=0)  # the study's time is its typical sample's
        rt = rows.items.rt - np.interp(rows.items.rt, np.sort(knots + centre), centre)
        rows = rows._replace(items=rows.items._replace(rt=rt))
        warps = [Warp(knots, knots + keep_rising(knots, shift - centre)) for shift in shifts]
        corrected = peaks._replace(rt=_corrected_times(pool, warps))
        # Rare rows are founded anew. One of a single peak would only take that peak back.
        least = max(2, RARE_SHARE * judge.samples)
        shared = rows.take(rows.support >= min(least, rows.support.max()))
        row_of = group_peaks(corrected, pool.sample, shared, judge)
        row_of = merge_twins(corrected, pool.sample, row_of, judge)
        rows = summarise(corrected, row_of, judge.tolerances.seconds)
        learned = learn_tolerances(
            corrected, row_of, rows.items, rows.support, span, judge.tolerances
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


def _corrected_times(pool: Pool, warps: list[Warp]) -> Array:
    times = np.split(pool.items.rt, pool.offsets[1:-1])
    return np.concatenate([warp.correct(rt) for warp, rt in zip(warps, times, strict=True)])


def _fit_shifts(pool: Pool, rows: Rows, row_of: Array | None, knots: Array, judge: Judge) -> Array:
    """Each sample's shift at the knots. Without `row_of`, its landmarks are searched for."""
    is_landmark, trust = is_common(rows.support), rows.support / rows.support.max()
    common = np.flatnonzero(is_landmark)
    candidates = rows.items.take(common)
    jitter = max(JITTER_SHARE * judge.span, judge.tolerances.seconds)
    shifts = []
    for start, stop in pairwise(pool.offsets):
        peaks = pool.items.take(slice(start, stop))
        if row_of is None:
            peak, row = find_landmarks(
                peaks, candidates, trust[common], judge.max_shift, jitter, judge.tolerances
            )
            row = common[row]
        else:
            peak = np.flatnonzero(is_landmark[row_of[start:stop]])
            row = row_of[start:stop][peak]
        time, shift = peaks.rt[peak], rows.items.rt[row] - peaks.rt[peak]
        shifts.append(smooth_shift(time, shift, knots, jitter, trust[row] / rows.scatter[row] ** 2))
    return np.array(shifts)
