"""Spectra from many runs at once. Compounds that elute together still differ in their amounts."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array, bare_kernel, kernel
from peakloom_plugins.quantifiers.auto.agreement import FAINT_POWER, OUTLIER, RATIO_SCATTER
from peakloom_plugins.quantifiers.auto.consensus import LEAST_SHARE
from peakloom_plugins.quantifiers.auto.evidence import MOST_NEIGHBOURS, Entries, Evidence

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
    """By entry: its share is `alone`, less `coupling[k]` times that of its rival `k`."""

    alone: Array
    precision: Array
    coupling: Array


class Cleared(NamedTuple):
    """`[entry of a row, sample]`: heights less the neighbours', variances, and what was taken."""

    height: Array
    variance: Array
    cover: Array


def pool_spectra(
    evidence: Evidence, entries: Entries, order: Array, sweeps: int, pooled: Pooled
) -> None:
    """Alternate between all spectra and all amounts. Only the rows in `order` change."""
    count, sizes = len(entries.ion), np.diff(entries.offsets)[order]
    equations = Equations(np.zeros(count), np.zeros(count), np.zeros(entries.rival.shape))
    cleared = Cleared(*np.empty((3, sizes.max(initial=0), evidence.amount.shape[1])))
    for _ in range(sweeps):
        _pool_rows(evidence, entries, order, cleared, equations, pooled)
        old = pooled.share.copy()
        _solve(entries, order, equations, pooled)
        _follow_shares(evidence, entries, order, old, pooled)
        _refit_amounts(evidence, entries, order, cleared, pooled.share)


def cleared_heights(evidence: Evidence, entries: Entries, row: int) -> Cleared:
    size = entries.offsets[row + 1] - entries.offsets[row]
    cleared = Cleared(*np.empty((3, size, evidence.amount.shape[1])))
    _clear(evidence, entries, row, cleared)
    return cleared


@bare_kernel
def _clear(evidence: Evidence, entries: Entries, row: int, cleared: Cleared) -> None:
    height, variance, cover = cleared
    first, samples = entries.offsets[row], height.shape[1]
    for n in range(entries.offsets[row + 1] - first):
        entry = first + n
        for s in range(samples):
            height[n, s], cover[n, s] = evidence.alone[entry, s], 0.0
        for k in range(entries.rival.shape[1]):
            rival, other = entries.rival[entry, k], entries.neighbours[row, k]
            if rival >= 0:
                for s in range(samples):
                    taken = evidence.overlap[entry, k, s] * evidence.height[rival, s]
                    height[n, s] -= taken
                    cover[n, s] += abs(taken) * evidence.looseness[other, s]
        for s in range(samples):
            variance[n, s] = evidence.variance[entry, s] + (LEAK * cover[n, s]) ** 2


@kernel
def _drift(share: float) -> float:
    """By how much an ion's share of the base peak usually differs between runs."""
    return RATIO_SCATTER * share * max(share, LEAST_SHARE) ** -FAINT_POWER if share > 0 else 0.0


@kernel
def _pool_rows(
    evidence: Evidence,
    entries: Entries,
    order: Array,
    cleared: Cleared,
    equations: Equations,
    pooled: Pooled,
) -> None:
    """Regress each ion's heights on its row's amounts, with less weight for stray samples."""
    height, variance, cover = cleared
    amount, weight = evidence.amount, np.empty(height.shape[1])
    for row in order:
        _clear(evidence, entries, row, cleared)
        for n in range(entries.offsets[row + 1] - entries.offsets[row]):
            entry = entries.offsets[row] + n
            share, drift = pooled.share[entry], _drift(pooled.share[entry])
            total, moment, under = 1e-300, 0.0, 0.0
            for s in range(len(weight)):
                stray = (height[n, s] - share * amount[row, s]) / OUTLIER
                w = amount[row, s] / (variance[n, s] + (drift * amount[row, s]) ** 2 + stray**2)
                total, moment = total + w * amount[row, s], moment + w * height[n, s]
                under, weight[s] = under + w * cover[n, s], w
            alone = moment / total
            for k in range(entries.rival.shape[1]):
                rival, other, coupling = entries.rival[entry, k], entries.neighbours[row, k], 0.0
                if rival >= 0:
                    for s in range(len(weight)):
                        coupling += weight[s] * evidence.overlap[entry, k, s] * amount[other, s]
                    alone += coupling / total * pooled.share[rival]
                equations.coupling[entry, k] = coupling / total
            equations.alone[entry], equations.precision[entry] = alone, total
            pooled.cover[entry] = under / total


