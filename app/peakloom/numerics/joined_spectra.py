"""Many spectra in three arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peakloom.model import Spectrum
from peakloom.model.arrays import Floats, Integers, offsets_of


@dataclass(frozen=True, eq=False)
class JoinedSpectra:
    """Spectrum `n` runs from `offsets[n]` to `offsets[n + 1]`."""

    offsets: Integers
    mz: Floats
    intensity: Floats

    @classmethod
    def of(cls, spectra: Sequence[Spectrum]) -> JoinedSpectra:
        return cls(
            offsets_of([len(spectrum) for spectrum in spectra]),
            np.concatenate([np.empty(0), *(spectrum.mz for spectrum in spectra)]),
            np.concatenate([np.empty(0), *(spectrum.intensity for spectrum in spectra)]),
        )

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def spectrum(self, number: int) -> Spectrum:
        own = slice(self.offsets[number], self.offsets[number + 1])
        return Spectrum(self.mz[own], self.intensity[own])
