"""How an edit finds its compound or peak again in a result that numbers them differently."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from peakloom.model import NO_PEAK, FeatureTable, PeakList, Spectrum
from peakloom.numerics import nominal_spectrum

ANCHOR_CELLS = 5
ANCHOR_IONS = 30
SAME_APEX_SECONDS = 1.5
SAME_COSINE = 0.7
PEAK_WEIGHT = 0.3
TIME_WEIGHT = 0.2  # the spectrum decides, and the time breaks a near tie


def anchor_of(table: FeatureTable, row: int) -> dict[str, Any]:
    """What identifies a compound whatever the numbering: its largest peaks, and its spectrum.

    Its look-alikes go with it, so that an edit of one twin never falls on the other.
    """
    marks = _marks_of(table, row)
    return marks | {"twins": [_marks_of(table, n) for n in _fits(table, marks) if n != row]}


def _marks_of(table: FeatureTable, row: int) -> dict[str, Any]:
    times, feature = table.cells.rt_seconds[row], table.features[row]
    largest = np.lexsort((-np.nan_to_num(table.cells.area[row]), table.cells.peak[row] == NO_PEAK))
    cells = [n for n in largest.tolist() if np.isfinite(times[n])][:ANCHOR_CELLS]
    return {
        "number": feature.number,
        "apexes": {table.samples[n]: float(times[n]) for n in cells},
        "peaks": {table.samples[n]: int(table.cells.peak[row, n]) for n in cells},
        "ions": list(_strongest_ions(feature.spectrum).items()),
        "mz": None if feature.spectrum else feature.quant_mz,
    }


def find_row(table: FeatureTable, anchor: Mapping[str, Any], *, same_result: bool) -> int | None:
    if same_result:
        return next((n for n, f in enumerate(table.features) if f.number == anchor["number"]), None)
    twins = [_fits(table, twin) for twin in anchor.get("twins", ())]
    fits = {
        row: fit
        for row, fit in _fits(table, anchor).items()
        if all(fit >= twin.get(row, 0) for twin in twins)
    }
    return max(fits, key=fits.__getitem__, default=None)


def _fits(table: FeatureTable, anchor: Mapping[str, Any]) -> dict[int, float]:
    """How well each row fits that could be the compound."""
    shared = [name for name in anchor["apexes"] if name in table.samples]
    if not shared:
        return {}
    columns = [table.samples.index(name) for name in shared]
    gaps = np.abs(table.cells.rt_seconds[:, columns] - [anchor["apexes"][name] for name in shared])
    gap = np.median(np.nan_to_num(gaps, nan=np.inf), axis=1)
    peaks = np.array([anchor.get("peaks", {}).get(name, NO_PEAK) for name in shared])
    same = (table.cells.peak[:, columns] == peaks) & (peaks != NO_PEAK) & (gaps < SAME_APEX_SECONDS)
    held = same.mean(axis=1)
    # While its peaks are in some row, a row with none of them is only a neighbour.
    possible = (gap < SAME_APEX_SECONDS) & ((held > 0) | ~held.any())
    ions, fits = dict(anchor["ions"]), {}
    for row in np.flatnonzero(possible).tolist():
        feature = table.features[row]
        # Holding the very same peaks makes up for a consensus that new samples have shifted.
        cosine = _likeness(ions, feature.spectrum) + PEAK_WEIGHT * held[row]
        if (
            cosine > SAME_COSINE
            and abs((anchor["mz"] or 0) - (feature.quant_mz or 0)) * bool(anchor["mz"]) < 0.05
        ):
            fits[row] = cosine - TIME_WEIGHT * gap[row] / SAME_APEX_SECONDS
    return fits


def peak_anchor_of(peaks: PeakList, position: int) -> dict[str, Any]:
    peak = peaks[position]
    ions = list(_strongest_ions(peak.spectrum).items())
    return {"position": position, "rt_seconds": peak.rt_seconds, "ions": ions}


def find_peak(peaks: PeakList, anchor: Mapping[str, Any]) -> int | None:
    """The same peak, even in a list that was made again with other settings."""
    gap, position = np.abs(peaks.rt_seconds - anchor["rt_seconds"]), int(anchor["position"])
    if position < len(peaks) and gap[position] == 0:
        return position
    fits = {
        near: cosine - TIME_WEIGHT * gap[near] / SAME_APEX_SECONDS
        for near in np.flatnonzero(gap < SAME_APEX_SECONDS).tolist()
        if (cosine := _likeness(dict(anchor["ions"]), peaks[near].spectrum)) > SAME_COSINE
    }
    return max(fits, key=fits.__getitem__, default=None)


def _likeness(ions: Mapping[int, float], spectrum: Spectrum | None) -> float:
    """The cosine of square-root intensities; 1 where a spectrum is lacking."""
    if not (ions and (other := _strongest_ions(spectrum))):
        return 1
    return float(sum(np.sqrt(share * other.get(mass, 0)) for mass, share in ions.items()))


def _strongest_ions(spectrum: Spectrum | None) -> dict[int, float]:
    if not (spectrum and (nominal := nominal_spectrum(spectrum))):
        return {}
    best = np.argsort(-nominal.intensity, kind="stable")[:ANCHOR_IONS]
    shares = nominal.intensity[best] / nominal.intensity[best].sum()
    return dict(zip(nominal.mz[best].astype(int).tolist(), shares.round(5).tolist(), strict=True))
