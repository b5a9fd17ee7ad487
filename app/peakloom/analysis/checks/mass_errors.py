"""How far each run's accurate masses lie from the study's, by the spectra of aligned peaks."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from peakloom.model import NO_PEAK, FeatureTable, PeakList, Spectrum
from peakloom.model.arrays import Floats
from peakloom.numerics.normalisation import quietly

MOST_ROWS, MOST_IONS = 40, 4  # the median of so many errs by a tenth of one ion's scatter
LEAST_IONS = 5
SAME_ION_MZ = 0.1  # hundreds of ppm, and still short of the next nominal mass


def mass_errors_ppm(
    table: FeatureTable, peak_lists: Sequence[PeakList], columns: Sequence[int]
) -> dict[int, float]:
    """For those of `columns` that share enough ions with another of them."""
    peaks = table.cells.peak[:, columns]
    support = (peaks != NO_PEAK).sum(axis=1)
    wanted = {
        row: spectrum.mz[np.argsort(-spectrum.intensity)[:MOST_IONS]]
        for row in np.argsort(-support, kind="stable")[:MOST_ROWS].tolist()
        if support[row] > 1 and (spectrum := table.features[row].spectrum)
    }
    if not wanted:
        return {}
    read = []
    for column, own in zip(columns, peaks.T.tolist(), strict=True):
        listed = peak_lists[column]
        spectra = (None if own[row] == NO_PEAK else listed[own[row]].spectrum for row in wanted)
        read.append(np.concatenate(list(map(_as_read, spectra, wanted.values()))))
    masses = np.array(read)
    masses = masses[:, np.isfinite(masses).sum(axis=0) > 1]
    with quietly():
        errors = 1e6 * (masses / np.nanmedian(masses, axis=0) - 1)
    return {
        column: float(np.nanmedian(own))
        for column, own in zip(columns, errors, strict=True)
        if np.isfinite(own).sum() >= LEAST_IONS
    }


def _as_read(spectrum: Spectrum | None, masses: Floats) -> Floats:
    if not spectrum:
        return np.full(len(masses), np.nan)
    strength = (np.abs(spectrum.mz - masses[:, None]) < SAME_ION_MZ) * spectrum.intensity
    return np.where(strength.any(axis=1), spectrum.mz[strength.argmax(axis=1)], np.nan)
