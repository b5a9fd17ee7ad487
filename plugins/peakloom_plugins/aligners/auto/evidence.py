"""How strongly a peak, or a smaller row, appears to be a row's compound, in log odds."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.aligners.auto.labelling import labelled_cosine
from peakloom_plugins.aligners.auto.pool import Items
from peakloom_plugins.aligners.auto.tolerances import JITTER_SHARE, Tolerances
from peakloom_plugins.compiled import Array, kernel

CHANCE_COSINE = 0.45  # unrelated spectra seldom do better
ODDS_FOR_COSINE = 12.0  # log odds for each unit of cosine above chance
BEST_ODDS = ODDS_FOR_COSINE * (1 - CHANCE_COSINE)
# Errors follow Student's t. Times stray far, since overloaded peaks move; masses hardly do.
TIME_DEGREES = 2.0
SIZE_DEGREES = 3.0
MASS_DEGREES = 15.0  # also for the second time of GCxGC
# Deviations in mass at which even the best likeness is used up.
FARTHEST = float(np.sqrt(MASS_DEGREES * np.expm1(2 * BEST_ODDS / (MASS_DEGREES + 1))))
APEX_SCATTER_WIDTHS = 0.12
SPECTRUM_ODDS = 3.0  # about one peak in twenty has a spectrum like a given row's
PRIOR_POWER = 4  # a poorly matching spectrum gains next to nothing from a row's being common
SIZE_ODDS = (-3.0, 1.0)  # amounts may truly differ, so they never decide alone
RIVAL_DEVIATIONS = 3
# Beyond both of these, a like spectrum is an isomer's, however sparse the peaks.
APART_WIDTHS = 3.0
APART_DEVIATIONS = 15.0
LEAST_SEEN = 0.05  # of a spectrum: less than this within the shared masses is no spectrum


class Rows(NamedTuple):
    """Each row's consensus, its number of peaks and their scatter in time."""

    items: Items
    support: Array
    scatter: Array

    def take(self, chosen: Array) -> Rows:
        return Rows(self.items.take(chosen), self.support[chosen], self.scatter[chosen])


class Pairs(NamedTuple):
    first: Array
    second: Array
    odds: Array

    def take(self, chosen: Array) -> Pairs:
        return Pairs(self.first[chosen], self.second[chosen], self.odds[chosen])


@kernel
def _seen(ions: Array, weights: Array, lowest: float, highest: float) -> float:
    """The share of a spectrum that lies within a range of masses."""
    share = 0.0
    for n in range(len(ions)):
        share += weights[n] ** 2 * (lowest <= ions[n] <= highest)
    return max(share, LEAST_SEEN)


@kernel
def _alike(
    a: Items, b: Items, order: Array, low: Array, high: Array, reach: Array, mz: Array, rt2: float
) -> Array:
    """A pair's likeness is `BEST_ODDS`, less for all but time that tells the two apart."""
    found, count = np.empty((3, (high - low).sum())), 0
    dense = np.zeros(32768, np.float32)  # the weights of a[i] by mass
    b_rt, b_rt2, b_mz, b_ions, b_weights = b.rt, b.rt2, b.mz, b.ions, b.weights
    ions, power = b_ions.shape[1], (MASS_DEGREES + 1) / 2
    for i in range(len(a.rt)):
        for n in range(ions):
            dense[a.ions[i, n]] += a.weights[i, n]
        rt, has_spectrum = a.rt[i], ions > 0 and a.weights[i, 0] > 0
        for place in range(low[i], high[i]):
            j, odds = order[place], BEST_ODDS
            if abs(rt - b_rt[j]) > reach[i]:
                continue
            apart = (a.rt2[i] - b_rt2[j]) / rt2
            if not np.isnan(apart):
                odds -= power * np.log1p(apart**2 / MASS_DEGREES)
            apart = (a.mz[i] - b_mz[j]) / mz[i]
            if not np.isnan(apart):
                odds -= power * np.log1p(apart**2 / MASS_DEGREES)
            elif has_spectrum and b_weights[j, 0] > 0:
                cosine = np.float32(0)
                for n in range(ions):
                    cosine += dense[np.uint16(b_ions[j, n])] * b_weights[j, n]
                seen = 1.0  # only the masses that both could have shown are compared
                if b.lowest[j] > a.lowest[i] or b.highest[j] < a.highest[i]:
                    seen *= _seen(a.ions[i], a.weights[i], b.lowest[j], b.highest[j])
                if a.lowest[i] > b.lowest[j] or a.highest[i] < b.highest[j]:
                    seen *= _seen(b_ions[j], b_weights[j], a.lowest[i], a.highest[i])
                odds -= ODDS_FOR_COSINE * max(1 - cosine / np.sqrt(seen), 0)
            elif ions:
                odds -= SPECTRUM_ODDS
            if odds > 0:
                found[0, count], found[1, count], found[2, count] = i, j, odds
                count += 1
        for n in range(ions):
            dense[a.ions[i, n]] = 0
    return found[:, :count]


