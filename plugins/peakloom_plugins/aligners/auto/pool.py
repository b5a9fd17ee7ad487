"""All peaks of a study in flat arrays, and rows described in the same way."""

from __future__ import annotations

import hashlib
from typing import NamedTuple

import numpy as np

from peakloom import PeakList, Study, nominal_mass
from peakloom_plugins.aligners.auto.mass_range import HEAVIEST, mass_range
from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.peak_shapes import size_of, width_seconds

IONS_KEPT = 40  # of each spectrum: weaker ions hardly change a cosine


class Items(NamedTuple):
    """Peaks or rows. `rt2`, `width` and `mz` are NaN where unknown.

    `ions[item]` are nominal masses, and `weights[item]` their weights in the cosine, of unit
    length or all zero. Masses from `lowest` to `highest` were looked at. `amount` is the logarithm
    of the area, and `size` is that against the sample's typical one.
    """

    rt: Array
    rt2: Array
    width: Array
    mz: Array
    size: Array
    amount: Array
    lowest: Array
    highest: Array
    ions: Array
    weights: Array

    @property
    def has_spectra(self) -> bool:
        return bool(self.ions.shape[1])

    @property
    def has_times_alone(self) -> bool:
        return not self.has_spectra and bool(np.isnan(self.mz).all() and np.isnan(self.rt2).all())

    @property
    def are_distinct(self) -> bool:
        """Whether most have a spectrum or a mass, by which they could be known at any time."""
        known = ~np.isnan(self.mz) | self.weights[:, :1].any(axis=1)
        return bool(2 * np.count_nonzero(known) > len(known))

    def take(self, chosen: Array | slice) -> Items:
        return Items(*(values[chosen] for values in self))


class Pool(NamedTuple):
    """Sample by sample, each in order of time. `position` is a peak's place in its own list.

    The samples are ordered by their content, the richest first, so that neither their names nor
    their order can break a tie. `columns` has each one's place in the study.
    """

    items: Items
    sample: Array
    position: Array
    offsets: Array
    columns: Array

    def part(self, sample: int) -> slice:
        return slice(self.offsets[sample], self.offsets[sample + 1])

    def of_sample(self, sample: int) -> Items:
        return self.items.take(self.part(sample))


def pool_peaks(study: Study) -> Pool:
    with_spectra = any(peak.spectrum for peaks in study.peak_lists for peak in peaks)
    parts, positions = [], []
    for peaks in study.peak_lists:
        order = np.argsort(peaks.rt_seconds, kind="stable")
        used = np.array([index for index in order if not peaks[index].ignored], np.int64)
        parts.append(_items_of(peaks, IONS_KEPT if with_spectra else 0).take(used))
        positions.append(used)
    columns = sorted(range(len(parts)), key=lambda n: _precedence(parts[n]))
    parts, positions = [parts[n] for n in columns], [positions[n] for n in columns]
    counts = [len(used) for used in positions]
    return Pool(
        Items(*map(np.concatenate, zip(*parts, strict=True))),
        np.repeat(np.arange(len(counts)), counts),
        np.concatenate(positions),
        np.concatenate([[0], np.cumsum(counts)]),
        np.array(columns),
    )


def _precedence(items: Items) -> tuple[int, float, float, bytes]:
    """The richest first, and of those the weakest, which is the least likely to be overloaded.

    Sums come before the digest, which any change in a last digit would throw anywhere.
    """
    digest = hashlib.sha256(b"".join(values.tobytes() for values in items)).digest()
    return -len(items.rt), float(items.amount.sum()), float(items.rt.sum()), digest


def _items_of(peaks: PeakList, ions_kept: int) -> Items:
    amount = np.log([size_of(peak) for peak in peaks])
    size = amount - (np.quantile(amount, 0.75) if len(amount) else 0)
    ions = np.zeros((len(peaks), ions_kept), np.int16)
    weights = np.zeros(ions.shape, np.float32)
    if spectra := [peak.spectrum for peak in peaks if peak.spectrum]:
        masses = nominal_mass(np.concatenate([spectrum.mz for spectrum in spectra]))
        intensity = np.concatenate([spectrum.intensity for spectrum in spectra])
        ends = np.cumsum([len(peak.spectrum or ()) for peak in peaks])
        # Weighing by mass keeps the light ions, which most compounds share, from making a match.
        power = np.maximum(intensity, 0) * masses
        _condense(np.clip(masses, 0, HEAVIEST), power, ends, ions, weights)
    widths = np.array([width_seconds(peak) for peak in peaks], float)
    rt, rt2, mz = (np.array(peaks.values(name)) for name in ("rt_seconds", "rt2_seconds", "mz"))
    lowest, highest = (np.full(len(peaks), mass) for mass in mass_range(peaks))
    return Items(rt, rt2, widths, mz, size, amount, lowest, highest, ions, weights)


