"""A first draft of a target, from a row of the table or an entry of a library."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from peakloom.analysis.targets.sheet import folded
from peakloom.model import Feature, LibraryEntry, Spectrum, Target, UsageError
from peakloom.numerics import nominal_mass, nominal_spectrum

QUALIFIERS = 2
LEAST_SHARE = 0.05  # of the base peak: a weaker ion's ratio is too noisy to check
COMMON_IONS = (18, 28, 32, 40, 44, 73, 74, 75, 147, 148, 149, 207, 281)  # air, silyl groups, bleed
COMMON_WEIGHT = 0.05


def target_for(compound: Feature | LibraryEntry, *, rt_seconds: float | None = None) -> Target:
    """With strong, heavy and uncommon ions. A row keeps its quantifier, and gives percentages.

    A library's percentages are another instrument's, so they are left to the standards.
    `rt_seconds` replaces its time, and is needed for an entry with neither a time nor an index.
    """
    is_row = isinstance(compound, Feature)
    name = compound.name or f"feature {getattr(compound, 'number', '')}"
    if not (rt_seconds or compound.rt_seconds or compound.ri):
        raise UsageError(f"The library gives {name} no time and no index. Give its time.")
    ions = _ranked_ions(compound.spectrum) if compound.spectrum else []
    quant_mz = getattr(compound, "quant_mz", None) or (ions[0][0] if ions else None)
    mass = int(nominal_mass(quant_mz or 0))
    height = next((height for mz, height in ions if mz == mass), None)
    qualifiers = [
        (mz, float(f"{100 * own / height:.3g}") if is_row and height else None)
        for mz, own in ions
        if abs(mz - mass) > 1  # an isotope says nothing that its own ion does not
    ]
    # An entry's index carries over to another method, where its time does not.
    seconds = rt_seconds or (compound.rt_seconds if is_row or not compound.ri else None)
    return Target(
        name=name,
        quant_mz=quant_mz and round(quant_mz, 4),
        rt_seconds=seconds and round(seconds, 2),
        ri=compound.ri and round(compound.ri, 1),
        qualifiers=tuple(qualifiers[:QUALIFIERS]),
    )


def _ranked_ions(spectrum: Spectrum) -> list[tuple[float, float]]:
    nominal = nominal_spectrum(spectrum)
    mz, heights = nominal.mz, nominal.intensity
    worth = heights * mz * np.where(np.isin(mz, COMMON_IONS), COMMON_WEIGHT, 1)
    strong = heights >= LEAST_SHARE * heights.max(initial=0)
    return [(float(mz[n]), float(heights[n])) for n in np.argsort(-worth) if strong[n]]


def extended(targets: Sequence[Target], more: Iterable[Target]) -> list[Target]:
    """One that is there already is passed over, and a namesake gets a number."""
    result = list(targets)
    for target in more:
        if any(replace(known, name=target.name) == target for known in result):
            continue
        names, name, count = {folded(known.name) for known in result}, target.name, 1
        while folded(name) in names:
            count += 1
            name = f"{target.name} ({count})"
        result.append(replace(target, name=name))
    return result
