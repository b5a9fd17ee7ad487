"""Corrections to areas `[feature, sample]`. NaN means no value, and stays so."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from peakloom.model.arrays import Floats

Mask = NDArray[np.bool_]

LEAST_QCS = 3
QCS_FOR_A_CURVE = 6  # fewer carry a straight line only
SMOOTHING_SHARE = 0.6  # of a batch's QC samples, in each local line
MOST_CORRECTION = 10.0  # a greater factor is a failed fit, not drift


@contextmanager
def quietly() -> Iterator[None]:
    """Rows and columns with no value give NaN, which is the right answer and needs no warning."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)
        yield


def quotient_factors(area: Floats, reference: Mask) -> Floats:
    """Probabilistic quotients (Dieterle et al. 2006): each sample's median ratio to a reference."""
    with quietly():
        totals = np.nansum(area, axis=0)
        typical = np.nanmedian((area / totals)[:, reference], axis=1)
        factors: Floats = np.nanmedian(area / typical[:, None], axis=0)
    return factors


def drift_trend(area: Floats, order: Floats, is_qc: Mask) -> Floats:
    """Each feature's level in the QC samples of one batch, at every sample's place in the order.

    It is a local line through the logarithms, held level before the first QC and after the last.
    A feature with too few QC values gets NaN.
    """
    trend = np.full(area.shape, np.nan)
    with quietly():
        logs = np.log(area[:, is_qc])
    patterns, which = np.unique(np.isfinite(logs), axis=0, return_inverse=True)
    for number, seen in enumerate(patterns):
        if len(np.unique(order[is_qc][seen])) >= LEAST_QCS:
            rows = which.ravel() == number
            trend[rows] = np.exp(logs[rows][:, seen] @ _smoother(order[is_qc][seen], order).T)
    return trend


def _smoother(known: Floats, wanted: Floats) -> Floats:
    """The matrix that turns values at `known` into local lines' values at `wanted`."""
    distance = known - np.clip(wanted, known.min(), known.max())[:, None]
    weight = np.ones(distance.shape)
    if len(known) >= QCS_FOR_A_CURVE:
        nearest = max(int(SMOOTHING_SHARE * len(known)), 4)
        radius = 1.1 * np.sort(np.abs(distance), axis=1)[:, nearest, None] + 1e-9
        weight = np.clip(1 - np.abs(distance / radius) ** 3, 0, None) ** 3
    s0, s1, s2 = ((weight * distance**power).sum(axis=1, keepdims=True) for power in range(3))
    s2 = s2 + 1e-12
    matrix: Floats = weight * (s2 - s1 * distance) / (s0 * s2 - s1**2)
    return matrix


def correct_drift(
    area: Floats, order: Floats, batch: NDArray[np.int_], is_qc: Mask
) -> tuple[Floats, Mask]:
    """Level every batch onto the QC samples' median. Also says which cells could be corrected."""
    trend = np.full(area.shape, np.nan)
    for number in np.unique(batch):
        inside = batch == number
        if is_qc[inside].any():
            trend[:, inside] = drift_trend(area[:, inside], order[inside], is_qc[inside])
            with quietly():
                level = np.nanmedian(area[:, inside & is_qc], axis=1, keepdims=True)
            trend[:, inside] = np.where(np.isnan(trend[:, inside]), level, trend[:, inside])
    with quietly():
        factor = np.nanmedian(area[:, is_qc], axis=1, keepdims=True) / trend
        usable = np.abs(np.log(factor)) <= np.log(MOST_CORRECTION)
    return area * np.where(usable, factor, 1), usable
