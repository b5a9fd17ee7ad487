"""Finding a series of n-alkanes or fatty acid methyl esters (FAMEs) among a run's peaks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from peakloom.model import Peak, PeakList
from peakloom.model.arrays import Floats
from peakloom.numerics.even_series import even_series
from peakloom.numerics.masses import nominal_mass

CH2 = 14
MOST_CARBONS = 60
MASSES = CH2 * (MOST_CARBONS + 6)
LEAST_MARKERS = 3
LEAST_SIZE = 0.02  # of the series' typical large peak: smaller ones are impurities
LEAST_PURITY = 0.6  # the share of a spectrum in the series' own ions
MOST_CANDIDATES = 80
LEAST_MOLECULAR_IONS = 2
SPACING_SCATTER = 0.15  # of the logarithm of the time for each carbon, from one gap to the next
SKIPS = (1, 2, 3, 4)  # carbons between neighbouring markers
# A ladder is mixed in like amounts, where a fat has three or four main acids.
LADDER_MARKERS = 5  # counted as if they were all of one size
LADDER_SHARE = 0.4  # of the area from its first marker to its last
PLAIN_MARKERS, PLAIN_SHARE, PLAIN_BEND = 8, 0.8, 0.1  # the bend is of the gaps' logarithms
LADDER_LARGEST = 15  # among so many of a run's largest peaks are some of its markers


@dataclass(frozen=True)
class Series:
    """A member of `n` carbons weighs `14 n + remainder`. Its base peak is one of `base`."""

    name: str
    remainder: int
    base: tuple[int, ...]
    companions: tuple[int, ...]  # ions that it always has
    own_ions: tuple[int, ...]  # by m/z modulo 14
    losses: tuple[int, ...]  # from the molecular ion, which confirm it


ALKANES = Series("alkanes", 2, (43, 57, 71, 85), (57, 71), (1, 0, 13), ())
FAMES = Series("fames", 46, (74, 87, 43), (74, 87), (3, 4, 5, 1, 13), (31, 43))
SERIES = {series.name: series for series in (ALKANES, FAMES)}
UNKNOWN = Series("evenly spaced peaks", 0, (), (), (), ())  # where there are no spectra


@dataclass(frozen=True)
class Homologues:
    """`confirmed` says which members showed their molecular ion."""

    series: Series
    rt_seconds: tuple[float, ...]
    carbons: tuple[int, ...]
    confirmed: tuple[bool, ...]
    area: float

    @property
    def certain(self) -> bool:
        return sum(self.confirmed) >= LEAST_MOLECULAR_IONS


def find_homologues(peaks: PeakList, series: Series) -> Homologues | None:
    """The chain of peaks whose molecular ions and spacing best fit rising carbon numbers."""
    members = [(p, s) for p in peaks if _belongs(s := _spectrum_of(p), series)]
    if len(members) < LEAST_MARKERS:
        return None
    members = sorted(members, key=lambda member: -_size(member[0]))[:MOST_CANDIDATES]
    large = np.median([_size(peak) for peak, _ in members[:5]])
    members = [member for member in members if _size(member[0]) >= LEAST_SIZE * large]
    members.sort(key=lambda member: member[0].rt_seconds)
    times = np.array([peak.rt_seconds for peak, _ in members])
    sizes = np.array([_size(peak) for peak, _ in members])
    evidence = np.array([_molecular_ion_evidence(spectrum, series) for _, spectrum in members])
    worth = 1.5 + 0.6 * np.log(np.minimum(sizes / large, 1))
    chain = _best_chain(times, worth[:, None] + 2 * evidence)
    if len(chain) < LEAST_MARKERS:
        return None
    return Homologues(
        series,
        tuple(float(times[peak]) for peak, _ in chain),
        tuple(carbons for _, carbons in chain),
        tuple(bool(evidence[peak, carbons] > 0) for peak, carbons in chain),
        float(sum(sizes[peak] for peak, _ in chain)),
    )


def find_without_spectra(peaks: PeakList) -> Homologues | None:
    """Such as in GC-FID. Its carbons count from 0, since nothing shows the first one's."""
    times, sizes = peaks.rt_seconds, np.array([_size(peak) for peak in peaks])
    if not (found := even_series(times, sizes)):
        return None
    chain, steps = found
    area = float(sizes[chain].sum())
    series = Homologues(
        UNKNOWN, tuple(times[chain].tolist()), tuple(steps), (False,) * len(chain), area
    )
    return series if _share(series, times, sizes) >= LADDER_SHARE else None


def ladder_like(peaks: PeakList) -> Homologues | None:
    """The series that makes up this run, if many members of like size dominate their stretch."""
    if len(peaks) < LADDER_MARKERS:
        return None
    times, sizes = peaks.rt_seconds, np.array([_size(peak) for peak in peaks])
    if "single_signal" in peaks.estimates:
        found = find_without_spectra(peaks)
        return found if found and _is_plainly_even(found, times, sizes) else None
    largest = [_spectrum_of(peaks[n]) for n in np.argsort(-sizes)[:LADDER_LARGEST]]
    for series in SERIES.values():
        if sum(_belongs(spectrum, series) for spectrum in largest) < LEAST_MARKERS:
            continue
        if (found := find_homologues(peaks, series)) and _dominates(found, times, sizes):
            return found
    return None


