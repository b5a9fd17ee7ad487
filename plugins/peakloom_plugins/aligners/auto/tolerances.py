"""How much one compound's peaks differ from sample to sample, learned from the study itself."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from peakloom_plugins.aligners.auto.pool import Items, Pool, row_medians
from peakloom_plugins.compiled import Array

JITTER_SHARE = 4e-4  # of the run's length: the scatter in time, until the rows show it
LEAST_JITTER = 0.25  # of that guess, since times may be rounded to whole scans
FIRST_RT2_SHARE = 0.02  # of the modulation period, likewise
LEAST_RT2_SHARE = 0.005
LEAST_MZ = 5e-6  # about 0.25 ppm, which no instrument betters
WANDERING_MZ_SHARE = 1e-6  # faint or crowded ions stray by 1 ppm, however well the rest agree
LEAST_SIZE = 0.3  # replicates agree better, but another group's sample need not
ANOTHER_ION_MZ = 0.5
ROUNDING_STEPS = (0.1, 0.01, 0.001)
LARGE_PEAKS = 300
FIRST_SAMPLES = 10
LEAST_ERRORS = 5
FEW_ROWS = 50  # what so few show is widened by half: mass and second time have sharp limits
COMMON_SHARE = 0.1  # of the fullest row's peaks
MAD_TO_DEVIATION = 1.4826
PRIOR_PEAKS = 3  # the study's scatter counts as much as this many of a row's own peaks


class Tolerances(NamedTuple):
    """Robust standard deviations within a row. `size_range` is that of all peaks.

    `mz` is to be multiplied by the root of the mass, which lies midway between an error that is
    constant in daltons and one that is constant in ppm.
    """

    seconds: float
    rt2_seconds: float
    mz: float
    size: float
    size_range: float

    def of_mz(self, mz: Array) -> Array:
        return np.asarray(np.hypot(self.mz * np.sqrt(mz), WANDERING_MZ_SHARE * mz))


def first_tolerances(pool: Pool, span: float, max_shift: float) -> Tolerances:
    peaks = pool.items
    size_range = max(float(peaks.size.std()), LEAST_SIZE)
    rt2 = FIRST_RT2_SHARE * _period(peaks)
    mz = max(_nearest_masses(pool, max_shift), _least_mz(peaks.mz))
    return Tolerances(JITTER_SHARE * span, rt2, mz, size_range / 2, size_range)


def _period(peaks: Items) -> float:
    return float(np.fmax.reduce(peaks.rt2, initial=1.0))


def _nearest_masses(pool: Pool, max_shift: float) -> float:
    """Most large peaks recur in the next sample, where the nearest mass is then their own."""
    if np.isnan(pool.items.mz).all():
        return 0.0
    large, gaps = [], [np.empty(0)]
    for start, stop in zip(pool.offsets[:FIRST_SAMPLES], pool.offsets[1:], strict=False):
        peaks = pool.items.take(slice(start, stop))
        large.append(peaks.take(np.argsort(-peaks.size, kind="stable")[:LARGE_PEAKS]))
    for one, other in pairwise(large):
        apart = np.abs(one.mz[:, None] - other.mz)
        apart[np.abs(one.rt[:, None] - other.rt) > max_shift] = np.inf
        nearest = np.fmin.reduce(apart, axis=1, initial=np.inf)
        gaps.append((nearest / np.sqrt(one.mz))[nearest < ANOTHER_ION_MZ])
    known = np.concatenate(gaps)
    return MAD_TO_DEVIATION * float(np.median(known)) if len(known) else 0.0


def _least_mz(mz: Array) -> float:
    """Masses that were rounded differ by a whole step or not at all."""
    known = mz[~np.isnan(mz)]
    for step in ROUNDING_STEPS if len(known) and (known % 1).any() else ():
        if np.allclose(known / step, (known / step).round(), rtol=0, atol=1e-6):
            return float(step / 2 / np.sqrt(np.median(known)))
    return LEAST_MZ


def learn_tolerances(
    peaks: Items, row_of: Array, rows: Items, support: Array, span: float, before: Tolerances
) -> Tolerances:
    """From the common rows, where chance has brought the fewest peaks together."""
    used = np.flatnonzero(is_common(support)[row_of] & (support[row_of] > 1))
    row = row_of[used]
    # A row's median is drawn towards its own peaks, and may be one of them.
    widening = np.sqrt(support[row] / (support[row] - 1))

    def errors(field: str) -> Array:
        return np.asarray(
            np.abs(getattr(peaks, field)[used] - getattr(rows, field)[row]) * widening
        )

    doubt = 1 + FEW_ROWS / (FEW_ROWS + np.count_nonzero(is_common(support)))
    return Tolerances(
        max(_deviation(errors("rt"), before.seconds), LEAST_JITTER * JITTER_SHARE * span),
        max(
            _deviation(doubt * errors("rt2"), before.rt2_seconds), LEAST_RT2_SHARE * _period(peaks)
        ),
        max(
            _deviation(doubt * errors("mz") / np.sqrt(rows.mz[row]), before.mz), _least_mz(peaks.mz)
        ),
        max(_deviation(errors("size"), before.size), LEAST_SIZE),
        before.size_range,
    )


def is_common(support: Array) -> Array:
    """A row of one peak would tie that peak's sample to wherever it was put before."""
    return np.asarray(support >= min(support.max(), max(2, COMMON_SHARE * support.max())))


def _deviation(errors: Array, otherwise: float) -> float:
    """Exact zeros come from a peak compared with itself, and say nothing."""
    sizes = errors[errors > 1e-12]
    return MAD_TO_DEVIATION * float(np.median(sizes)) if len(sizes) >= LEAST_ERRORS else otherwise


def row_scatter(peaks: Items, row_of: Array, rows: Items, support: Array, seconds: float) -> Array:
    """Each row's own scatter in time: an overloaded or a broad peak wanders more than the rest."""
    own = MAD_TO_DEVIATION * row_medians(np.abs(peaks.rt - rows.rt[row_of]), row_of)
    variance = ((support - 1) * own**2 + PRIOR_PEAKS * seconds**2) / (support - 1 + PRIOR_PEAKS)
    return np.asarray(np.maximum(np.sqrt(variance), seconds))