@kernel
def _condense(masses: Array, power: Array, ends: Array, ions: Array, weights: Array) -> None:
    start = 0
    for item in range(len(ends)):
        total = 0.0
        for point in range(start, ends[item]):
            total += power[point]
            if point + 1 == ends[item] or masses[point + 1] != masses[point]:
                keep_strongest(ions[item], weights[item], masses[point], np.sqrt(total))
                total = 0.0
        normalise(weights[item])
        start = ends[item]


@kernel
def keep_strongest(ions: Array, weights: Array, mass: int, weight: float) -> None:
    """Insert an ion into a list that is in falling order of weight, if it is strong enough."""
    slot = len(ions) - 1
    if weight > weights[slot]:
        while slot > 0 and weights[slot - 1] < weight:
            ions[slot], weights[slot] = ions[slot - 1], weights[slot - 1]
            slot -= 1
        ions[slot], weights[slot] = mass, weight


@kernel
def normalise(weights: Array) -> None:
    length = 1e-300
    for n in range(len(weights)):
        length += float(weights[n]) ** 2
    for n in range(len(weights)):
        weights[n] /= np.sqrt(length)


def describe_rows(items: Items, row_of: Array) -> tuple[Items, Array]:
    """The consensus of each row's peaks, and how many it has. Rows are numbered with no gaps."""
    support = np.bincount(row_of)
    ions = np.zeros((len(support), items.ions.shape[1]), np.int16)
    weights = np.zeros(ions.shape, np.float32)
    lowest, highest = np.full(len(support), float(HEAVIEST)), np.zeros(len(support))
    if ions.size:
        order = np.argsort(row_of, kind="stable")
        _mean_spectra(items, order, np.cumsum(support), int(items.ions.max()) + 1, ions, weights)
        np.minimum.at(lowest, row_of, items.lowest)
        np.maximum.at(highest, row_of, items.highest)
    rt, rt2, width, mz, size, amount = (row_medians(values, row_of) for values in items[:6])
    return Items(rt, rt2, width, mz, size, amount, lowest, highest, ions, weights), support


def row_medians(values: Array, row_of: Array) -> Array:
    """The median of each row's known values."""
    support, known = np.bincount(row_of), np.bincount(row_of, ~np.isnan(values)).astype(int)
    if not known.any():
        return np.full(len(support), np.nan)
    # One key for row and value sorts several times faster than two. NaN goes last in its row.
    within = (values - np.nanmin(values)) / (2 * (np.nanmax(values) - np.nanmin(values)) or 1)
    ordered = values[np.argsort(row_of + np.where(np.isnan(within), 0.75, within))]
    starts = np.cumsum(support) - support
    medians: Array = (
        ordered[starts + np.maximum(known - 1, 0) // 2] + ordered[starts + known // 2]
    ) / 2
    return medians


@kernel
def _mean_spectra(
    items: Items, order: Array, ends: Array, masses: int, ions: Array, weights: Array
) -> None:
    """Each mass is averaged over the peaks that could have shown it."""
    total, steps, start = np.zeros(masses), np.zeros(masses + 1), 0
    for row in range(len(ends)):
        for peak in order[start : ends[row]]:
            trust = np.exp(0.5 * items.size[peak])  # large peaks have the cleanest spectra
            steps[min(int(items.lowest[peak]), masses)] += trust
            steps[min(int(items.highest[peak]) + 1, masses)] -= trust
            for n in range(items.ions.shape[1]):
                total[items.ions[peak, n]] += trust * items.weights[peak, n]
        looked = 0.0
        for mass in range(masses):
            looked += steps[mass]
            if total[mass] > 0 and looked > 0:
                keep_strongest(
                    ions[row], weights[row], mass, total[mass] / max(looked, total[mass])
                )
            total[mass] = steps[mass] = 0
        normalise(weights[row])
        start = ends[row]