@kernel
def _solve(entries: Entries, order: Array, equations: Equations, pooled: Pooled) -> None:
    """Non-negative least squares, by Gauss and Seidel, in which each ion must earn its place.

    Of two rows that could equally well have an ion, the one with the weaker claim loses it.
    """
    share, barred = pooled.share, np.zeros(len(pooled.share), np.bool_)
    coupled = np.empty(len(share), np.int64)
    for stage in range(3):
        count = 0
        for row in order:
            for entry in range(entries.offsets[row], entries.offsets[row + 1]):
                if not barred[entry]:
                    rivals = 0
                    for k in range(entries.rival.shape[1]):
                        rivals += entries.rival[entry, k] >= 0
                    coupled[count], count = entry, count + (rivals > 0)
                    if not rivals:
                        share[entry] = max(equations.alone[entry], 0.0)
        for _ in range(SOLVING_STEPS):
            for n in range(count):
                entry = max(coupled[n], 0)
                value = equations.alone[entry]
                for k in range(MOST_NEIGHBOURS):
                    value -= equations.coupling[entry, k] * share[max(entries.rival[entry, k], 0)]
                share[entry] = max(value, 0.0)
        for place in range(len(order) - 1, -1, -1):
            for entry in range(entries.offsets[order[place]], entries.offsets[order[place] + 1]):
                if barred[entry]:
                    continue
                noise = 1 / equations.precision[entry]
                leak = (STEADY_LEAK * pooled.cover[entry]) ** 2
                pooled.error[entry], own = np.sqrt(noise + leak), share[entry]
                least = CONFIRMED_SNR**2 * noise
                if own > 0 and not CONFIRMED * own > pooled.before[entry] > own / CONFIRMED:
                    doubt = _inflation(entry, entries.rival, equations, share) if stage < 2 else 1.0
                    least = SIGNIFICANT**2 * (noise * doubt + leak)
                if own**2 <= least:
                    share[entry], barred[entry] = 0.0, True


@bare_kernel
def _inflation(entry: int, rivals: Array, equations: Equations, share: Array) -> float:
    """By how much an entry's variance grows because a stronger rival might have its signal."""
    most, claim = 0.0, share[entry] ** 2 * equations.precision[entry]
    for k in range(rivals.shape[1]):
        rival = rivals[entry, k]
        if rival >= 0 and share[rival] ** 2 * equations.precision[rival] > claim:
            for back in range(rivals.shape[1]):
                if rivals[rival, back] == entry:
                    most = max(most, equations.coupling[entry, k] * equations.coupling[rival, back])
    return 1 / (1 - min(most, MOST_CORRELATION))


@kernel
def _follow_shares(
    evidence: Evidence, entries: Entries, order: Array, old: Array, pooled: Pooled
) -> None:
    """Move the fitted heights as the shares have moved, and bring each base peak back to 1."""
    share, amount, height = pooled.share, evidence.amount, evidence.height
    for row in order:
        base = 0.0
        for entry in range(entries.offsets[row], entries.offsets[row + 1]):
            base, change = max(base, share[entry]), share[entry] - old[entry]
            for s in range(amount.shape[1] if change else 0):
                moved = height[entry, s] + amount[row, s] * change
                height[entry, s] = moved if moved > 0 else 0.0
        for s in range(amount.shape[1]):
            amount[row, s] *= base
        if base > 0:
            for entry in range(entries.offsets[row], entries.offsets[row + 1]):
                share[entry] /= base
                pooled.error[entry] /= base
                pooled.cover[entry] /= base


@kernel
def _refit_amounts(
    evidence: Evidence, entries: Entries, order: Array, cleared: Cleared, shares: Array
) -> None:
    """One robust step. Each ion's fitted height may stray a little from its share."""
    height, variance, scatter = cleared
    amount, samples = evidence.amount, height.shape[1]
    total, moment = np.empty(samples), np.empty(samples)
    for row in order:
        _clear(evidence, entries, row, cleared)
        first = entries.offsets[row]
        for s in range(samples):
            total[s], moment[s] = 1e-300, 0.0
        for n in range(entries.offsets[row + 1] - first):
            share, drift = shares[first + n], _drift(shares[first + n])
            for s in range(samples if share > 0 else 0):
                scatter[n, s] = (drift * amount[row, s]) ** 2
                stray = (height[n, s] - share * amount[row, s]) / OUTLIER
                weight = share / (variance[n, s] + scatter[n, s] + stray**2)
                total[s], moment[s] = total[s] + weight * share, moment[s] + weight * height[n, s]
        for s in range(samples):
            amount[row, s] = max(moment[s] / total[s], 0.0)
        for n in range(entries.offsets[row + 1] - first):
            share = shares[first + n]
            for s in range(samples):
                fitted = share * amount[row, s]
                if share > 0:
                    stray, own = height[n, s] - fitted, scatter[n, s]
                    fitted += stray * own / (variance[n, s] + own + (stray / OUTLIER) ** 2)
                evidence.height[first + n, s] = fitted if fitted > 0 else 0.0
