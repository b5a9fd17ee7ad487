"""An alignment's rows as features and cells, from the peaks alone."""

from __future__ import annotations

import warnings
from collections import Counter
from collections.abc import Sequence
from statistics import median

import numpy as np
from numpy.typing import NDArray

from peakloom import (
    NO_PEAK,
    Alignment,
    Cells,
    Feature,
    FeatureTable,
    Peak,
    Spectrum,
    State,
    Study,
)
from peakloom_plugins.masses import group_masses
from peakloom_plugins.peak_shapes import size_of

MEASURES = ("rt_seconds", "area", "height", "start_seconds", "end_seconds")
MOST_SPECTRA = 15  # a consensus gains nothing from a row's smaller peaks
TYPICAL_POWER = 8
LEAST_PRESENCE = 0.2  # an ion belongs to the compound if this share of the evidence has it
COMMON_SHARE = 0.25  # of the samples: a row found so often is believed, however faint
COMMON_COUNT = 12  # and so is one found this often in a large study, unless neighbours explain it
STRONG_SNR = 40.0  # one so strong is believed, however rare


def member_values(study: Study, members: NDArray[np.integer], name: str) -> NDArray[np.float64]:
    """One numeric field of every row's peaks, `[row, sample]`, with NaN where there is none."""
    columns = [
        np.append(peaks.values(name), np.nan)[column]  # NO_PEAK picks the last
        for peaks, column in zip(study.peak_lists, members.T, strict=True)
    ]
    return np.column_stack(columns)


def corrected_times(study: Study, alignment: Alignment) -> NDArray[np.float64]:
    """Every member's time on the study's scale, `[row, sample]`."""
    observed = member_values(study, alignment.members, "rt_seconds")
    return np.column_stack(
        [w.correct(rt) for w, rt in zip(alignment.warps, observed.T, strict=True)]
    )


def row_times(study: Study, alignment: Alignment) -> NDArray[np.float64]:
    """Each row's median corrected time; NaN for an empty row."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        times: NDArray[np.float64] = np.nanmedian(corrected_times(study, alignment), axis=1)
    return times


def peaks_in_rows(study: Study, members: NDArray[np.integer]) -> list[list[Peak]]:
    lists = [peaks.peaks for peaks in study.peak_lists]
    return [[lists[s][row[s]] for s in np.flatnonzero(row != NO_PEAK)] for row in members]


def is_believable(peaks: Sequence[Peak], samples: int) -> bool:
    """Noise gives faint peaks, and seldom in one place twice."""
    if len(peaks) >= min(max(COMMON_SHARE * samples, 2), samples, COMMON_COUNT + samples // 50):
        return True
    return any(peak.quality.get("signal_to_noise", np.inf) >= STRONG_SNR for peak in peaks)


def consensus_spectrum(peaks: Sequence[Peak], *, tolerance: float | None = None) -> Spectrum | None:
    """The spectrum that a row's larger peaks agree on, with a base peak of 999.

    An ion is averaged over the spectra that have it, since the others lost it to the detector's
    threshold or to a neighbour. Ions of one nominal mass add up, unless there is a `tolerance`.
    """
    usable = [peak for peak in peaks if peak.spectrum and peak.spectrum.intensity.max() > 0]
    best = sorted(usable, key=size_of, reverse=True)[:MOST_SPECTRA]
    if not (spectra := [peak.spectrum for peak in best if peak.spectrum]):
        return None
    mz = np.concatenate([spectrum.mz for spectrum in spectra])
    intensity = np.maximum(np.concatenate([spectrum.intensity for spectrum in spectra]), 0)
    column = group_masses(mz, tolerance)
    count, total = column.max() + 1, np.bincount(column, intensity)
    if len(spectra) == 1:
        kept, mean = total > 0, total.astype(float)
    else:
        place = column + np.repeat(count * np.arange(len(spectra)), list(map(len, spectra)))
        table = np.bincount(place, intensity, count * len(spectra)).reshape(-1, count)
        kept, mean = _agreed_ions(table.astype(float), np.array([size_of(peak) for peak in best]))
    centre = np.bincount(column, mz * intensity)[kept] / total[kept]
    return Spectrum(centre.round(5), mean[kept] * 999 / mean[kept].max())


def _agreed_ions(
    table: NDArray[np.float64], sizes: NDArray[np.float64]
) -> tuple[NDArray[np.bool_], NDArray[np.float64]]:
    """Which ions belong, and their means. `table` is by spectrum, the largest first, and ion."""
    scale = table.sum(axis=1)
    roots = np.sqrt(table / scale[:, None])
    sizes = np.minimum(sizes, sizes[len(sizes) // 4])  # the very largest may be overloaded
    typical = roots @ (sizes @ roots) / sizes.sum()  # low where a neighbour is mixed in
    trust, has = sizes * typical**TYPICAL_POWER, (table > 0).astype(float)
    weight = trust @ has
    presence = weight / trust.sum()
    for _ in range(3):
        mean = (trust / scale) @ table / np.maximum(weight, 1e-300)
        shared = presence**2 / np.sqrt(mean + 1e-300)
        scale = table @ shared / (has @ (shared * mean))
    return presence >= min(LEAST_PRESENCE, presence.max()), mean


def feature_of(
    peaks: Sequence[Peak], rt_seconds: float, *, tolerance: float | None = None
) -> Feature:
    def typical(name: str) -> float | None:
        known = [value for peak in peaks if (value := getattr(peak, name)) is not None]
        return float(median(known)) if known else None

    names = Counter(peak.name for peak in peaks if peak.name).most_common(1)
    ions = {peak.quant_mz for peak in peaks}
    return Feature(
        rt_seconds=rt_seconds,
        spectrum=consensus_spectrum(peaks, tolerance=tolerance),
        quant_mz=typical("mz") or (ions.pop() if len(ions) == 1 else None),
        ri=typical("ri"),
        rt2_seconds=typical("rt2_seconds"),
        name=names[0][0] if names else None,
    )


def table_of_peaks(study: Study, alignment: Alignment) -> FeatureTable:
    """Every row that has a peak. Cells with none are `missing`, since nothing looked for them."""
    times = row_times(study, alignment)
    order = np.argsort(times, kind="stable")[: np.count_nonzero(~np.isnan(times))]
    members = alignment.members[order]
    features = tuple(map(feature_of, peaks_in_rows(study, members), times[order].tolist()))
    cells = Cells(
        state=np.where(members == NO_PEAK, State.MISSING, State.DETECTED),
        peak=members,
        **{name: member_values(study, members, name) for name in MEASURES},  # type: ignore[arg-type]
    )
    return FeatureTable(samples=study.names, features=features, cells=cells)
