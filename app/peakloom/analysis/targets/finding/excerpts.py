"""Cutting each target's ion traces out of a run. A worker does this, for one run at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peakloom.analysis.checks.wording import at
from peakloom.model import Run
from peakloom.model.arrays import Floats
from peakloom.numerics import Acquisition
from peakloom.numerics.acquisition.scan_lists import lowest_reading
from peakloom.numerics.masses import BIN_BELOW

SCAN, SIM = "scan", "sim"
MARGIN_WIDTHS = 15  # beyond the window: room for a peak's tail, and for baseline behind it
WIDE_MARGINS = 4  # where the peak turns out to be much wider than the run's others
MOST_POINTS_IN_WIDTH = 24  # more add nothing to an area, so fast detectors' are averaged


@dataclass(frozen=True, kw_only=True)
class Search:
    """What to cut out. The peak is that of the sum of the first `summed` ions.

    The first `needed` ions must all have been followed. Without `ppm`, masses are nominal.
    """

    ions: tuple[float, ...]
    summed: int
    needed: int
    ppm: tuple[float | None, ...]
    window_seconds: float
    deuterated: bool = False


@dataclass(frozen=True, kw_only=True)
class RunOrder:
    """For one run: where each target is expected, or NaN, and what is known of its mass axis."""

    expected_seconds: Floats
    accurate: bool
    mass_offset_mz: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Excerpt:
    """Only scans that looked at the first ion. An ion that was not followed is NaN throughout.

    `threshold` is the least that the detector reports, and 0 if it reports everything.
    """

    rt_seconds: Floats
    intensity: Floats
    signal: str
    threshold: float

    def trace(self, summed: int) -> Floats:
        return np.asarray(np.nansum(self.intensity[:summed], axis=0, dtype=float))


def excerpts_of(
    searches: Sequence[Search],
    width_seconds: float,
    runs: Sequence[Run],
    order: RunOrder,
) -> list[Excerpt | str]:
    """For each search, an excerpt or the reason for none. Earlier `runs` are preferred."""
    sources = [_Source(run, order) for run in runs]
    found: list[Excerpt | str] = []
    for search, seconds in zip(searches, order.expected_seconds.tolist(), strict=True):
        if np.isnan(seconds):
            found.append("no ladder gives its index a time in this sample")
            continue
        source = max(sources, key=lambda source: source.fitness(search, seconds))
        found.append(source.excerpt(search, seconds, width_seconds))
    return found


class _Source:
    def __init__(self, run: Run, order: RunOrder) -> None:
        self._is_single = bool(len(run.mz)) and not run.mz.any()
        self._order = order
        self._acquisition = None if self._is_single else Acquisition.of(run)
        self._run = self._acquisition.run if self._acquisition else run
        self._threshold = 0.0 if self._is_single else lowest_reading(self._run)

    def _looked(self, ions: Sequence[float], seconds: Floats) -> np.ndarray:
        if self._acquisition:
            return self._acquisition.looked_at(np.add(ions, self._order.mass_offset_mz), seconds)
        return np.broadcast_to(np.equal(ions, 0)[:, None], (len(ions), len(seconds)))

    def fitness(self, search: Search, seconds: float) -> bool:
        return bool(self._looked(search.ions[: search.needed], np.array([seconds])).all())

    def excerpt(self, search: Search, seconds: float, width_seconds: float) -> Excerpt | str:
        margin = MARGIN_WIDTHS * width_seconds
        excerpt = self._cut(search, seconds, search.window_seconds + margin, width_seconds)
        if isinstance(excerpt, Excerpt) and _is_wide(excerpt, search, seconds, margin):
            reach = search.window_seconds + WIDE_MARGINS * margin
            return self._cut(search, seconds, reach, width_seconds)
        return excerpt

    def _cut(self, search: Search, seconds: float, reach: float, width: float) -> Excerpt | str:
        run = self._run
        first, end = np.searchsorted(run.rt_seconds, [seconds - reach, seconds + reach]).tolist()
        times = run.rt_seconds[first:end]
        looked = self._looked(search.ions, times)
        near = looked[0] & (np.abs(times - seconds) <= search.window_seconds)
        if np.count_nonzero(near) < 3:
            return self._why_not(search, seconds)
        points = slice(run.offsets[first], run.offsets[end])
        mz, readings = run.mz[points], run.intensity[points]
        intensity = np.empty((len(search.ions), len(times)), np.float32)
        for row, (low, high) in enumerate(map(self._limits, search.ions, search.ppm)):
            chosen = np.flatnonzero((mz >= low) & (mz < high))
            scans = np.searchsorted(run.offsets[first : end + 1], chosen + points.start, "right")
            intensity[row] = np.bincount(scans - 1, readings[chosen], len(times))
        nearest = np.where(near, np.abs(times - seconds), np.inf).argmin()
        intensity[~looked[:, nearest]] = np.nan
        # An ion that joins or leaves with a group would make a step in the sum.
        kept = looked[: search.summed][looked[: search.summed, nearest]].all(axis=0)
        times, intensity = _thinned(times[kept], intensity[:, kept], width)
        threshold = self._threshold if (intensity[0] == 0).any() else 0.0
        signal = self._signal_at(float(run.rt_seconds[first + nearest]))
        return Excerpt(rt_seconds=times, intensity=intensity, signal=signal, threshold=threshold)

    def _limits(self, mz: float, ppm: float | None) -> tuple[float, float]:
        if ppm and self._order.accurate:
            return mz * (1 - 1e-6 * ppm), mz * (1 + 1e-6 * ppm)
        low = int(mz + BIN_BELOW) - BIN_BELOW + self._order.mass_offset_mz
        return low, low + 1

    def _signal_at(self, seconds: float) -> str:
        groups = self._acquisition.groups if self._acquisition else ()
        begun = [group for group in groups if group.start_seconds <= seconds]
        return SIM if begun and begun[-1].ions else SCAN

    def _why_not(self, search: Search, seconds: float) -> str:
        times = self._run.rt_seconds
        if not len(self._run.mz):
            return "the run is empty"
        if not times[0] <= seconds <= times[-1]:
            span = f"{at(times[0])} to {at(times[-1])}"
            return f"{at(seconds)} is outside the run, which lasts from {span}"
        if self._acquisition is None:
            return "the run is of a single signal, with no masses: leave quant_mz empty"
        if not search.ions[0]:
            return "the run has mass spectra, so the target needs a quant_mz"
        if any(start < seconds < end for start, end in self._acquisition.gaps):
            return f"nothing was recorded at {at(seconds)}"
        group = [g for g in self._acquisition.groups if g.start_seconds <= seconds][-1]
        if group.follows(search.ions[0]):
            return f"too few scans lie near {at(seconds)}"
        if group.ions:
            return f"m/z {search.ions[0]:g} is not among the ions followed at {at(seconds)}"
        return (
            f"m/z {search.ions[0]:g} is outside the run's masses, {group.low_mz} to {group.high_mz}"
        )


def _is_wide(excerpt: Excerpt, search: Search, seconds: float, margin: float) -> bool:
    """Whether the highest point in the window is on a peak that takes up much of the margin."""
    trace, times = excerpt.trace(search.summed), excerpt.rt_seconds
    apex = np.where(np.abs(times - seconds) <= search.window_seconds, trace, -np.inf).argmax()
    low = np.flatnonzero(trace < (trace[apex] + trace.min()) / 2)
    edges = np.concatenate([[0], low, [len(trace) - 1]])
    after = max(int(np.searchsorted(edges, apex)), 1)
    return bool(times[edges[after]] - times[edges[after - 1]] > margin / 5)


def _thinned(times: Floats, intensity: Floats, width_seconds: float) -> tuple[Floats, Floats]:
    step = (times[-1] - times[0]) / max(len(times) - 1, 1)
    factor = min(int(width_seconds / MOST_POINTS_IN_WIDTH / (step or np.inf)), len(times) // 3)
    if factor < 2:
        return times, intensity
    whole = len(times) // factor * factor
    return (
        times[:whole].reshape(-1, factor).mean(axis=1),
        intensity[:, :whole].reshape(len(intensity), -1, factor).mean(axis=2),
    )
