"""The raw signal of one injection."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from peakloom.model.arrays import Floats, Integers, freeze
from peakloom.model.spectrum import Spectrum

# Far above any GC-MS or small-molecule LC-MS range. It bounds every array indexed by mass.
MAX_MZ = 20_000.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Run:
    """Centroided scans, joined end to end.

    Scan `i` owns the points from `offsets[i]` up to `offsets[i + 1]`, in any order of m/z.
    `mz` and `intensity` stay float32 if they arrive so, and are float64 otherwise.
    """

    rt_seconds: Floats
    offsets: Integers
    mz: Floats
    intensity: Floats
    attributes: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        freeze(self, np.float64, "rt_seconds")
        freeze(self, np.int64, "offsets")
        for name in ("mz", "intensity"):
            single = np.asarray(getattr(self, name)).dtype.str[1:] == "f4"
            freeze(self, np.float32 if single else np.float64, name)
        self._check_layout()
        self._check_values()

    def _check_layout(self) -> None:
        if self.mz.ndim != 1 or self.mz.shape != self.intensity.shape:
            raise ValueError("a run needs one intensity for each m/z")
        if self.rt_seconds.ndim != 1 or self.offsets.shape != (len(self) + 1,):
            raise ValueError("a run needs one offset for each scan, and one more for the end")
        ends = self.offsets[0], self.offsets[-1]
        if ends != (0, len(self.mz)) or (np.diff(self.offsets) < 0).any():
            raise ValueError("a run's offsets must rise from 0 to its number of points")

    def _check_values(self) -> None:
        if (bad := np.flatnonzero(~np.isfinite(self.rt_seconds))).size:
            raise ValueError(f"scan {bad[0] + 1} has no valid time")
        if (bad := np.flatnonzero(np.diff(self.rt_seconds) < 0)).size:
            raise ValueError(f"scan {bad[0] + 2} is earlier than the scan before it")
        if not len(self.mz):
            return
        if not (self.mz.min() >= 0 and self.mz.max() <= MAX_MZ):
            scan = self._scan_of_first(~((self.mz >= 0) & (self.mz <= MAX_MZ)))
            raise ValueError(f"scan {scan} has an m/z outside 0 to {MAX_MZ:.0f}")
        if not (np.isfinite(self.intensity.min()) and np.isfinite(self.intensity.max())):
            scan = self._scan_of_first(~np.isfinite(self.intensity))
            raise ValueError(f"scan {scan} has an intensity that is not a number")

    def _scan_of_first(self, flagged: np.ndarray) -> int:
        return int(np.searchsorted(self.offsets, flagged.argmax(), side="right"))

    def __len__(self) -> int:
        return len(self.rt_seconds)

    def scan(self, index: int) -> Spectrum:
        """The spectrum of one scan, counted from 0."""
        index = range(len(self))[index]
        points = slice(self.offsets[index], self.offsets[index + 1])
        return Spectrum(self.mz[points], self.intensity[points])

    def total_ion_current(self) -> Floats:
        """The sum of each scan's intensities."""
        return self._reduce(np.add, self.intensity)

    def base_peak_intensity(self) -> Floats:
        """The strongest intensity of each scan."""
        return self._reduce(np.maximum, self.intensity)

    def ion_current(self, low_mz: float, high_mz: float) -> Floats:
        """The sum of each scan's intensities from `low_mz` up to, but not including, `high_mz`."""
        return self._reduce(np.add, self.intensity * ((self.mz >= low_mz) & (self.mz < high_mz)))

    def _reduce(self, operation: np.ufunc, values: Floats) -> Floats:
        reduced = np.zeros(len(self))
        filled = np.diff(self.offsets) > 0
        if filled.any():
            reduced[filled] = operation.reduceat(values, self.offsets[:-1][filled], dtype=float)
        return reduced
