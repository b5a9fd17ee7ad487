"""A rough retention index from a compound's structure, or failing that from its formula."""

from __future__ import annotations

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache

from peakloom.analysis.identification.formulas import Formula

# What each part adds on a non-polar column, and what a polar one adds to that. These are round
# estimates from simple series; they need only put compounds in order, within a carbon or so.
INCREMENTS = {
    "C": (100, 0),
    "O": (80, 60),
    "N": (150, 200),
    "S": (280, 150),
    "P": (200, 150),
    "Si": (-30, -60),
    "Cl": (230, 100),
    "Br": (320, 130),
    "I": (420, 150),
    "ring": (80, 60),
    "unsaturation": (5, 50),
    "branch": (-35, -10),
    "carbonyl": (110, 170),
    "hydroxyl": (190, 450),
    "acyloxy": (-70, -100),
    "amine": (100, 150),
}
# Without a structure, the parts that an oxygen or a unit of unsaturation brings on average.
USUAL_PARTS = {
    "O": {"carbonyl": 0.3, "hydroxyl": 0.2},
    "N": {"amine": 0.5},
    "unsaturation": {"ring": 0.25},
}
# Errors of the estimate beyond what the study's own scatter shows, in index units.
ERROR_OF_PART = {
    "N": 60,
    "S": 40,
    "P": 80,
    "Si": 40,
    "F": 20,
    "Cl": 25,
    "Br": 30,
    "I": 40,
    "ring": 30,
}
ERROR_OF_UNPLACED_ATOM = 50
ERROR_OF_OTHER_ELEMENT = 300
_TOKEN = re.compile(r"\[\d*([A-Za-z][a-z]?)([^]]*)\]|(Cl|Br|[BCNOPSFIbcnops])|(%\d\d|\d)|(.)")
_BONDS = {"=": 2, "#": 3, ".": 0}


@dataclass(frozen=True)
class Estimate:
    """The index is `plain` plus a share of `polar` that depends on the column."""

    plain: float
    polar: float
    error: float


@lru_cache(maxsize=2**16)
def estimate_index(formula: Formula, smiles: str | None) -> Estimate:
    parts: dict[str, float] = {**formula.atoms, "unsaturation": formula.unsaturation}
    unknown = formula.atoms.keys() - {"H", "F", *INCREMENTS}
    error = float(ERROR_OF_OTHER_ELEMENT * len(unknown))
    if (groups := _groups(smiles or "", formula.atoms.get("C", 0))) is not None:
        parts |= groups
    else:
        for source, usual in USUAL_PARTS.items():
            parts |= {part: share * parts.get(source, 0) for part, share in usual.items()}
        error += ERROR_OF_UNPLACED_ATOM * (parts.get("O", 0) + parts.get("N", 0)) ** 0.5
    plain, polar = (
        sum(steps[column] * parts.get(part, 0) for part, steps in INCREMENTS.items())
        for column in (0, 1)
    )
    return Estimate(
        plain, polar, error + sum(x * parts.get(p, 0) for p, x in ERROR_OF_PART.items())
    )


def _groups(smiles: str, carbons: int) -> Counter[str] | None:
    """None unless the text is a SMILES with so many carbons."""
    if (graph := _graph(smiles)) is None or sum(atom in "Cc" for atom in graph[0]) != carbons:
        return None
    atoms, bonds, rings = graph
    groups = Counter(ring=rings)
    for atom, own in zip(atoms, bonds, strict=True):
        heavy = {other: order for other, order in own.items() if atoms[other] != "H"}
        valence = sum(heavy.values())
        oxygens = sorted(order for other, order in heavy.items() if atoms[other] == "O")
        if atom == "C":
            groups["branch"] += max(len(heavy) - 2, 0) * (valence == len(heavy))
            groups["carbonyl"] += 2 in oxygens
            groups["acyloxy"] += oxygens[-2:] == [1, 2]
        groups["hydroxyl"] += atom == "O" and valence == 1 and atoms[next(iter(heavy))] != "N"
        groups["amine"] += atom == "N" and valence < 3
    return groups


def _graph(smiles: str) -> tuple[list[str], list[dict[int, int]], int] | None:
    """The atoms, each one's bonds with their orders, and the number of rings."""
    atoms: list[str] = []
    bonds: list[dict[int, int]] = []
    branches: list[int] = []
    opened: dict[str, tuple[int, int]] = {}
    last, order, rings = -1, 1, 0
    for bracketed, _, bare, ring, sign in _TOKEN.findall(smiles):
        if atom := bracketed or bare:
            atoms.append(atom)
            bonds.append({})
            if last >= 0 and order:
                bonds[last][len(atoms) - 1] = bonds[-1][last] = order
            last, order = len(atoms) - 1, 1
        elif last < 0:
            return None
        elif ring in opened:
            other, first_order = opened.pop(ring)
            bonds[last][other] = bonds[other][last] = max(order, first_order)
            order, rings = 1, rings + 1
        elif ring:
            opened[ring], order = (last, order), 1
        elif sign == "(":
            branches.append(last)
        elif sign == ")" and branches:
            last = branches.pop()
        elif sign in "=#.-:/\\":
            order = _BONDS.get(sign, 1)
        else:
            return None
    return (atoms, bonds, rings) if atoms and not (branches or opened) else None
