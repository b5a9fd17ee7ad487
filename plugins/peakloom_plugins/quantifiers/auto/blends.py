"""Rows that are two compounds: their ions fall into two sets, whose amounts vary apart."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from peakloom import NO_PEAK
from peakloom_plugins.compiled import Array
from peakloom_plugins.quantifiers.auto.agreement import ratio_drifts
from peakloom_plugins.quantifiers.auto.fitting import CENSORED_SHARE

LEAST_SAMPLES = 6
LEAST_IONS = 4  # of its own, in each compound
OWN_RATIO = 3.0  # times the other compound's signal, for an ion to be its own
LEAST_MISFIT = 1.7  # the residuals' leading pattern, against the strongest that noise would make
WILDEST = 6.0  # deviations: one stray cell is no pattern
LEAST_SPREAD = 0.22  # of the logarithm of the ratio of amounts. A detector's curve bends it less
LEAST_PART = 0.1  # of the row's signal
SHARED_SNR = 1.5  # in both halves, for an ion to be in both
STEPS = 12


class Halves(NamedTuple):
    """`share[half, ion]`, with base peaks of 1, and `amount[sample, half]`."""

    share: Array
    amount: Array

    def signals(self) -> Array:
        """`[sample, half]`, over all ions."""
        return np.asarray(self.amount * self.share.sum(axis=1))


def split_blend(
    height: Array, variance: Array, share: Array, amount: Array, threshold: float
) -> Halves | None:
    """Heights and variances are by sample and ion, for a row of that spectrum and those amounts."""
    ions = np.flatnonzero(share)
    if len(ions) < 2 * LEAST_IONS or np.count_nonzero(amount) < LEAST_SAMPLES:
        return None
    height, expected = height[:, ions], np.outer(amount, share[ions])
    drift = ratio_drifts(share[ions]) * np.maximum(expected, height)
    # Ions that sink below the threshold together would pass for a compound.
    censored = CENSORED_SHARE * threshold * (expected < 2 * threshold)
    weight = 1 / (variance[:, ions] + drift**2 + censored**2)
    residual = np.clip((height - expected) * np.sqrt(weight), -WILDEST, WILDEST)
    _, strength, pattern = np.linalg.svd(residual, full_matrices=False)
    if strength[0] < LEAST_MISFIT * np.sqrt(residual.shape).sum():
        return None
    side = pattern[0] * pattern[0, share[ions].argmax()] >= 0
    halves = _factorise(height, weight, share[ions] * np.array([side, ~side]), amount)
    if halves is None or not _are_two(halves):
        return None
    whole = np.zeros((2, len(share)))
    whole[:, ions] = halves.share
    return halves._replace(share=whole)


def share_peaks(members: Array, samples: Sequence[int], halves: Halves) -> tuple[Array, Array]:
    """A blended peak goes to the half that is the stronger in it. Each half gets at least one."""
    first, second = halves.signals().T
    lead = np.full(len(members), np.median((first - second) / (first + second + 1e-30)))
    lead[samples] = (first - second) / (first + second + 1e-30)
    ranked = np.flatnonzero(members != NO_PEAK)
    ranked = ranked[np.argsort(lead[ranked], kind="stable")]
    to_first = lead > 0
    to_first[ranked[0]], to_first[ranked[-1]] = False, True
    return np.where(to_first, members, NO_PEAK), np.where(to_first, NO_PEAK, members)


def _factorise(height: Array, weight: Array, share: Array, amount: Array) -> Halves | None:
    """Non-negative alternating least squares, from a first sharing out of the ions."""
    amounts = np.column_stack([amount, amount])
    for _ in range(STEPS):
        for half in (0, 1):
            rest = height - np.outer(amounts[:, 1 - half], share[1 - half])
            precision = weight @ share[half] ** 2 + 1e-300
            amounts[:, half] = np.maximum((weight * rest) @ share[half] / precision, 0)
        share = _fit_shares(height, weight, amounts)
        if not (base := share.max(axis=1)).all():
            return None
        share, amounts = share / base[:, None], amounts * base
    return Halves(share, amounts)


def _fit_shares(height: Array, weight: Array, amounts: Array) -> Array:
    """An ion is shared if both halves need it, and otherwise goes to the one that fits it best."""
    own, cross = amounts.T**2 @ weight + 1e-100, amounts.prod(axis=1) @ weight
    moment = amounts.T @ (weight * height)
    determinant = np.maximum(own.prod(axis=0) - cross**2, 1e-200)
    both = (own[::-1] * moment - cross * moment[::-1]) / determinant
    needed = (both > SHARED_SNR * np.sqrt(own[::-1] / determinant)).all(axis=0)
    alone = np.maximum(moment, 0) / own
    best = (alone * moment).argmax(axis=0) == np.arange(2)[:, None]
    return np.asarray(np.where(needed, both, alone * best))


def _are_two(halves: Halves) -> bool:
    signal = halves.share * halves.amount.sum(axis=0)[:, None]
    own_ions = (signal > OWN_RATIO * signal[::-1]).sum(axis=1)
    parts = halves.signals()
    total = parts.sum(axis=1, keepdims=True)
    clear = total[:, 0] > 0.2 * np.median(total[total > 0])
    first, second = (parts + 0.05 * parts[:, ::-1])[clear].T
    low, high = np.quantile(np.log(first / second), [0.16, 0.84])
    fair = signal.sum(axis=1).min() >= LEAST_PART * signal.sum()
    return bool(own_ions.min() >= LEAST_IONS and (high - low) / 2 >= LEAST_SPREAD and fair)
