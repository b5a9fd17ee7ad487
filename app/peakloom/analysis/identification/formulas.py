"""What a molecular formula says about a spectrum, and about its relatives."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache

import molmass
import numpy as np

CLUSTER = 12  # masses from the molecular ion up; enough for the main ions of Cl10 or Br5
MOST_ATOMS = 1000  # beyond any volatile compound, so the field holds something else
MONOVALENT = ("H", "F", "Cl", "Br", "I")


@dataclass(frozen=True, eq=False)
class Formula:
    """`mass` is nominal. `isotopes` are the heights from there up, with the largest at 1.

    `atoms` count deuterium as hydrogen. `series` is shared by homologues, such as CnH2nO2.
    """

    text: str
    atoms: Mapping[str, int]
    mass: int
    isotopes: np.ndarray
    series: str

    @property
    def unsaturation(self) -> float:
        """Rings and double bonds."""
        four, three, one = (
            sum(self.atoms.get(symbol, 0) for symbol in symbols)
            for symbols in (("C", "Si"), ("N", "P"), MONOVALENT)
        )
        return max(1 + four + (three - one) / 2, 0)


@lru_cache(maxsize=2**16)
def parse_formula(text: str | None) -> Formula | None:
    """None for what is no formula: libraries put all sorts of things in that field."""
    try:
        parsed = molmass.Formula(
            text or "", parse_groups=False, parse_oligos=False, parse_fractions=False
        )
        counts = {symbol: item.count for symbol, item in parsed.composition().items()}
    except (ValueError, KeyError, IndexError):
        return None
    counts.pop("e-", None)
    if not 0 < sum(counts.values()) <= MOST_ATOMS:
        return None
    atoms: dict[str, int] = {}
    mass, isotopes = 0, np.eye(1, CLUSTER)[0]
    for symbol, count in counts.items():
        element = symbol.lstrip("0123456789")
        atoms[element] = atoms.get(element, 0) + count
        if label := symbol.removesuffix(element):
            mass += count * int(label)
        else:
            mass += count * molmass.ELEMENTS[element].nominalmass
            isotopes = np.convolve(isotopes, _isotopes(element, count))[:CLUSTER]
    hill = "".join(_term(symbol, count) for symbol, count in counts.items())
    return Formula(hill, atoms, mass, isotopes / isotopes.max(), _series(atoms))


@lru_cache(maxsize=4096)
def _isotopes(symbol: str, count: int) -> np.ndarray:
    """From the commonest isotope up."""
    element = molmass.ELEMENTS[symbol]
    one = np.zeros(CLUSTER)
    for mass, isotope in element.isotopes.items():
        if 0 <= mass - element.nominalmass < CLUSTER:
            one[mass - element.nominalmass] = isotope.abundance
    pattern: np.ndarray = np.eye(1, CLUSTER)[0]
    for _ in range(count):
        pattern = np.convolve(pattern, one / one.sum())[:CLUSTER]
    return pattern


def _term(symbol: str, count: int) -> str:
    return (f"[{symbol}]" if symbol[0].isdigit() else symbol) + str(count) * (count > 1)


def _series(atoms: Mapping[str, int]) -> str:
    excess = atoms.get("H", 0) - 2 * atoms.get("C", 0)
    others = "".join(_term(s, n) for s, n in sorted(atoms.items()) if s not in ("C", "H"))
    return f"CnH2n{f'{excess:+d}' if excess else ''}{others}"