def _dominates(found: Homologues, times: Floats, sizes: Floats) -> bool:
    own = sizes[np.isin(times, found.rt_seconds)]
    is_even = own.sum() ** 2 >= LADDER_MARKERS * (own @ own)
    return bool(is_even and _share(found, times, sizes) >= LADDER_SHARE)


def _is_plainly_even(found: Homologues, times: Floats, sizes: Floats) -> bool:
    """Spacing alone is weak evidence, so there must be more of it."""
    bends = np.abs(np.diff(np.log(np.diff(found.rt_seconds) / np.diff(found.carbons)), 2))
    is_long = len(found.carbons) >= PLAIN_MARKERS and np.median(bends) < PLAIN_BEND
    is_pure = _share(found, times, sizes) >= PLAIN_SHARE
    return bool(is_long and is_pure and _dominates(found, times, sizes))


def _share(found: Homologues, times: Floats, sizes: Floats) -> float:
    between = (times >= found.rt_seconds[0]) & (times <= found.rt_seconds[-1])
    return found.area / float(sizes[between].sum())


def _size(peak: Peak) -> float:
    return peak.area or peak.height or float(_spectrum_of(peak).sum())


def _spectrum_of(peak: Peak) -> Floats:
    if not peak.spectrum:
        return np.zeros(MASSES)
    weights = np.maximum(peak.spectrum.intensity, 0)
    return np.bincount(nominal_mass(peak.spectrum.mz), weights, MASSES)[:MASSES].astype(float)


def _belongs(spectrum: Floats, series: Series) -> bool:
    spectrum = np.where(np.arange(MASSES) > 40, spectrum, 0)  # air and water say nothing
    if spectrum.argmax() not in series.base:
        return False
    own = np.isin(np.arange(MASSES) % CH2, series.own_ions)
    complete = spectrum[list(series.companions)].min() >= 0.1 * spectrum.max()
    return bool(complete and spectrum[own].sum() >= LEAST_PURITY * spectrum.sum())


def _molecular_ion_evidence(spectrum: Floats, series: Series) -> Floats:
    """By carbon number: 1 where the molecular ion is seen, and -1 for all others if one is."""
    carbons = np.arange(MOST_CARBONS + 1)
    masses = CH2 * carbons + series.remainder
    height = spectrum[masses]
    # A fragment of that mass has a stronger neighbour just below it, and heavier fragments above.
    above = np.array(
        [
            spectrum[mass + 5 :][(np.arange(mass + 5, MASSES) - masses[0] + 1) % CH2 == 0].sum()
            for mass in masses
        ]
    )
    seen = (height > 2 * spectrum[masses - 1]) & (height > 3 * above) & (carbons >= 5)
    if series.losses:
        seen &= np.any([spectrum[masses - loss] > 0 for loss in series.losses], axis=0)
    if not seen.any():
        return np.zeros(len(carbons))
    return np.where(carbons == np.where(seen, height, 0).argmax(), 1.0, -1.0)


def _best_chain(times: Floats, worth: Floats) -> list[tuple[int, int]]:
    """Dynamic programming over (peak, carbons, the peak before, the carbons skipped from it)."""
    count, carbons = worth.shape
    total = np.full((count, count, len(SKIPS), carbons), -np.inf)
    before = np.full((*total.shape, 2), -1)
    skips = np.array(SKIPS)
    for peak in range(1, count):
        for last in range(max(peak - 8, 0), peak):
            if times[peak] <= times[last]:
                continue
            earlier = np.log(np.maximum(times[last] - times[:last], 1e-9)[:, None] / skips)
            for s, skip in enumerate(SKIPS):
                change = (np.log((times[peak] - times[last]) / skip) - earlier) / SPACING_SCATTER
                cost = 0.5 * np.log1p(change**2) + 0.5 * (skips != skip)
                options = (total[last, :last] - cost[:, :, None]).reshape(-1, carbons)
                options = np.vstack([options, worth[last]])  # or the chain starts there
                best = options.argmax(axis=0)[:-skip]
                value = options.max(axis=0)[:-skip] + worth[peak, skip:] - 0.05 * (skip - 1)
                total[peak, last, s, skip:] = value
                steps = np.column_stack(np.divmod(best, len(SKIPS)))
                before[peak, last, s, skip:] = np.where(
                    (best < len(options) - 1)[:, None], steps, -1
                )
    if not np.isfinite(total).any():
        return []
    peak, last, s, n = map(int, np.unravel_index(total.argmax(), total.shape))
    chain = [(peak, n)]
    while last >= 0:
        (first, first_skip), n = before[peak, last, s, n].tolist(), n - SKIPS[s]
        chain.append((last, n))
        peak, last, s = last, first, first_skip
    return chain[::-1]
