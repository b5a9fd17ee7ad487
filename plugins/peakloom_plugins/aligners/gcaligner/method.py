"""GCALIGNER's rule: the earliest waiting peak starts a row, and others join it if they are near."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from peakloom import NO_PEAK, Context, Study, Warp
from peakloom_plugins.retention_indices import Floats

# Times have few decimals, so the two sides of a test are often equal. Rounding must not decide.
TIE = 1e-9
WARP_KNOTS = 200


def align_positions(
    study: Study, positions: Sequence[Floats], alpha: float, align_last: bool, context: Context
) -> NDArray[np.int32]:
    """The members of each row, from every peak's time or index."""
    samples = np.arange(len(positions))
    # Each sample's peaks wait in order, with infinity after the last.
    queue = np.full((len(samples), max(map(len, positions), default=0) + 2), np.inf)
    peak_at = np.full(queue.shape, NO_PEAK, np.int32)
    for sample, (peaks, values) in enumerate(zip(study.peak_lists, positions, strict=True)):
        order = [at for at in np.argsort(values, kind="stable") if not peaks[at].ignored]
        queue[sample, : len(order)], peak_at[sample, : len(order)] = values[order], order
    ends = np.maximum(np.isfinite(queue).sum(axis=1) - (not align_last), 0)

    rows, head, highest = [], np.zeros(len(samples), int), 0.0
    while len(waiting := np.flatnonzero(head < ends)):
        now, following = queue[waiting, head[waiting]], queue[waiting, head[waiting] + 1]
        equivalent = _equivalent(now, following, highest, alpha)
        joined, highest = waiting[equivalent], now[equivalent].max()
        rows.append(np.full(len(samples), NO_PEAK, np.int32))
        rows[-1][joined] = peak_at[joined, head[joined]]
        head[joined] += 1
        context.progress(head.sum(), ends.sum())
    if ((last := peak_at[samples, head]) != NO_PEAK).any():
        rows.append(last)
    return np.array(rows, np.int32).reshape(len(rows), len(samples))


def _equivalent(now: Floats, following: Floats, highest: float, alpha: float) -> NDArray[np.intp]:
    """Which of the samples' waiting peaks form the next row."""
    order = np.lexsort((following, now))
    now, following = now[order], following[order]
    # The running minimum is step 4 of the manual, and covers its first two tests at once.
    room = np.minimum(np.minimum.accumulate(following) - now, now[0] - highest)
    accepted = alpha * (now - now[0]) < room - TIE
    accepted[0] = True
    return np.asarray(order[accepted])


def warps_from_indices(study: Study, indices: Sequence[Floats]) -> tuple[Warp, ...]:
    """Maps each sample's times onto those at which the typical sample reaches the same index.

    Backfill needs this, since samples that agree in index may be far apart in time.
    """
    curves = [
        (np.sort(values), np.sort(peaks.rt_seconds))
        for values, peaks in zip(indices, study.peak_lists, strict=True)
    ]
    if not (known := [curve for curve in curves if len(curve[0])]):
        return ()
    knots = np.unique(np.quantile(np.concatenate(indices), np.linspace(0, 1, WARP_KNOTS)))
    times = np.array([np.interp(knots, *curve, left=np.nan, right=np.nan) for curve in known])
    covered = ~np.isnan(times).all(axis=0)
    knots, typical = knots[covered], np.nanmedian(times[:, covered], axis=0)
    warps = []
    for values, observed in curves:
        corrected = np.interp(values, knots, np.maximum.accumulate(typical))
        rising = (np.diff(observed, prepend=-np.inf) > 0) & (
            np.diff(corrected, prepend=-np.inf) > 0
        )
        warps.append(Warp(observed[rising], corrected[rising]))
    return tuple(warps)
