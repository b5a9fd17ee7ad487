"""Scans that do not belong in the run's one series: interleaved ones, and blind ones."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from peakloom.model import Run
from peakloom.model.arrays import Integers, offsets_of
from peakloom.numerics.acquisition.scan_lists import (
    ABOVE_THRESHOLD,
    MOST_SELECTED_IONS,
    Flags,
    fingerprints,
    lowest_reading,
    stretches,
    take_scans,
)
from peakloom.numerics.masses import nominal_mass

LONGEST_CYCLE_SCANS = 8
LEAST_REPEATS = 16  # ions that flicker at the threshold never alternate for so long
LEAST_ZIGZAG_SCANS = 60  # noise turns at two scans in three, so hardly ever for so long
STEADY_SCANS = 4
STEADY_RATIO = 2.0
MANY_IONS = 6  # so many do not fall below the threshold all at once
LONGEST_DROPOUT_SCANS = 2


def is_single_signal(run: Run) -> bool:
    """As of GC-FID: every scan is one point, at m/z 0."""
    return 0 < len(run) == len(run.mz) and not run.mz.any()


def main_series(run: Run) -> tuple[Run, int]:
    """One scan for each cycle, and how many selected-ion scans were left out.

    Between full scans they are left out. Where they take turns among themselves, they are joined,
    as are scans that take turns between a low and a high range of masses.
    """
    if _has_two_windows(run):
        return _joined(run, np.arange(len(run)) % 2 == 0), 0
    period = _periods(run)
    if not period.any():
        return run, 0
    begins, left_out = np.ones(len(run), bool), period > 0
    for start, end in zip(*stretches(period > 0), strict=True):
        scan = start
        while end - start > LONGEST_CYCLE_SCANS and scan < end:
            begins[scan + 1 : min(scan + period[scan], end)] = False
            left_out[scan : min(scan + period[scan], end)] = False
            scan += period[scan]
    return _joined(take_scans(run, ~left_out), begins[~left_out]), int(left_out.sum())


def _has_two_windows(run: Run) -> bool:
    """Whether the odd scans and the even ones cover ranges of masses that do not overlap."""
    scans = np.flatnonzero(np.diff(run.offsets))
    odd = scans % 2 == 1
    if min(odd.sum(), (~odd).sum()) < LEAST_REPEATS:
        return False
    low, high = (each.reduceat(run.mz, run.offsets[scans]) for each in (np.minimum, np.maximum))
    return bool(high[odd].max() < low[~odd].min() or high[~odd].max() < low[odd].min())


def _periods(run: Run) -> Integers:
    """For a scan whose short list of masses keeps recurring, after how many scans; else 0."""
    counts, period = np.diff(run.offsets), np.zeros(len(run), int)
    short = (counts > 0) & (counts <= MOST_SELECTED_IONS)
    if not _lengths_recur(counts, short):
        return period
    prints = fingerprints(run)
    # A list that fills most of its cycle is the main series, with the others between.
    outnumbered = np.ones(len(run), bool)
    outnumbered[1:-1] = (prints[1:-1] != prints[:-2]) & (prints[1:-1] != prints[2:])
    for lag in range(2, LONGEST_CYCLE_SCANS + 1):
        recurs = (prints[lag:] == prints[:-lag]) & (short & outnumbered & (period == 0))[lag:]
        if np.count_nonzero(recurs) < LEAST_REPEATS:
            continue
        for phase in range(lag):
            starts, ends = stretches(recurs[phase::lag])
            for n in np.flatnonzero(ends - starts >= LEAST_REPEATS):
                period[phase + lag * starts[n] : phase + lag * ends[n] + 1 : lag] = lag
    # In a group too short to repeat often, or after a lost scan, the same list is known again.
    for known in np.unique(prints[period > 0]):
        same = (prints == known) & outnumbered
        period[same & (period == 0)] = period[same].max()
    return period


def _lengths_recur(counts: Integers, short: Flags) -> bool:
    """Lists cannot recur unless their lengths do, which costs far less to see."""
    for lag in range(2, LONGEST_CYCLE_SCANS + 1):
        recurs = (counts[lag:] == counts[:-lag]) & short[lag:]
        for span in (1, 2, 4, 8):  # each doubles the stretch, up to LEAST_REPEATS
            recurs = recurs[span * lag :] & recurs[: -span * lag]
        if recurs.any():
            return True
    return False


def _joined(run: Run, begins: Flags) -> Run:
    """Each cycle as one scan. A mass that several of its scans list is taken from the first."""
    if begins.all():
        return run
    counts = np.diff(run.offsets)
    scan, cycle = np.repeat(np.arange(len(run)), counts), np.repeat(np.cumsum(begins) - 1, counts)
    masses = nominal_mass(run.mz)
    _, first, same = np.unique(cycle * (masses.max() + 1) + masses, True, True)
    kept = scan == scan[first][same]
    return replace(
        run,
        rt_seconds=run.rt_seconds[begins],
        offsets=offsets_of(np.bincount(cycle[kept], minlength=begins.sum())),
        mz=run.mz[kept],
        intensity=run.intensity[kept],
    )


def blind_scans(run: Run) -> Flags:
    """Empty scans at which the signal stops short, as when the filament is off.

    Scans are also empty where nothing reaches the threshold, but then the signal fades into them.
    """
    base, blind = run.base_peak_intensity(), np.zeros(len(run), bool)
    if base.all() or not base.any() or is_single_signal(run):  # a signal may well rest at 0
        return blind
    strong = base > ABOVE_THRESHOLD * lowest_reading(run)
    ions = np.diff(np.append(0, np.cumsum(run.intensity > 0))[run.offsets])
    telling = strong | (ions >= MANY_IONS)

    def steady(first: int) -> bool:
        side = slice(max(first, 0), first + STEADY_SCANS)
        whole = np.count_nonzero(telling[side]) == STEADY_SCANS
        return bool(whole and base[side].max() < STEADY_RATIO * base[side].min())

    for start, end in zip(*stretches(base == 0), strict=True):
        inside = start > 0 and end < len(run) and strong[start - 1] and strong[end]
        dropout = inside and end - start <= LONGEST_DROPOUT_SCANS
        blind[start:end] = dropout or steady(start - STEADY_SCANS) or steady(end)
    return blind


def zigzags(run: Run) -> bool:
    """Whether the total signal goes up and down from scan to scan, far longer than noise would."""
    if is_single_signal(run):
        return False  # it has one kind of scan, and the mains may hum in it
    change = np.diff(run.total_ion_current())
    starts, ends = stretches(change[1:] * change[:-1] < 0)
    return bool((ends - starts >= LEAST_ZIGZAG_SCANS).any())