def find_alike(
    a: Items, b: Items, reach_seconds: Array, tolerances: Tolerances, *, labelled: bool = False
) -> Pairs:
    """All pairs that are within each `a`'s reach in time, and not plainly unlike.

    With `labelled`, spectra are also alike if heavy isotopes would turn one into the other.
    """
    by_mz = not (np.isnan(a.mz).any() or np.isnan(b.mz).any())
    key_a, key_b = (a.mz, b.mz) if by_mz else (a.rt, b.rt)
    mz = tolerances.of_mz(a.mz)
    margin = FARTHEST * mz if by_mz else reach_seconds
    order = np.argsort(key_b, kind="stable")
    low = np.searchsorted(key_b[order], key_a - margin)
    high = np.searchsorted(key_b[order], key_a + margin, side="right")
    found = _alike(a, b, order, low, high, reach_seconds, mz, tolerances.rt2_seconds)
    pairs = Pairs(found[0].astype(np.int64), found[1].astype(np.int64), found[2].copy())
    if not labelled or by_mz or not a.has_spectra:
        return pairs
    first = np.repeat(np.arange(len(low)), high - low)
    second = order[np.arange(len(first)) + (high - np.cumsum(high - low))[first]]
    odds = BEST_ODDS - ODDS_FOR_COSINE * (1 - labelled_cosine(a, b, first, second))
    apart = np.nan_to_num(a.rt2[first] - b.rt2[second]) / tolerances.rt2_seconds
    odds -= _surprise(apart, MASS_DEGREES)
    return best_of(pairs, Pairs(first, second, odds).take(odds > 0))


def best_of(*lists: Pairs) -> Pairs:
    """Each pair once, with its best odds, in order of the first and then the second."""
    pairs = Pairs(*map(np.concatenate, zip(*lists, strict=True)))
    pairs = pairs.take(np.lexsort((-pairs.odds, pairs.second, pairs.first)))
    return pairs.take((np.diff(pairs.first, prepend=-1) | np.diff(pairs.second, prepend=-1)) != 0)


class Judge(NamedTuple):
    """What the odds rest on. `masses` are those of the richest sample, in order.

    Drift stays within `usual_shift`. `farthest_shift` is the user's limit, or infinite.
    `uncorrected_seconds` is the drift that may be left for want of landmarks.
    """

    tolerances: Tolerances
    samples: int
    span: float
    peaks_per_sample: float
    masses: Array
    usual_shift: float
    farthest_shift: float
    uncorrected_seconds: float = 0.0

    @property
    def max_shift(self) -> float:
        """The limit where nothing but the time speaks for a shift."""
        return self.farthest_shift if np.isfinite(self.farthest_shift) else self.usual_shift

    @property
    def jitter(self) -> float:
        """How far a landmark may lie from the warp, in seconds."""
        return max(JITTER_SHARE * self.span, self.tolerances.seconds)

    def matches(self, rows: Rows, others: Items, prior: Array) -> Pairs:
        """The pairs of a row and another item whose odds are in favour, given the row's `prior`.

        A time counts by how much nearer it is than chance would put a like peak, so the reach is
        long where peaks are sparse and short where they crowd.
        """
        items = rows.items
        scatter = np.hypot(rows.scatter, APEX_SCATTER_WIDTHS * np.nan_to_num(items.width))
        best = prior + np.log(self._room(items) / scatter)
        spare = np.maximum(best + SIZE_ODDS[1], 0)
        reach = scatter * np.sqrt(TIME_DEGREES * np.expm1(2 * spare / (TIME_DEGREES + 1)))
        apart = np.maximum(APART_WIDTHS * items.width, APART_DEVIATIONS * rows.scatter)
        apart += self.uncorrected_seconds
        reach = np.fmin(np.minimum(reach, self.max_shift), apart if items.has_spectra else np.inf)
        row, other, likeness = find_alike(items, others, reach, self.tolerances)
        deviation = (items.rt[row] - others.rt[other]) / scatter[row]
        odds = best[row] + likeness - BEST_ODDS - _surprise(deviation, TIME_DEGREES)
        if items.has_spectra:
            odds -= prior[row] * (1 - (likeness / BEST_ODDS) ** PRIOR_POWER)
        else:
            within, overall = self.tolerances.size, self.tolerances.size_range
            apart = (items.size[row] - others.size[other]) / within
            odds += np.clip(np.log(overall / within) - _surprise(apart, SIZE_DEGREES), *SIZE_ODDS)
        return Pairs(row[odds > 0], other[odds > 0], odds[odds > 0])

    def _room(self, rows: Items) -> Array:
        """The usual time between those of a sample's peaks that could be taken for each row's."""
        margin = RIVAL_DEVIATIONS * self.tolerances.of_mz(rows.mz)
        low, high = np.searchsorted(self.masses, [rows.mz - margin, rows.mz + margin])
        alike = self.peaks_per_sample / np.exp(SPECTRUM_ODDS * rows.has_spectra)
        return np.asarray(self.span / np.where(np.isnan(rows.mz), alike, 1 + high - low))


def _surprise(deviation: Array, degrees: float) -> Array:
    return np.asarray((degrees + 1) / 2 * np.log1p(deviation**2 / degrees))
