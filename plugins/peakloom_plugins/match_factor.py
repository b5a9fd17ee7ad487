"""Spectra prepared for NIST's match factor, from 0 to 999.5. Importing this module loads numba.

`prepare` spectra once, then score any pairs of them with `match_factors`, or from another kernel
with `score_pair`.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from peakloom import match_factor, nominal_mass
from peakloom_plugins.compiled import Array, kernel

BASE_PEAK = 999  # intensities are whole numbers up to this
FULL_SCORE = 1000.0
SAME_MASS = 1e-6  # the rounding error allowed on top of any tolerance


class Spectra(NamedTuple):
    """Spectrum `i` owns `offsets[i]:offsets[i + 1]`."""

    offsets: Array
    mz: Array
    intensity: Array


def prepare(spectra: Iterable[tuple[ArrayLike, ArrayLike]], *, nominal: bool = True) -> Spectra:
    """Scale pairs of m/z and intensities as NIST does. Ions of one mass add up.

    Unless `nominal`, masses stay as measured, to be matched within a tolerance.
    """
    masses, heights = [np.empty(0)], [np.empty(0)]
    for mz, intensity in spectra:
        mass, ion = np.unique(nominal_mass(mz) if nominal else mz, return_inverse=True)
        summed = np.bincount(ion, np.maximum(intensity, 0.0), len(mass))
        scaled = np.floor(summed / (summed.max(initial=0) or 1) * BASE_PEAK + 0.5)
        masses.append(mass[scaled > 0])
        heights.append(scaled[scaled > 0])
    offsets = np.cumsum([len(mass) for mass in masses])
    return Spectra(offsets, np.concatenate(masses), np.concatenate(heights))


def match_factors(
    unknowns: Spectra,
    unknown: ArrayLike,
    references: Spectra,
    reference: ArrayLike,
    *,
    tolerance: float = 0.0,
    reverse: bool = False,
) -> Array:
    """The score of each `unknown` with its `reference`: positions that broadcast together.

    A `reverse` match does not hold it against the unknown that it has further ions.
    """
    first, second = np.broadcast_arrays(
        np.arange(len(unknowns.offsets) - 1)[np.asarray(unknown, np.int64)],
        np.arange(len(references.offsets) - 1)[np.asarray(reference, np.int64)],
    )
    scores = _score_pairs(
        unknowns, first.flatten(), references, second.flatten(), float(tolerance), reverse
    )
    return scores.reshape(first.shape)


@kernel
def _score_pairs(
    a: Spectra, first: Array, b: Spectra, second: Array, tolerance: float, reverse: bool
) -> Array:
    scores = np.empty(len(first))
    for n in range(len(first)):
        scores[n] = score_pair(a, first[n], b, second[n], tolerance, reverse)
    return scores


@kernel
def score_pair(
    a: Spectra, unknown: int, b: Spectra, reference: int, tolerance: float, reverse: bool
) -> float:
    """From the higher of their lowest masses, as the R package mssearchr compares them."""
    i, i_end = a.offsets[unknown], a.offsets[unknown + 1]
    j, j_end = b.offsets[reference], b.offsets[reference + 1]
    if i == i_end or j == j_end:
        return 0.0
    one, other = (a.mz[i:i_end], a.intensity[i:i_end]), (b.mz[j:j_end], b.intensity[j:j_end])
    reach = tolerance + SAME_MASS
    return FULL_SCORE * match_factor(one, other, max(a.mz[i], b.mz[j]) - reach, reach, reverse)
