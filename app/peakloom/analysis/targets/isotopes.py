"""An ion's natural isotope pattern, and the correction of a measured cluster for it."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

import molmass
import numpy as np

from peakloom.model import Isotopologues, Target
from peakloom.model.arrays import Floats

NATURAL_TAIL = 2  # masses above the fully labelled ion that still hold much of Si, S or Cl
MOST_ATOMS = 1000


@cache
def atoms_of(formula: str) -> Mapping[str, int]:
    """By symbol, which is such as `13C` for a fixed label. Raises ValueError with the cause."""
    try:
        parsed = molmass.Formula(
            formula, parse_groups=False, parse_oligos=False, parse_fractions=False
        )
        atoms = {symbol: int(item.count) for symbol, item in parsed.composition().items()}
    except (ValueError, KeyError, IndexError) as error:
        cause = str(error).partition("\n")[0]
        raise ValueError(f"{formula!r} is no formula ({cause})") from None
    atoms.pop("e-", None)
    if not 0 < sum(atoms.values()) <= MOST_ATOMS:
        raise ValueError(f"{formula!r} is not the formula of an ion")
    return atoms


def element_of(isotope: str) -> str:
    return isotope.lstrip("0123456789")


def masses_of(formula: str) -> tuple[int, float]:
    """The nominal and the exact mass, with each element's lightest isotope."""
    nominal, exact = 0, 0.0
    for symbol, count in atoms_of(formula).items():
        isotopes = molmass.ELEMENTS[element_of(symbol)].isotopes
        number = int(symbol.removesuffix(element_of(symbol)) or min(isotopes))
        nominal, exact = nominal + count * number, exact + count * isotopes[number].mass
    return nominal, exact


def labelled_atoms(target: Target, tracer: str) -> int:
    """As listed, or else all of the tracer's element."""
    return target.tracer_atoms or atoms_of(target.formula or "").get(element_of(tracer), 0)


def cluster_of(target: Target, tracer: str) -> tuple[float, ...]:
    assert target.quant_mz is not None
    shifts = range(labelled_atoms(target, tracer) + NATURAL_TAIL + 1)
    return tuple(target.quant_mz + shift for shift in shifts)


def correction_matrix(formula: str, atoms: int, tracer: str, purity: float) -> Floats:
    """`[shift, labelled atoms]`: the cluster that each number of labelled atoms gives."""
    element, counts = element_of(tracer), dict(atoms_of(formula))
    counts[element] = counts.get(element, 0) - atoms
    rest: Floats = np.ones(1)
    for symbol, count in counts.items():
        rest = _with(rest, _natural(symbol), count)
    columns = [
        _with(_with(rest, _natural(element), atoms - n), np.array([1 - purity, purity]), n)
        for n in range(atoms + 1)
    ]
    return np.array([np.pad(column, (0, atoms))[: atoms + 1] for column in columns]).T


def _natural(symbol: str) -> Floats:
    if symbol != element_of(symbol):
        return np.ones(1)
    isotopes = molmass.ELEMENTS[symbol].isotopes
    shifts = [number - min(isotopes) for number in isotopes]
    return np.bincount(shifts, [one.abundance for one in isotopes.values()]).astype(float)


def _with(pattern: Floats, atom: Floats, count: int) -> Floats:
    for _ in range(count):
        pattern = np.convolve(pattern, atom)
    return pattern


def isotopologues_of(target: Target, area: Floats, tracer: str, purity: float) -> Isotopologues:
    """`area[sample, shift]` is NaN where a mass was not followed, or there is no peak.

    Least squares with no negative fractions, over M+0 to M+n. Where the method stopped short of
    M+n, the fractions are those among the molecules that it could see.
    """
    from scipy.optimize import nnls  # slow to load

    assert target.formula is not None
    atoms, found = labelled_atoms(target, tracer), ~np.isnan(area[:, 0])
    # The natural tail counts only as far as every sample has it, so that all sums are alike.
    tail = np.cumprod(~np.isnan(area[found, atoms + 1 :]).any(axis=0)).sum()
    area = area[:, : atoms + 1 + tail].clip(0)
    total = np.where(found, np.nansum(area, axis=1), np.nan)
    measured = area / np.where(total > 0, total, np.nan)[:, None]
    matrix = correction_matrix(target.formula, atoms, tracer, purity)
    corrected = np.full(area.shape, np.nan)
    for sample in np.flatnonzero(total > 0):
        seen = np.flatnonzero(np.cumprod(~np.isnan(area[sample, : atoms + 1])))
        amounts = nnls(matrix[np.ix_(seen, seen)], measured[sample, seen])[0]
        corrected[sample, seen] = amounts / (amounts.sum() or np.nan)
        corrected[sample, atoms + 1 :] = 0
    return Isotopologues(
        mz=np.array(cluster_of(target, tracer)[: area.shape[1]]),
        area=area,
        measured=measured,
        corrected=corrected,
        enrichment=corrected @ np.arange(area.shape[1]) / (atoms or np.nan),
        total_area=total,
    )
