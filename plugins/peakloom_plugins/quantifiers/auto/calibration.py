"""Bringing accurate masses onto one axis, since each run has its own error of calibration."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from peakloom import NO_PEAK, PeakList, Spectrum, Study, nominal_mass
from peakloom_plugins.compiled import Array
from peakloom_plugins.masses import tolerance_for

MOST_ROWS = 60
MOST_IONS = 5  # of each row
LEAST_FOR_SLOPE = 10  # ions
MAD_TO_DEVIATION = 1.4826


class MassError(NamedTuple):
    """A run reads the mass `m` as `m * (1 + share) + offset`."""

    share: float = 0.0
    offset: float = 0.0

    def read(self, mz: Array) -> Array:
        return mz * (1 + self.share) + self.offset

    def corrected(self, mz: Array) -> Array:
        return (mz - self.offset) / (1 + self.share)


def mass_errors(study: Study, members: Array) -> tuple[list[MassError], float]:
    """Each run's error against the study's median, and the tolerance that is needed afterwards."""
    observed = _shared_ions(study, members)
    if not len(observed):
        return [MassError()] * len(study.samples), 0.0
    usual = np.nanmedian(observed, axis=1)
    errors = [_fit_error(usual, column) for column in observed.T]
    left = np.transpose([e.corrected(c) for e, c in zip(errors, observed.T, strict=True)])
    left = np.abs(left / usual[:, None] - 1)
    left = left[left > 0]
    return errors, tolerance_for(MAD_TO_DEVIATION * float(np.median(left)) if len(left) else 0.0)


def recalibrated(study: Study, errors: list[MassError]) -> Study:
    def corrected(peaks: PeakList, error: MassError) -> PeakList:
        moved = (
            replace(peak, spectrum=Spectrum(error.corrected(ions.mz), ions.intensity))
            if (ions := peak.spectrum)
            else peak
            for peak in peaks
        )
        return replace(peaks, peaks=tuple(moved))

    return replace(study, peak_lists=list(map(corrected, study.peak_lists, errors)))


def _shared_ions(study: Study, members: Array) -> Array:
    """`[ion, sample]`: the masses read for the strongest ions of the commonest rows."""
    support = (members != NO_PEAK).sum(axis=1)
    found = []
    for row in np.argsort(-support, kind="stable")[: min(MOST_ROWS, np.count_nonzero(support > 1))]:
        spectra = {
            sample: spectrum
            for sample in np.flatnonzero(members[row] != NO_PEAK).tolist()
            if (spectrum := study.peak_lists[sample][members[row, sample]].spectrum)
        }
        if len(spectra) > 1:
            largest = max(spectra.values(), key=lambda spectrum: spectrum.intensity.sum())
            wanted = nominal_mass(largest.mz[np.argsort(-largest.intensity)[:MOST_IONS]])
            masses = np.full((len(wanted), len(study.samples)), np.nan)
            for sample, spectrum in spectra.items():
                strength = (nominal_mass(spectrum.mz) == wanted[:, None]) * spectrum.intensity
                best = spectrum.mz[strength.argmax(axis=1)]
                masses[:, sample] = np.where(strength.any(axis=1), best, np.nan)
            found.append(masses)
    return np.concatenate(found) if found else np.empty((0, len(study.samples)))


def _fit_error(usual: Array, observed: Array) -> MassError:
    """A line through the medians of the lighter and the heavier ions."""
    known = np.flatnonzero(~np.isnan(observed))
    known = known[np.argsort(usual[known])]
    mass, error = usual[known], observed[known] - usual[known]
    if len(known) < LEAST_FOR_SLOPE or mass[-1] < 1.5 * mass[0]:
        return MassError(float(np.median(error / mass)) if len(known) else 0.0)
    half = len(known) // 2
    rise = np.median(error[half:]) - np.median(error[:half])
    share = float(rise / max(np.median(mass[half:]) - np.median(mass[:half]), 1.0))
    return MassError(share, float(np.median(error - share * mass)))
