"""Whether a run's masses are accurate, and how far they scatter from scan to scan."""

from __future__ import annotations

import numpy as np

from peakloom import Run, nominal_mass
from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.masses import tolerance_for

ACCURATE_SCATTER = 2e-5  # unit-mass instruments jitter ten times more than this, relative to m/z
LEAST_PAIRS = 5
MOST_PAIRS = 200  # of scans
STRONGEST = 10  # ions of each: fainter ones may have no partner in the next scan
SAME_UNIT = 0.3
MEDIAN_STEP_DEVIATIONS = 0.954  # of the difference between two readings


def accurate_tolerance(run: Run) -> float | None:
    """The share of its mass by which one ion's readings may differ; None for unit masses."""
    if not has_accurate_masses(run):
        return None
    filled = np.diff(run.offsets) > 0
    pairs = np.flatnonzero(filled[:-1] & filled[1:])
    steps = [np.empty(0)]
    for scan in pairs[:: len(pairs) // MOST_PAIRS + 1].tolist():
        first, second, end = run.offsets[scan : scan + 3]
        mz = run.mz[first:second][np.argsort(-run.intensity[first:second])[:STRONGEST]]
        step = np.abs(mz[:, None].astype(float) - run.mz[second:end]).min(axis=1)
        steps.append((step / np.maximum(mz, 1))[step < SAME_UNIT])
    known = np.concatenate(steps)
    return tolerance_for(float(np.median(known)) / MEDIAN_STEP_DEVIATIONS if len(known) else 0.0)


def has_accurate_masses(run: Run) -> bool:
    """True if the base peak keeps its m/z from scan to scan, and not for having been rounded."""
    base = _base_masses(run.mz, run.intensity, run.offsets)
    same = (nominal_mass(base[1:]) == nominal_mass(base[:-1])) & (base[1:] > 0)
    base, jitter = base[1:][same], np.abs(np.diff(base))[same] / base[1:][same]
    if len(base) < LEAST_PAIRS or np.mean(np.abs(base - base.round(2)) < 1e-4) > 0.5:
        return False
    moved = jitter[jitter > 0]
    return bool(len(moved) < 0.02 * len(base) or np.quantile(moved, 0.25) < ACCURATE_SCATTER)


@kernel
def _base_masses(mz: Array, intensity: Array, offsets: Array) -> Array:
    base = np.zeros(len(offsets) - 1)
    for scan in range(len(base)):
        top = 0.0
        for point in range(offsets[scan], offsets[scan + 1]):
            if intensity[point] > top:
                base[scan], top = mz[point], intensity[point]
    return base
