"""Alignment: correct each sample onto the consensus, regroup, and repeat."""

from __future__ import annotations

from itertools import pairwise

import numpy as np

from peakloom import NO_PEAK, Alignment, Context, Study, Warp
from peakloom_plugins.aligners.auto import Settings
from peakloom_plugins.aligners.auto.evidence import Tolerances
from peakloom_plugins.aligners.auto.grouping import distinct_rows, group_peaks
from peakloom_plugins.aligners.auto.pool import Items, Pool, pool_peaks, row_medians
from peakloom_plugins.aligners.auto.warping import (
    JITTER_SHARE,
    find_landmarks,
    keep_rising,
    smooth_shift,
)
from peakloom_plugins.compiled import Array

ROUNDS = 3
KNOTS = 121
MAX_SHIFT_SHARE = 0.1  # of the run's length
LEAST_MAX_SHIFT_SECONDS = 60.0
LEAST_SPAN_SECONDS = 60.0
FIRST_RELATIVE_MZ = 1e-4
MAD_TO_DEVIATION = 1.4826


def align(study: Study, settings: Settings, context: Context) -> Alignment:
    pool = pool_peaks(study)
    if not len(pool.sample):
        return Alignment(samples=study.names, members=np.empty((0, len(study.samples)), int))
    peaks = pool.items
    span = max(float(np.ptp(peaks.rt)), LEAST_SPAN_SECONDS)
    knots = np.linspace(peaks.rt.min(), peaks.rt.min() + span, KNOTS)
    max_shift = settings.max_shift_seconds
    if max_shift is None:
        max_shift = max(MAX_SHIFT_SHARE * span, LEAST_MAX_SHIFT_SECONDS)

    # The richest sample only starts the consensus, which replaces it after the first round.
    rows = peaks.take(pool.sample == np.diff(pool.offsets).argmax())
    support = np.ones(len(rows.rt))
    tolerances = Tolerances(JITTER_SHARE * span, FIRST_RELATIVE_MZ)
    for finished in range(ROUNDS):
        shifts, tolerances = _fit_shifts(pool, rows, support, knots, max_shift, tolerances)
        centre = np.median(shifts, axis=0)  # so that the study's time is its typical sample's
        rows = rows._replace(rt=rows.rt - np.interp(rows.rt, np.sort(knots + centre), centre))
        warps = [Warp(knots, knots + keep_rising(knots, shift - centre)) for shift in shifts]
        corrected = peaks._replace(rt=_corrected_times(pool, warps))
        row_of = group_peaks(corrected, pool.sample, rows, support, tolerances)
        rows, support = distinct_rows(corrected, pool.sample, row_of, tolerances)
        context.progress(finished + 1, ROUNDS)
    row_of = group_peaks(corrected, pool.sample, rows, support, tolerances)

    members = np.full((row_of.max() + 1, len(study.samples)), NO_PEAK)
    members[row_of, pool.sample] = pool.position
    return Alignment(
        samples=study.names,
        members=members[np.argsort(row_medians(corrected.rt, row_of), kind="stable")],
        warps=tuple(warps),
        estimates={"retention_scatter_seconds": tolerances.seconds},
    )


def _corrected_times(pool: Pool, warps: list[Warp]) -> Array:
    times = np.split(pool.items.rt, pool.offsets[1:-1])
    return np.concatenate([warp.correct(rt) for warp, rt in zip(warps, times, strict=True)])


def _fit_shifts(
    pool: Pool, rows: Items, support: Array, knots: Array, max_shift: float, tolerances: Tolerances
) -> tuple[Array, Tolerances]:
    """Each sample's shift at the knots, and the tolerances that its landmarks show."""
    span, trust = knots[-1] - knots[0], support / support.max()
    # A row of one peak would tie that peak's sample to wherever it was put before.
    common = np.flatnonzero(support >= min(support.max(), max(2, 0.1 * support.max())))
    rows, trust = rows.take(common), trust[common]
    shifts, time_errors, mz_errors = [], [], []
    for start, stop in pairwise(pool.offsets):
        peaks = pool.items.take(slice(start, stop))
        peak, row = find_landmarks(peaks, rows, trust, max_shift, span, tolerances)
        time, shift = peaks.rt[peak], rows.rt[row] - peaks.rt[peak]
        shifts.append(smooth_shift(time, shift, knots, JITTER_SHARE * span))
        time_errors.append(shift - np.interp(time, knots, shifts[-1]))
        mz_errors.append(peaks.mz[peak] / rows.mz[row] - 1)
    learned = Tolerances(
        max(_deviation(time_errors, tolerances.seconds), JITTER_SHARE * span / 4),
        _deviation(mz_errors, tolerances.relative_mz),
    )
    return np.array(shifts), learned


def _deviation(errors: list[Array], otherwise: float) -> float:
    """Exact zeros come from a peak compared with itself, and say nothing."""
    sizes = np.abs(np.concatenate(errors))
    sizes = sizes[sizes > 1e-12]
    return MAD_TO_DEVIATION * float(np.median(sizes)) if len(sizes) >= 5 else otherwise
