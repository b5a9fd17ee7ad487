"""Peaks as the kernels read them: in flat arrays, with spectra of unit length."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from peakloom import NO_PEAK, Spectrum, nominal_mass
from peakloom_plugins.aligners.qpmass import IonSettings
from peakloom_plugins.compiled import Array

Ions = tuple[Array, Array]  # nominal masses, and their intensities


class Series(NamedTuple):
    """Peak `i` owns `mass` and `weight` from `offsets[i]` up to `offsets[i + 1]`."""

    rt: Array
    offsets: Array
    mass: Array
    weight: Array

    @classmethod
    def of(cls, rt: Array, spectra: Sequence[Ions]) -> Series:
        return cls(
            np.array(rt, float),
            np.cumsum([0, *(len(mass) for mass, _ in spectra)]),
            np.concatenate([np.empty(0), *(mass for mass, _ in spectra)]).astype(np.int32),
            np.concatenate(
                [np.empty(0), *(values / np.linalg.norm(values) for _, values in spectra)]
            ).astype(np.float32),
        )

    @classmethod
    def join(cls, parts: Sequence[Series]) -> Series:
        rt, _, mass, weight = map(np.concatenate, zip(*parts, strict=True))
        lengths = np.concatenate([[0], *(np.diff(part.offsets) for part in parts)])
        return cls(rt, np.cumsum(lengths), mass, weight)

    def ions(self, peak: int) -> Ions:
        own = slice(self.offsets[peak], self.offsets[peak + 1])
        return self.mass[own], self.weight[own]

    def take(self, peaks: Array) -> Series:
        return Series.of(self.rt[peaks], [self.ions(peak) for peak in peaks])

    def mean_times(self, rows: Array) -> Array:
        """`rows[row, column]` names a peak of this series, or `NO_PEAK`."""
        present = rows != NO_PEAK
        times: Array = (self.rt[rows] * present).sum(axis=1) / present.sum(axis=1)
        return times

    def averaged(self, rows: Array) -> Series:
        """A consensus sample: each row's mean time and mean spectrum."""
        spectra = []
        for row in rows:
            members = [self.ions(peak) for peak in row[row != NO_PEAK]]
            total = np.bincount(*map(np.concatenate, zip(*members, strict=True)))
            spectra.append((np.flatnonzero(total), total[total > 0]))
        return Series.of(self.mean_times(rows), spectra)


def ions_in_use(spectrum: Spectrum | None, settings: IonSettings) -> Ions:
    if not spectrum:
        return np.empty(0, int), np.empty(0)
    summed = np.bincount(nominal_mass(spectrum.mz), spectrum.intensity)[: settings.mz_max + 1]
    summed[: settings.mz_min] = 0
    mass = np.flatnonzero((summed > 0) & (summed >= settings.mz_threshold * summed.max()))
    return mass, summed[mass]
