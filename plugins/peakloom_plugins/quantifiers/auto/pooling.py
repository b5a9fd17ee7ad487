"""Spectra from many runs at once. Compounds that elute together still differ in their amounts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.quantifiers.auto.agreement import OUTLIER, ratio_drift
from peakloom_plugins.quantifiers.auto.consensus import LEAST_SHARE
from peakloom_plugins.quantifiers.auto.evidence import Entries, Evidence

SIGNIFICANT = 3.0  # deviations
LEAK = 0.05  # of a neighbour's signal may be left in a run
STEADY_LEAK = 0.025  # and this much in every run alike, so that it never averages out
CONFIRMED = 1.5  # an ion that single runs gave to within this factor needs less proof
CONFIRMED_SNR = 1.0
SOLVING_STEPS = 12
MOST_CORRELATION = 0.995  # squared, between two rows' claims to one ion


class Pooled(NamedTuple):
    """By entry: the ion's `share` of the base peak, its `error`, and the neighbours' `cover`.

    `before` is the share that single runs had given it.
    """

    share: Array
    error: Array
    cover: Array
    before: Array


class Equations(NamedTuple):
    """By entry: its share is `alone`, less `coupling[k]` times that of the entry `rival[k]`."""

    alone: Array
    precision: Array
    coupling: Array
    rival: Array


def pool_spectra(
    evidence: Evidence, entries: Entries, order: Array, sweeps: int, pooled: Pooled
) -> None:
    """Alternate between all spectra and all amounts. Only the rows in `order` change."""
    row = np.repeat(np.arange(len(entries.slot)), np.diff(entries.offsets))
    neighbours = entries.neighbours[row]
    rival = np.where(neighbours >= 0, entries.slot[neighbours, entries.ion[:, None]], -1)
    count = len(row)
    equations = Equations(np.zeros(count), np.zeros(count), np.zeros(rival.shape), rival)
    for _ in range(sweeps):
        _sweep(evidence, entries, order, equations, pooled)


@kernel
def _sweep(
    evidence: Evidence, entries: Entries, order: Array, equations: Equations, pooled: Pooled
) -> None:
    for row in order:
        _pool_row(evidence, entries, row, equations, pooled)
    old = pooled.share.copy()
    _solve(entries, order, equations, pooled)
    for row in order:
        own = slice(entries.offsets[row], entries.offsets[row + 1])
        amount, change = evidence.amount[:, row], pooled.share[own] - old[own]
        for sample in range(len(amount)):
            height = evidence.height[sample][own]
            for n in range(len(change)):
                height[n] = max(height[n] + amount[sample] * change[n], 0.0)
        _rescale(amount, pooled.share[own], pooled.error[own], pooled.cover[own])
    for row in order:
        own = slice(entries.offsets[row], entries.offsets[row + 1])
        cleared, variance, _ = cleared_heights(evidence, entries, row)
        for sample in range(len(cleared)):
            evidence.amount[sample, row] = _refit_amount(
                cleared[sample],
                variance[sample],
                pooled.share[own],
                evidence.amount[sample, row],
                evidence.height[sample][own],
            )


@kernel
def _pool_row(
    evidence: Evidence, entries: Entries, row: int, equations: Equations, pooled: Pooled
) -> None:
    """Regress each ion's heights on the row's amounts, with less weight for stray samples."""
    height, variance, cover = cleared_heights(evidence, entries, row)
    amount, neighbours = evidence.amount[:, row], entries.neighbours[row]
    for n in range(height.shape[1]):
        entry = entries.offsets[row] + n
        share, coupling = pooled.share[entry], equations.coupling[entry]
        drift = share * ratio_drift(max(share, LEAST_SHARE))
        total, moment, under = 1e-300, 0.0, 0.0
        coupling.fill(0.0)
        for s in range(len(amount)):
            stray = (height[s, n] - share * amount[s]) / OUTLIER
            weight = amount[s] / (variance[s, n] + (drift * amount[s]) ** 2 + stray**2)
            total += weight * amount[s]
            moment, under = moment + weight * height[s, n], under + weight * cover[s, n]
            for k in range(len(neighbours)):
                coupling[k] += (
                    weight * evidence.overlap[s, entry, k] * evidence.amount[s, neighbours[k]]
                )
        alone = moment / total
        for k in range(len(neighbours)):
            coupling[k] *= (equations.rival[entry, k] >= 0) / total
            alone += coupling[k] * pooled.share[equations.rival[entry, k]]
        equations.alone[entry], equations.precision[entry] = alone, total
        pooled.cover[entry] = under / total


@kernel
def _solve(entries: Entries, order: Array, equations: Equations, pooled: Pooled) -> None:
    """Non-negative least squares, by Gauss and Seidel, in which each ion must earn its place.

    Of two rows that could equally well have an ion, the one with the weaker claim loses it.
    """
    share, barred = pooled.share, np.zeros(len(pooled.share), np.bool_)
    for stage in range(3):
        for _ in range(SOLVING_STEPS):
            for row in order:
                for entry in range(entries.offsets[row], entries.offsets[row + 1]):
                    if not barred[entry]:
                        value = equations.alone[entry]
                        for k in range(equations.rival.shape[1]):
                            value -= equations.coupling[entry, k] * share[equations.rival[entry, k]]
                        share[entry] = max(value, 0.0)
        for row in order[::-1]:
            for entry in range(entries.offsets[row], entries.offsets[row + 1]):
                noise, leak = (
                    1 / equations.precision[entry],
                    (STEADY_LEAK * pooled.cover[entry]) ** 2,
                )
                pooled.error[entry] = np.sqrt(noise + leak)
                doubt = (
                    _inflation(entry, equations, share) if share[entry] > 0 and stage < 2 else 1.0
                )
                confirmed = (
                    CONFIRMED * share[entry] > pooled.before[entry] > share[entry] / CONFIRMED
                )
                least = (
                    CONFIRMED_SNR**2 * noise
                    if confirmed
                    else SIGNIFICANT**2 * (noise * doubt + leak)
                )
                if share[entry] ** 2 <= least:
                    share[entry], barred[entry] = 0.0, True


@kernel
def _inflation(entry: int, equations: Equations, share: Array) -> float:
    """By how much an entry's variance grows because a stronger rival might have its signal."""
    most, claim = 0.0, share[entry] ** 2 * equations.precision[entry]
    for k in range(equations.rival.shape[1]):
        rival = equations.rival[entry, k]
        if rival >= 0 and share[rival] ** 2 * equations.precision[rival] > claim:
            for back in range(equations.rival.shape[1]):
                if equations.rival[rival, back] == entry:
                    most = max(most, equations.coupling[entry, k] * equations.coupling[rival, back])
    return 1 / (1 - min(most, MOST_CORRELATION))


