"""The masses that a method followed, which may change along the run."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray

from peakloom.model import Run
from peakloom.model.arrays import Integers
from peakloom.numerics.acquisition.scan_lists import (
    ABOVE_THRESHOLD,
    MOST_SELECTED_IONS,
    Flags,
    fingerprints,
    lowest_reading,
)
from peakloom.numerics.acquisition.series import is_single_signal
from peakloom.numerics.masses import nominal_mass

LEAST_GROUP_SCANS = 5
LASTING_SHARE = 0.8  # of a selected-ion run's lists last that long; a full scan's mostly flicker
WITNESS_SCANS = 8  # to either side of a switch: a power of two
LEAST_WITNESSES = 2
STEADY_RATIO = 2.0
FILLED_SHARE = 0.8  # of a group's ions are in most of its scans


@dataclass(frozen=True, kw_only=True)
class MassGroup:
    """From the time of one scan to that of another: selected `ions`, or else a range of masses.

    All masses are nominal. A range is that of the readings, so the method's may be wider.
    """

    start_seconds: float
    end_seconds: float
    low_mz: int
    high_mz: int
    ions: tuple[int, ...] | None = None

    def follows(self, mz: ArrayLike) -> Flags:
        masses = nominal_mass(mz)
        if self.ions is not None:
            return np.isin(masses, self.ions)
        return (masses >= self.low_mz) & (masses <= self.high_mz)


def find_groups(run: Run) -> tuple[MassGroup, ...]:
    if not len(run.mz):
        return ()
    if is_single_signal(run):
        start, end = run.rt_seconds[[0, -1]].tolist()
        return (MassGroup(start_seconds=start, end_seconds=end, low_mz=0, high_mz=0, ions=(0,)),)
    masses = nominal_mass(run.mz)
    listed, abrupt = _list_changes(run), _abrupt_changes(run, masses)
    switches = sorted({*listed, *abrupt})
    # Where ions stop though the list stays the same, a converter has filled in zeros.
    real = run.intensity > 0 if set(abrupt) - set(listed) else None

    def describe(first: int, end: int) -> tuple[MassGroup, Integers]:
        """Also the masses that are in most of its scans."""
        points = slice(run.offsets[first], run.offsets[end])
        used = slice(None) if real is None or not real[points].any() else real[points]
        counts = np.bincount(masses[points][used])
        ions, steady = np.flatnonzero(counts), np.flatnonzero(counts > (end - first) / 2)
        selected = 0 < len(ions) <= MOST_SELECTED_IONS and len(steady) >= FILLED_SHARE * len(ions)
        # A blank's full scans may hold a few steady ions too, but their masses jitter.
        selected = selected and bool(switches or len(np.unique(run.mz[points])) < 1.5 * len(ions))
        listed_masses = ions if len(ions) else masses
        group = MassGroup(
            start_seconds=float(run.rt_seconds[first]),
            end_seconds=float(run.rt_seconds[end - 1]),
            low_mz=int(listed_masses.min()),
            high_mz=int(listed_masses.max()),
            ions=tuple(ions.tolist()) if selected else None,
        )
        return group, steady

    parts = [describe(first, end) for first, end in pairwise([0, *switches, len(run)])]
    real_switches = [
        switch for switch, pair in zip(switches, pairwise(parts), strict=True) if _differ(*pair)
    ]
    if real_switches != switches:
        parts = [describe(first, end) for first, end in pairwise([0, *real_switches, len(run)])]
    return tuple(group for group, _ in parts)


def _differ(earlier: tuple[MassGroup, Integers], later: tuple[MassGroup, Integers]) -> bool:
    """The steep front of a large peak starts ions abruptly too, but it changes no range."""
    if earlier[0].ions or later[0].ions:
        return True
    return not (earlier[0].follows(later[1]).all() and later[0].follows(earlier[1]).all())


def _list_changes(run: Run) -> list[int]:
    """The scans that begin a group, in a run whose scans list every ion that was followed."""
    # Lists change at least where their lengths do, which rules out most full scans at little cost.
    steady = np.diff(np.flatnonzero(np.diff(np.diff(run.offsets), prepend=-1, append=-1)))
    most = (steady // LEAST_GROUP_SCANS).sum()
    if most < LASTING_SHARE * (most + np.count_nonzero(steady < LEAST_GROUP_SCANS)):
        return []
    prints = fingerprints(run)
    starts = np.append(0, np.flatnonzero(prints[1:] != prints[:-1]) + 1)
    lasting = np.diff(starts, append=len(run)) >= LEAST_GROUP_SCANS
    if not prints.all() or lasting.mean() < LASTING_SHARE:
        return []
    starts = starts[lasting]
    return list(starts[1:][prints[starts[1:]] != prints[starts[:-1]]].tolist())


def _abrupt_changes(run: Run, masses: Integers) -> list[int]:
    """The scans at which steady ions, well above the threshold, start or have stopped."""
    if len(run) <= 2 * WITNESS_SCANS:
        return []
    counts = np.diff(run.offsets)
    # A short list that never changes is of selected ions, whose lowest reading is no threshold.
    fixed = counts.min() == counts.max() <= MOST_SELECTED_IONS
    least, width = 0 if fixed else lowest_reading(run), 8 * (int(masses.max()) // 8 + 1)
    places = np.repeat(np.arange(len(run)) * width, counts) + masses
    always = _throughout(_presence(places, width, run.intensity > ABOVE_THRESHOLD * least))
    never = _throughout(~_presence(places, width, run.intensity > 0))
    stopped = always[:-WITNESS_SCANS] & never[WITNESS_SCANS:]
    started = never[:-WITNESS_SCANS] & always[WITNESS_SCANS:]
    switches = []
    changes = np.bitwise_count(stopped | started).sum(axis=1)
    for first in np.flatnonzero(changes >= LEAST_WITNESSES).tolist():
        witnesses = _count_steady(run, masses, first, stopped[first])
        witnesses += _count_steady(run, masses, first + WITNESS_SCANS, started[first])
        if witnesses >= LEAST_WITNESSES:
            switches.append(first + WITNESS_SCANS)
    return switches


def _presence(places: Integers, width: int, chosen: Flags) -> NDArray[np.uint8]:
    """For each scan, a bit for each of `width` masses. `places` number the points' bits."""
    present = np.zeros((places[-1] // width + 1) * width, bool)
    present[places if chosen.all() else places.compress(chosen)] = True
    return np.packbits(present).reshape(-1, width // 8)


def _throughout(bits: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The bits that stay set for `WITNESS_SCANS` from each scan on."""
    span = 1
    while span < WITNESS_SCANS:
        bits, span = bits[:-span] & bits[span:], 2 * span
    return bits


def _count_steady(run: Run, masses: Integers, first: int, bits: NDArray[np.uint8]) -> int:
    points = slice(run.offsets[first], run.offsets[first + WITNESS_SCANS])
    scan = np.repeat(np.arange(WITNESS_SCANS), np.diff(run.offsets[first:][: WITNESS_SCANS + 1]))
    chosen, width = np.unpackbits(bits).astype(bool), 8 * len(bits)
    block = np.bincount(scan * width + masses[points], run.intensity[points], WITNESS_SCANS * width)
    readings = block.reshape(-1, width)[:, chosen]
    return int(np.count_nonzero(readings.max(axis=0) < STEADY_RATIO * readings.min(axis=0)))
