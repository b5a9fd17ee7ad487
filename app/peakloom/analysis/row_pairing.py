"""Which row of one table is which row of another."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from peakloom.model import NO_PEAK, Feature, FeatureTable
from peakloom.model.arrays import Floats, Integers
from peakloom.numerics import nominal_mass

LEAST_LIKENESS = 0.7  # loose, since two ways of finding peaks give one compound different spectra
REVERSE_SHARE = 0.75  # some methods leave out every ion that a neighbour shares, strong ones too
SAME_MZ = 1e-4  # as a share of the mass: generous for LC-MS features
USUAL_WIDTH_SECONDS = 2.0  # of capillary GC, for tables that tell no width
WIDTH_RANGE_SECONDS = (0.5, 10.0)  # beyond these, an imported area is not in counts x seconds
DRIFT_WIDTHS = 10  # how far two aligners' corrected times of one compound may differ


@dataclass(frozen=True)
class Side:
    """A table's rows in the samples that both tables have. An empty cell is NaN, or `NO_PEAK`."""

    features: tuple[Feature, ...]
    peak: Integers
    rt_seconds: Floats
    area: Floats
    width_seconds: float

    @classmethod
    def of(cls, table: FeatureTable, samples: Iterable[str]) -> Side:
        cells, columns = table.cells, [table.samples.index(name) for name in samples]
        filled = (cells.peak != NO_PEAK) | (cells.area > 0)
        times = np.array([feature.rt_seconds for feature in table.features])[:, None]
        rt = np.where(filled, np.where(np.isnan(cells.rt_seconds), times, cells.rt_seconds), np.nan)
        measured = (cells.area > 0) & (cells.height > 0)
        widths = cells.area[measured] / cells.height[measured]
        width = np.clip(np.median(widths), *WIDTH_RANGE_SECONDS) if len(widths) else np.nan
        area = np.where(cells.area > 0, cells.area, np.nan)
        return cls(table.features, cells.peak[:, columns], rt[:, columns], area[:, columns], width)


def width_of(first: Side, second: Side) -> float:
    """The usual width of a peak, in seconds."""
    width = np.fmin(first.width_seconds, second.width_seconds)
    return float(np.nan_to_num(width, nan=USUAL_WIDTH_SECONDS))


def pair_by_peaks(first: Side, second: Side) -> list[tuple[int, int]]:
    """Rows that share at least half of the peaks of the one with fewer."""
    shared: Counter[tuple[int, int]] = Counter()
    for ours, theirs in zip(first.peak.T, second.peak.T, strict=True):
        peaks, a, b = np.intersect1d(ours, theirs, return_indices=True)
        shared.update(zip(a[peaks != NO_PEAK].tolist(), b[peaks != NO_PEAK].tolist(), strict=True))
    sizes = [np.count_nonzero(side.peak != NO_PEAK, axis=1) for side in (first, second)]
    return _one_to_one(
        (count, a, b)
        for (a, b), count in shared.items()
        if 2 * count >= min(sizes[0][a], sizes[1][b])
    )


def pair_by_time(first: Side, second: Side) -> list[tuple[int, int]]:
    """Rows of like spectra whose apexes, sample by sample, are typically within half a width."""
    width = width_of(first, second)
    near = width / 2
    times = np.array([feature.rt_seconds for feature in second.features])
    candidates = []
    for a, feature in enumerate(first.features):
        for b in np.flatnonzero(np.abs(times - feature.rt_seconds) <= DRIFT_WIDTHS * width):
            gaps = np.abs(first.rt_seconds[a] - second.rt_seconds[b])
            gaps = gaps[~np.isnan(gaps)]
            apart = np.median(gaps) if len(gaps) else abs(times[b] - feature.rt_seconds)
            if apart < near and (like := _likeness(feature, second.features[b])) >= LEAST_LIKENESS:
                # Of two rows that repeat each other, the one with more in common is the match.
                support = 1 + np.count_nonzero(gaps < near)
                candidates.append((float(support * like * (1 - apart / near)), a, int(b)))
    return _one_to_one(candidates)


def _likeness(first: Feature, second: Feature) -> float:
    """The cosine of their spectra, counted mostly over the ions of the one with fewer.

    Without spectra it is 1, unless their masses tell them apart.
    """
    if not (first.spectrum and second.spectrum):
        if first.spectrum or second.spectrum or not (first.quant_mz and second.quant_mz):
            return 1.0
        return float(abs(first.quant_mz - second.quant_mz) <= SAME_MZ * first.quant_mz)
    size = int(max(first.spectrum.mz[-1], second.spectrum.mz[-1])) + 2
    a, b = (
        np.bincount(nominal_mass(spectrum.mz), spectrum.intensity, size)
        for spectrum in (first.spectrum, second.spectrum)
    )
    sparse, full = sorted((a, b), key=lambda ions: int(np.count_nonzero(ions)))
    plain, reverse = (
        sparse @ ions / (np.linalg.norm(sparse) * np.linalg.norm(ions) or 1)
        for ions in (full, full * (sparse > 0))
    )
    return float(plain + REVERSE_SHARE * (reverse - plain))


def _one_to_one(candidates: Iterable[tuple[float, int, int]]) -> list[tuple[int, int]]:
    """The best first, while both rows are free."""
    pairs: dict[int, int] = {}
    taken = set()
    for _, a, b in sorted(candidates, key=lambda item: (-item[0], *item[1:])):
        if a not in pairs and b not in taken:
            pairs[a] = b
            taken.add(b)
    return sorted(pairs.items())
