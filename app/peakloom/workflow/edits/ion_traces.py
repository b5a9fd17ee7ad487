"""One ion's raw trace, from the one series of scans that the methods measure."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from weakref import ref

import numpy as np

from peakloom.model import PeakList, Run, Spectrum, Study
from peakloom.model.arrays import Floats
from peakloom.numerics.acquisition import Acquisition, MassGroup
from peakloom.numerics.acquisition.scan_lists import take_scans
from peakloom.numerics.masses import BIN_BELOW, nominal_mass
from peakloom.store.inputs import Inputs
from peakloom.store.results import StoredRuns

TILE_SECONDS = 10  # spans are rounded out to this, so that one reading serves several requests
CONTEXT_SCANS = 50  # to either side: enough to tell interleaved scans and rounded times
STRAY_TOLERANCES = 2.5  # how far the readings of an accurate mass lie from it
EDGE_MZ, EDGE_SHARE = 0.25, 0.3  # so much signal so near the bins' edges: the mass axis may be off


@dataclass(frozen=True, eq=False)
class IonTrace:
    """`counts` are NaN where the instrument did not look. `masses` is the range that they sum."""

    seconds: Floats
    counts: Floats
    masses: tuple[float, float]

    def at(self, seconds: Floats) -> Floats:
        return np.asarray(np.interp(seconds, self.seconds, self.counts, np.nan, np.nan))

    def between(self, start: float, end: float) -> IonTrace:
        """With a scan beyond either time, so that a line through them reaches both."""
        first, last = np.searchsorted(self.seconds, [start, end])
        scans = slice(max(first - 1, 0), last + 1)
        return IonTrace(self.seconds[scans], self.counts[scans], self.masses)


@dataclass(frozen=True)
class _Signal:
    """Its key is a hash of its content, so what was read of it holds for any result.

    The caches keep it, and must not keep a study's peak lists with it.
    """

    key: str
    inputs: Inputs = field(compare=False)
    peak_lists: ref[Sequence[PeakList]] = field(compare=False)
    column: int = field(compare=False)


def signal_key(study: Study, column: int) -> str | None:
    return study.runs.keys[column] if isinstance(study.runs, StoredRuns) else None


def read_trace(
    study: Study, column: int, mz: float | None, start: float, end: float
) -> IonTrace | None:
    """That of the total signal if `mz` is None. None if there are no scans around that time."""
    if not (isinstance(study.runs, StoredRuns) and (key := signal_key(study, column))):
        return None
    tiles = math.floor(start / TILE_SECONDS), math.ceil(end / TILE_SECONDS)
    signal = _Signal(key, study.runs.inputs, ref(study.peak_lists), column)
    trace = _read(signal, mz, *(n * TILE_SECONDS for n in tiles))
    part = trace and trace.between(start, end)
    return part if part and len(part.seconds) > 1 else None


def read_spectrum(study: Study, column: int, seconds: float, background: float) -> Spectrum | None:
    """The scan at one time less that at another, at nominal masses."""
    if not (isinstance(study.runs, StoredRuns) and (key := signal_key(study, column))):
        return None
    first, last = sorted((seconds, background))
    run = study.runs.inputs.run(key, first - TILE_SECONDS, last + TILE_SECONDS)
    if len(run) < 2 or not len((run := Acquisition.of(run).run).mz):
        return None
    top, foot = (run.scan(int(np.abs(run.rt_seconds - t).argmin())) for t in (seconds, background))
    counts = np.bincount(
        nominal_mass(np.append(top.mz, foot.mz)), np.append(top.intensity, -foot.intensity)
    )
    masses = np.flatnonzero(counts > 0)
    return Spectrum(masses.astype(float), counts[masses].astype(float)) if len(masses) else None


@lru_cache(maxsize=512)
def _read(signal: _Signal, mz: float | None, start: float, end: float) -> IonTrace | None:
    blocks = signal.inputs.run(signal.key, start - TILE_SECONDS, end + TILE_SECONDS)
    first, last = np.searchsorted(blocks.rt_seconds, [start, end])
    scan = np.arange(len(blocks))
    near = take_scans(blocks, (scan >= first - CONTEXT_SCANS) & (scan < last + CONTEXT_SCANS))
    if len(near) < 2 or len((acquisition := Acquisition.of(near)).run) < 2:
        return None
    run, masses = acquisition.run, (0.0, math.inf)
    if mz is not None:
        masses = _masses(signal, run, mz)
    times, counts = run.rt_seconds, run.ion_current(*masses)
    if mz is not None and not (seen := acquisition.looked_at(mz, times)[0] | (counts > 0)).all():
        # A few sparse scans need not show the whole range of masses that was scanned.
        for group in _groups(signal):
            seen |= (
                (times >= group.start_seconds) & (times <= group.end_seconds) & group.follows(mz)
            )
        counts[~seen] = np.nan
    holes = np.array([sum(gap) / 2 for gap in acquisition.gaps])
    places = np.searchsorted(times, holes)
    return IonTrace(np.insert(times, places, holes), np.insert(counts, places, np.nan), masses)


@lru_cache(maxsize=2048)
def _groups(signal: _Signal) -> tuple[MassGroup, ...]:
    return Acquisition.of(signal.inputs.run(signal.key)).groups


def _masses(signal: _Signal, run: Run, mz: float) -> tuple[float, float]:
    """The processor's estimates take long to read, so they are only asked for where they matter."""
    at_edge = np.abs((run.mz + BIN_BELOW + 0.5) % 1 - 0.5) < EDGE_MZ
    low = float(nominal_mass(mz)) - BIN_BELOW
    if mz != round(mz) or run.intensity[at_edge].sum() > EDGE_SHARE * run.intensity.sum():
        estimates = (signal.peak_lists() or ())[signal.column].estimates
        if mz != round(mz) and (ppm := estimates.get("mass_tolerance_ppm", 0)) > 0:
            reach = STRAY_TOLERANCES * ppm * 1e-6 * mz
            return mz - reach, mz + reach
        low += estimates.get("mass_offset_mz", 0)
    return low, low + 1
