"""A mass spectrum."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from peakloom.model.arrays import Floats, freeze, read_only


@dataclass(frozen=True, eq=False, slots=True)
class Spectrum:
    """Ions in ascending m/z; they are sorted if they arrive otherwise. It may be empty."""

    mz: Floats
    intensity: Floats

    def __post_init__(self) -> None:
        freeze(self, np.float64, "mz", "intensity")
        if self.mz.ndim != 1 or self.mz.shape != self.intensity.shape:
            raise ValueError("a spectrum needs one intensity for each m/z")
        if not np.isfinite(self.mz + self.intensity).all():
            raise ValueError("a spectrum's m/z and intensities must be finite numbers")
        if (self.mz[1:] < self.mz[:-1]).any():
            order = np.argsort(self.mz, kind="stable")
            object.__setattr__(self, "mz", read_only(self.mz[order], np.float64))
            object.__setattr__(self, "intensity", read_only(self.intensity[order], np.float64))

    def __len__(self) -> int:
        return len(self.mz)

    @property
    def base_mz(self) -> float | None:
        """The m/z of the strongest ion."""
        return float(self.mz[self.intensity.argmax()]) if len(self) else None
