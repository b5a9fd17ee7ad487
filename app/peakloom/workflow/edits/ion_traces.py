"""One ion's raw trace, from the one series of scans that the methods measure."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from weakref import ref

import numpy as np

from peakloom.model import PeakList, Run, Spectrum, Study
from peakloom.model.arrays import Floats, offsets_of
from peakloom.numerics.acquisition import Acquisition, MassGroup
from peakloom.numerics.acquisition.description import usable_scans
from peakloom.numerics.acquisition.scan_lists import MOST_SELECTED_IONS
from peakloom.numerics.acquisition.timing import GAP_CYCLES, cycle_seconds, gap_follows
from peakloom.numerics.masses import BIN_BELOW, nominal_mass
from peakloom.store.inputs import Inputs
from peakloom.store.results import StoredRuns

TILE_SECONDS = 10  # spans are rounded out to this, so that one reading serves several requests
CONTEXT_SCANS = 50  # to either side: enough to tell interleaved scans and rounded times
KEPT_BLOCKS = 256  # 70 MB, or twice that in double precision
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
    study: Study, column: int, mz: float | None, start: float, end: float, *, glance: bool = False
) -> IonTrace | None:
    """That of the total signal if `mz` is None. None if there are no scans around that time.

    A `glance` is only to be looked at: it gives 0, not NaN, beyond a full scan's range of masses.
    """
    if not (isinstance(study.runs, StoredRuns) and (key := signal_key(study, column))):
        return None
    tiles = math.floor(start / TILE_SECONDS), math.ceil(end / TILE_SECONDS)
    signal = _Signal(key, study.runs.inputs, ref(study.peak_lists), column)
    trace = _read(signal, mz, *(n * TILE_SECONDS for n in tiles), glance)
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
def _read(
    signal: _Signal, mz: float | None, start: float, end: float, glance: bool
) -> IonTrace | None:
    near = _scans_around(signal, start, end)
    if near is None or len(near) < 2 or len(run := usable_scans(near)[0]) < 2:
        return None
    masses = (0.0, math.inf) if mz is None else _masses(signal, run, mz)
    times, counts = run.rt_seconds, run.ion_current(*masses)
    if mz is not None and not (counts > 0).all() and not (glance and _is_full_scan(run)):
        counts[~_seen(signal, Acquisition.of(near), mz, counts)] = np.nan
    if (waits := np.diff(times)).max() <= GAP_CYCLES * waits.min():
        return IonTrace(times, counts, masses)
    places = np.flatnonzero(gap_follows(times, cycle_seconds(times))) + 1
    holes = (times[places - 1] + times[places]) / 2
    return IonTrace(np.insert(times, places, holes), np.insert(counts, places, np.nan), masses)


def _scans_around(signal: _Signal, start: float, end: float) -> Run | None:
    """Those of a span and its context. Only the blocks that hold them are read."""
    if not len(spans := _block_spans(signal)):
        return None
    first = min(int(spans[:, 1].searchsorted(start)), len(spans) - 1)
    last = max(int(spans[:, 0].searchsorted(end, "right")), first + 1)
    while True:
        blocks = [_block(signal, number) for number in range(first, last)]
        times = np.concatenate([block.rt_seconds for block in blocks])
        since, until = times.searchsorted([start, end]).tolist()
        earlier = since < CONTEXT_SCANS and first > 0
        later = len(times) - until < CONTEXT_SCANS and last < len(spans)
        if not (earlier or later):
            return _cut(blocks, since - CONTEXT_SCANS, until + CONTEXT_SCANS)
        first, last = first - earlier, last + later


def _cut(blocks: Sequence[Run], since: int, until: int) -> Run:
    """Scans are counted through all the blocks."""
    parts = []
    for block in blocks:
        first, last = (min(max(scan, 0), len(block)) for scan in (since, until))
        offsets = block.offsets[first : last + 1]
        points, counts = slice(offsets[0], offsets[-1]), offsets[1:] - offsets[:-1]
        times = block.rt_seconds[first:last]
        parts.append((times, counts, block.mz[points], block.intensity[points]))
        since, until = since - len(block), until - len(block)
    times, counts, mz, intensity = map(np.concatenate, zip(*parts, strict=True))
    return Run(rt_seconds=times, offsets=offsets_of(counts), mz=mz, intensity=intensity)


@lru_cache(maxsize=KEPT_BLOCKS)
def _block(signal: _Signal, number: int) -> Run:
    """The next row mostly lies in the same blocks."""
    return signal.inputs.block(signal.key, number)


@lru_cache(maxsize=2048)
def _block_spans(signal: _Signal) -> Floats:
    return np.array(signal.inputs.block_spans(signal.key), float)


def _is_full_scan(run: Run) -> bool:
    return int(np.count_nonzero(np.bincount(nominal_mass(run.mz)))) > MOST_SELECTED_IONS


def _seen(signal: _Signal, acquisition: Acquisition, mz: float, counts: Floats) -> np.ndarray:
    times = acquisition.run.rt_seconds
    seen: np.ndarray = acquisition.looked_at(mz, times)[0] | (counts > 0)
    # A few sparse scans need not show the whole range of masses that was scanned.
    for group in () if seen.all() else _groups(signal):
        seen |= (times >= group.start_seconds) & (times <= group.end_seconds) & group.follows(mz)
    return seen


@lru_cache(maxsize=2048)
def _groups(signal: _Signal) -> tuple[MassGroup, ...]:
    return Acquisition.of(signal.inputs.run(signal.key)).groups


def _masses(signal: _Signal, run: Run, mz: float) -> tuple[float, float]:
    """The processor's estimates take long to read, so they are only asked for where they matter."""
    at_edge = np.abs((shifted := run.mz + BIN_BELOW) - np.rint(shifted)) < EDGE_MZ
    low = float(nominal_mass(mz)) - BIN_BELOW
    if mz != round(mz) or run.intensity[at_edge].sum() > EDGE_SHARE * run.intensity.sum():
        estimates = (signal.peak_lists() or ())[signal.column].estimates
        if mz != round(mz) and (ppm := estimates.get("mass_tolerance_ppm", 0)) > 0:
            reach = STRAY_TOLERANCES * ppm * 1e-6 * mz
            return mz - reach, mz + reach
        low += estimates.get("mass_offset_mz", 0)
    return low, low + 1
