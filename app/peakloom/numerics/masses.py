"""Nominal masses."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from peakloom.model import Spectrum
from peakloom.model.arrays import Integers

# Hydrogen puts organic ions above the whole number, so a bin runs from -0.35 to +0.65.
BIN_BELOW = 0.35


def nominal_mass(mz: ArrayLike) -> Integers:
    """The whole-number mass of each m/z, with the edge between bins at .65."""
    masses: Integers = np.floor(np.asarray(mz) + BIN_BELOW).astype(np.int32)
    return masses


def nominal_spectrum(spectrum: Spectrum) -> Spectrum:
    """The spectrum at nominal masses. Ions that share a bin add up, and empty bins are left out."""
    summed = np.bincount(nominal_mass(spectrum.mz), spectrum.intensity)
    masses = np.flatnonzero(summed > 0)
    return Spectrum(masses.astype(float), summed[masses].astype(float))
