"""NIST MS Search's "Identity" match factor, from 0 to 999.5. Importing this module loads numba.

The formula is the one that the R package mssearchr uses. `prepare` spectra once, then score
any pairs of them with `match_factors`, or from another kernel with `match_factor`.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from peakloom import nominal_mass
from peakloom_plugins.compiled import Array, kernel

BASE_PEAK = 999  # intensities are whole numbers up to this
FAINT = 1  # an ion this weak counts only where the other spectrum has more
SAME_MASS = 1e-6  # the rounding error allowed on top of any tolerance


class Spectra(NamedTuple):
    """Spectrum `i` owns `offsets[i]:offsets[i + 1]`. `root` is the square root of intensity."""

    offsets: Array
    mz: Array
    root: Array


def prepare(spectra: Iterable[tuple[ArrayLike, ArrayLike]], *, nominal: bool = True) -> Spectra:
    """Scale pairs of m/z and intensities as NIST does. Ions of one mass add up.

    Unless `nominal`, masses stay as measured, to be matched within a tolerance.
    """
    masses, roots = [np.empty(0)], [np.empty(0)]
    for mz, intensity in spectra:
        mass, ion = np.unique(nominal_mass(mz) if nominal else mz, return_inverse=True)
        summed = np.bincount(ion, np.maximum(intensity, 0.0), len(mass))
        scaled = np.floor(summed / (summed.max(initial=0) or 1) * BASE_PEAK + 0.5)
        masses.append(mass[scaled > 0])
        roots.append(np.sqrt(scaled[scaled > 0]))
    offsets = np.cumsum([len(mass) for mass in masses])
    return Spectra(offsets, np.concatenate(masses), np.concatenate(roots))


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
        scores[n] = match_factor(a, first[n], b, second[n], tolerance, reverse)
    return scores


@kernel
def match_factor(
    a: Spectra, unknown: int, b: Spectra, reference: int, tolerance: float, reverse: bool
) -> float:
    """A squared cosine weighted by mass, blended with the agreement of neighbouring ions' ratios.

    Both spectra are walked in order of mass, from the higher of their lowest masses.
    """
    i, i_end = a.offsets[unknown], a.offsets[unknown + 1]
    j, j_end = b.offsets[reference], b.offsets[reference + 1]
    if i == i_end or j == j_end:
        return 0.0
    reach = tolerance + SAME_MASS
    lowest = max(a.mz[i], b.mz[j]) - reach
    product = own = other = agreement = masses = 0.0
    shared = ratios = 0
    last_ratio = 0.0  # of the shared ion before; 0 once an unshared ion has broken the chain
    while i < i_end or j < j_end:
        gap = np.inf if i == i_end else -np.inf if j == j_end else a.mz[i] - b.mz[j]
        if gap < -reach or (gap < 0 and i + 1 < i_end and abs(a.mz[i + 1] - b.mz[j]) < -gap):
            if a.root[i] > FAINT and a.mz[i] >= lowest:
                own += 0.0 if reverse else a.mz[i] * a.root[i] ** 2
                last_ratio = 0.0
            i += 1
        elif gap > reach or (gap > 0 and j + 1 < j_end and abs(b.mz[j + 1] - a.mz[i]) < gap):
            if b.root[j] > FAINT and b.mz[j] >= lowest:
                other += b.mz[j] * b.root[j] ** 2
                last_ratio = 0.0
            j += 1
        else:
            if max(a.root[i], b.root[j]) > FAINT:
                mass, ratio = (a.mz[i] + b.mz[j]) / 2, a.root[i] / b.root[j]
                product += mass * a.root[i] * b.root[j]
                own += mass * a.root[i] ** 2
                other += mass * b.root[j] ** 2
                shared += 1
                if last_ratio:
                    agreement += mass * min(ratio, last_ratio) / max(ratio, last_ratio)
                    masses += mass
                    ratios += 1
                last_ratio = ratio
            i, j = i + 1, j + 1
    if not product:
        return 0.0
    total = shared * product**2 / (own * other) + (ratios * agreement / masses if ratios else 0.0)
    return max(1000 * total / (shared + ratios) - 0.5, 0.0)
