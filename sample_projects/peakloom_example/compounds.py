"""Invented compounds. No spectrum here was measured, and none identifies a real substance."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

CARBON_13_SHARE = 0.011
# Ions that many compounds have, so that neighbours interfere as they do in real runs.
COMMON_IONS = (41, 43, 45, 55, 73, 75, 77, 91, 103, 117, 147)
LEAST_INTENSITY = 0.002


@dataclass(frozen=True)
class Compound:
    """`ions` maps nominal m/z to intensity, with a base peak of 1."""

    name: str
    ions: Mapping[int, float]
    ri: float | None = None

    @property
    def base_mz(self) -> int:
        return max(self.ions, key=self.ions.__getitem__)


def invent_compound(rng: np.random.Generator, name: str, ri: float | None = None) -> Compound:
    """A few strong fragments and many weak ones, below a molecular ion that grows with `ri`."""
    mass = int(np.clip(0.17 * (ri or 1300) + rng.uniform(-25, 25), 150, 340))
    own = rng.choice(np.arange(50, mass - 14), size=rng.integers(12, 24), replace=False)
    fragments = {
        int(mz): rng.uniform(0.6, 1.0) * rank**-1.2 for rank, mz in enumerate(own, start=1)
    }
    for mz in rng.choice(COMMON_IONS, size=4, replace=False):
        fragments.setdefault(int(mz), rng.uniform(0.05, 0.5))
    fragments[mass] = rng.uniform(0.02, 0.2)
    return Compound(name, _with_isotopes(fragments), ri)


def alkane(carbons: int) -> Compound:
    """A straight chain: the alkyl series 43, 57, 71, 85..., alkenyl ions and the molecular ion."""
    fragments = {14 * carbons + 2: 0.6 / carbons}
    for length in range(3, carbons - 1):
        alkyl = {3: 0.8, 4: 1.0, 5: 0.65, 6: 0.42}.get(length, 0.13 * 0.72 ** (length - 7))
        fragments[14 * length + 1] = alkyl
        fragments[14 * length] = alkyl * (0.15 if length < 7 else 0.5)
        fragments[14 * length - 1] = alkyl * (0.5 if length == 3 else 0.2)
    return Compound(f"Simulated alkane C{carbons}", _with_isotopes(fragments), 100.0 * carbons)


def msp_record(compound: Compound) -> str:
    lines = [f"Name: {compound.name}"]
    if compound.ri is not None:
        lines.append(f"RI: {compound.ri:.1f}")
    lines += ["Comments: Simulated spectrum, not measured", f"Num Peaks: {len(compound.ions)}"]
    lines += [f"{mz} {round(999 * intensity)}" for mz, intensity in compound.ions.items()]
    return "\n".join(lines) + "\n\n"


def _with_isotopes(fragments: Mapping[int, float]) -> dict[int, float]:
    ions: defaultdict[int, float] = defaultdict(float)
    for mz, intensity in fragments.items():
        ions[mz] += intensity
        ions[mz + 1] += intensity * CARBON_13_SHARE * (mz // 14)  # a carbon for each CH2
    base = max(ions.values())
    return {mz: ions[mz] / base for mz in sorted(ions) if ions[mz] / base >= LEAST_INTENSITY}