@kernel
def cleared_heights(evidence: Evidence, entries: Entries, row: int) -> tuple[Array, Array, Array]:
    """`[sample, entry of the row]`: heights less the neighbours', variances, and what was taken."""
    first, end = entries.offsets[row], entries.offsets[row + 1]
    shape = (len(evidence.amount), int(end - first))
    height, variance, cover = np.empty(shape), np.empty(shape), np.zeros(shape)
    for sample in range(shape[0]):
        heights, overlap = evidence.height[sample], evidence.overlap[sample][first:end]
        for n in range(shape[1]):
            height[sample, n] = evidence.alone[sample, first + n]
        for k in range(entries.neighbours.shape[1]):
            if entries.neighbours[row, k] >= 0:
                slots = entries.slot[entries.neighbours[row, k]]
                looseness = evidence.looseness[sample, entries.neighbours[row, k]]
                for n in range(shape[1]):
                    slot = slots[entries.ion[first + n]]
                    if slot >= 0:
                        height[sample, n] -= overlap[n, k] * heights[slot]
                        cover[sample, n] += abs(overlap[n, k]) * heights[slot] * looseness
        for n in range(shape[1]):
            leak = LEAK * cover[sample, n]
            variance[sample, n] = evidence.variance[sample, first + n] + leak**2
    return height, variance, cover


@kernel
def _rescale(amount: Array, share: Array, error: Array, cover: Array) -> None:
    base = 0.0
    for n in range(len(share)):
        base = max(base, share[n])
    for s in range(len(amount)):
        amount[s] *= base
    for n in range(len(share) if base > 0 else 0):
        share[n], error[n], cover[n] = share[n] / base, error[n] / base, cover[n] / base


@kernel
def _refit_amount(
    height: Array, variance: Array, share: Array, amount: float, fitted: Array
) -> float:
    """One robust step. Each ion's `fitted` height may stray a little from its share."""
    total, moment, drift = 1e-300, 0.0, np.zeros(len(share))
    for n in range(len(share)):
        if share[n] > 0:
            drift[n] = (ratio_drift(share[n]) * share[n] * amount) ** 2
            stray = (height[n] - share[n] * amount) / OUTLIER
            weight = share[n] / (variance[n] + drift[n] + stray**2)
            total, moment = total + weight * share[n], moment + weight * height[n]
    amount = max(moment / total, 0.0)
    for n in range(len(share)):
        stray = height[n] - share[n] * amount
        pull = drift[n] / (variance[n] + drift[n] + (stray / OUTLIER) ** 2)
        fitted[n] = max(share[n] * amount + pull * stray, 0.0)
    return amount
