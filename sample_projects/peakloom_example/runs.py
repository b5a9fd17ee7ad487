"""A simulated quadrupole GC-MS: from what elutes to the scans, and to an ANDI file."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr

from peakloom_example.compounds import Compound

# Siloxanes from the column, which grow as the oven heats.
BLEED_IONS = {73: 0.35, 96: 0.1, 133: 0.08, 191: 0.12, 207: 1.0, 208: 0.2, 209: 0.12, 281: 0.4}
# Argon and carbon dioxide, at a steady level.
AIR_IONS = {40: 0.15, 44: 0.1}
MASS_DEFECT_PER_MZ = 0.0005
MASS_JITTER = 0.03


@dataclass(frozen=True)
class Instrument:
    """Intensities are in counts. Those not above `threshold` are not recorded.

    A signal's noise has the variance `noise**2 + shot_noise**2 * signal`. `bleed` is the height
    of m/z 207 at the end of the run, and scales the rest of the background too.
    """

    first_seconds: float = 120.0
    last_seconds: float = 720.0
    scan_seconds: float = 0.25
    low_mz: int = 40
    high_mz: int = 350
    noise: float = 25.0
    shot_noise: float = 2.0
    threshold: float = 60.0
    bleed: float = 4000.0


@dataclass(frozen=True)
class Elution:
    """One compound in one run. `rt_seconds` is the apex; `area` is the base ion's, in counts x s.

    The shape is a Gaussian of `sigma_seconds` with an exponential tail of `tail_seconds`.
    """

    compound: Compound
    rt_seconds: float
    area: float
    sigma_seconds: float = 0.8
    tail_seconds: float = 0.0

    def profile(self, seconds: NDArray[np.float64]) -> NDArray[np.float64]:
        """The base ion's intensity at the given times, free of noise."""
        near_apex = np.linspace(0, 4 * self.sigma_seconds, 2001)
        apex_delay = near_apex[self._density(near_apex).argmax()]
        return self.area * self._density(seconds - self.rt_seconds + apex_delay)

    def _density(self, delay: NDArray[np.float64]) -> NDArray[np.float64]:
        sigma, tail = self.sigma_seconds, self.tail_seconds
        if tail < sigma / 100:
            exponent = -0.5 * (delay / sigma) ** 2 - np.log(sigma * np.sqrt(2 * np.pi))
        else:  # in logarithms, because either factor alone overflows far from the apex
            exponent = 0.5 * (sigma / tail) ** 2 - delay / tail - np.log(tail)
            exponent += log_ndtr(delay / sigma - sigma / tail)
        density: NDArray[np.float64] = np.exp(exponent)
        return density


@dataclass(frozen=True)
class Scans:
    """The fields of a `peakloom.Run`, so that `Run(**vars(scans))` makes one."""

    rt_seconds: NDArray[np.float64]
    offsets: NDArray[np.int64]
    mz: NDArray[np.float32]
    intensity: NDArray[np.float32]


def simulate_scans(
    elutions: Iterable[Elution], instrument: Instrument, rng: np.random.Generator
) -> Scans:
    seconds = np.arange(instrument.first_seconds, instrument.last_seconds, instrument.scan_seconds)
    masses = np.arange(instrument.low_mz, instrument.high_mz + 1)
    heating = np.linspace(0, 1, len(seconds))
    sources = [
        (AIR_IONS, np.full(len(seconds), instrument.bleed)),
        (BLEED_IONS, instrument.bleed * (0.05 + 0.95 * heating**4)),
        *((elution.compound.ions, elution.profile(seconds)) for elution in elutions),
    ]
    signal = np.zeros((len(seconds), len(masses)))
    for ions, profile in sources:
        for mz, intensity in ions.items():
            if instrument.low_mz <= mz <= instrument.high_mz:
                signal[:, mz - instrument.low_mz] += intensity * profile

    spread = np.sqrt(instrument.noise**2 + instrument.shot_noise**2 * signal)
    measured = np.round(signal + spread * rng.standard_normal(signal.shape))
    scan, column = np.nonzero(measured > instrument.threshold)
    exact = masses[column] * (1 + MASS_DEFECT_PER_MZ) + rng.normal(0, MASS_JITTER, len(column))
    return Scans(
        rt_seconds=seconds,
        offsets=np.searchsorted(scan, np.arange(len(seconds) + 1)),
        mz=exact.round(1).astype(np.float32),
        intensity=measured[scan, column].astype(np.float32),
    )


def write_andi(path: Path, scans: Scans) -> None:
    variables: dict[str, tuple[str, NDArray[Any]]] = {
        "scan_acquisition_time": ("scan_number", scans.rt_seconds),
        "scan_index": ("scan_number", scans.offsets[:-1].astype(np.int32)),
        "point_count": ("scan_number", np.diff(scans.offsets).astype(np.int32)),
        "mass_values": ("point_number", scans.mz),
        "intensity_values": ("point_number", scans.intensity),
    }
    # In memory, because the C library cannot spell every path on Windows.
    file = netCDF4.Dataset("simulated.cdf", "w", format="NETCDF3_CLASSIC", memory=1)
    file.setncatts(
        {
            "ms_template_revision": "1.0.1",
            "experiment_title": f"Simulated run {path.stem}",
            "experiment_type": "Centroided Mass Spectrum",
            "test_ionization_mode": "Electron Impact",
        }
    )
    file.createDimension("scan_number", len(scans.rt_seconds))
    file.createDimension("point_number", len(scans.mz))
    for name, (dimension, values) in variables.items():
        file.createVariable(name, values.dtype, (dimension,))[:] = values
    path.write_bytes(file.close())
