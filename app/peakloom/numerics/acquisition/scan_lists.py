"""Cheap views of the masses that each scan lists."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from peakloom.model import Run
from peakloom.model.arrays import Integers, offsets_of
from peakloom.numerics.masses import nominal_mass

Flags = NDArray[np.bool_]

MOST_SELECTED_IONS = 64  # methods allow about 60 in a group
ABOVE_THRESHOLD = 3.0  # times the lowest reading: such an ion does not vanish by chance
FLOOR_SAMPLES = 20_000


def take_scans(run: Run, chosen: Flags) -> Run:
    if chosen.all():
        return run
    counts = np.diff(run.offsets)
    points = np.repeat(chosen, counts)
    return replace(
        run,
        rt_seconds=run.rt_seconds[chosen],
        offsets=offsets_of(counts[chosen]),
        mz=run.mz[points],
        intensity=run.intensity[points],
    )


def fingerprints(run: Run) -> NDArray[np.uint64]:
    """One number for each scan's list of nominal masses; 0 for an empty list."""
    masses = nominal_mass(run.mz)
    codes = _mass_codes(int(masses.max(initial=0)).bit_length())
    sums, filled = np.zeros(len(run), np.uint64), np.diff(run.offsets) > 0
    if filled.any():
        sums[filled] = np.add.reduceat(codes.take(masses), run.offsets[:-1][filled])
    return sums


@cache
def _mass_codes(bits: int) -> NDArray[np.uint64]:
    return np.random.default_rng(0).integers(1, 2**63, 1 << bits, np.uint64)


def stretches(flags: Flags) -> tuple[Integers, Integers]:
    """Where each unbroken stretch of true values starts, and where it has ended."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return edges[::2], edges[1::2]


def lowest_reading(run: Run) -> float:
    """About the detector's threshold."""
    readings = run.intensity[:: len(run.intensity) // FLOOR_SAMPLES + 1]
    return float(np.quantile(readings[readings > 0], 0.002)) if (readings > 0).any() else 0.0
