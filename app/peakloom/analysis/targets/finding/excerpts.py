"""Cutting each target's ion traces out of a run. A worker does this, for one run at a time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peakloom.analysis.checks.wording import at
from peakloom.analysis.targets.finding.noise import Calm
from peakloom.analysis.targets.finding.searches import RunOrder, Search
from peakloom.kernels.compiler import kernel
from peakloom.model import Run
from peakloom.model.arrays import Floats, Integers
from peakloom.numerics import Acquisition
from peakloom.numerics.acquisition.scan_lists import lowest_reading
from peakloom.numerics.masses import BIN_BELOW

SCAN, SIM = "scan", "sim"
MARGIN_WIDTHS = 15  # beyond the window: room for a peak's tail, and for baseline behind it
WIDE_MARGINS = 4  # where the peak turns out to be much wider than the run's others
LEAST_SCANS = 3
MOST_POINTS_IN_WIDTH = 24  # more add nothing to an area, so fast detectors' are averaged


@dataclass(frozen=True, eq=False, kw_only=True)
class Excerpt:
    """Only scans that looked at the first ion. An ion that was not followed is NaN throughout.

    `threshold` is the least that the detector reports, and 0 if it reports everything.
    `most_noise` is what the rest of the run allows for it.
    """

    rt_seconds: Floats
    intensity: Floats
    signal: str
    threshold: float
    most_noise: float = np.inf

    def trace(self, summed: int) -> Floats:
        if summed == 1:  # the first ion was always followed
            return np.array(self.intensity[0], float)
        return np.asarray(np.nansum(self.intensity[:summed], axis=0, dtype=float))


def excerpts_of(
    searches: Sequence[Search],
    width_seconds: float,
    runs: Sequence[Run],
    order: RunOrder,
) -> list[Excerpt | str]:
    """For each search, an excerpt or the reason for none. Earlier `runs` are preferred."""
    sources = [_Source(run, order, width_seconds) for run in runs]
    found: list[Excerpt | str] = []
    for search, seconds in zip(searches, order.expected_seconds.tolist(), strict=True):
        if np.isnan(seconds):
            found.append("no ladder gives its index a time in this sample")
            continue
        fit = (source for source in sources if source.follows(search, seconds))
        source = next(fit, sources[0]) if len(sources) > 1 else sources[0]
        found.append(source.excerpt(search, seconds, width_seconds))
    return found


class _Source:
    def __init__(self, run: Run, order: RunOrder, width: float) -> None:
        self._is_single = bool(len(run.mz)) and not run.mz.any()
        self._order = order
        self._acquisition = None if self._is_single else Acquisition.of(run)
        self._run = self._acquisition.run if self._acquisition else run
        self._threshold = 0.0 if self._is_single else lowest_reading(self._run)
        self._calm = None
        if self._is_single and len(run.mz) == len(run) and (lasts := float(np.ptp(run.rt_seconds))):
            _, (trace,) = _thinned(run.rt_seconds, run.intensity[None].astype(float), width)
            self._calm = Calm(trace, width * len(trace) / lasts)

    def _looked(self, ions: Sequence[float], seconds: Floats) -> np.ndarray:
        if self._acquisition:
            return self._acquisition.looked_at(np.add(ions, self._order.mass_offset_mz), seconds)
        return np.broadcast_to(np.equal(ions, 0)[:, None], (len(ions), len(seconds)))

    def follows(self, search: Search, seconds: float) -> bool:
        return bool(self._looked(search.ions[: search.needed], np.array([seconds])).all())

    def excerpt(self, search: Search, seconds: float, width_seconds: float) -> Excerpt | str:
        margin = MARGIN_WIDTHS * width_seconds
        excerpt = self._cut(search, seconds, search.window_seconds + margin, width_seconds)
        if isinstance(excerpt, str):
            return excerpt
        trace = excerpt.trace(search.summed)
        if _highest_width(excerpt.rt_seconds, trace, seconds, search.window_seconds) > margin / 5:
            reach = search.window_seconds + WIDE_MARGINS * margin
            return self._cut(search, seconds, reach, width_seconds)
        return excerpt

    def _cut(self, search: Search, seconds: float, reach: float, width: float) -> Excerpt | str:
        run = self._run
        first, end = np.searchsorted(run.rt_seconds, [seconds - reach, seconds + reach]).tolist()
        times = run.rt_seconds[first:end]
        looked = self._looked(search.ions, times)
        nearest = _nearest(times, looked[0].copy(), seconds, search.window_seconds)
        if nearest < 0:
            return self._why_not(search, seconds)
        limits = np.array(list(map(self._limits, search.ions, search.ppm)), run.mz.dtype)
        intensity = _ion_traces(run.offsets[first : end + 1], run.mz, run.intensity, limits)
        if not looked.all():
            intensity[~looked[:, nearest]] = np.nan
            # An ion that joins or leaves with a group would make a step in the sum.
            kept = looked[: search.summed][looked[: search.summed, nearest]].all(axis=0)
            times, intensity = times[kept], intensity[:, kept]
        times, intensity = _thinned(times, intensity, width)
        threshold = self._threshold if not intensity[0].all() else 0.0
        signal = self._signal_at(float(run.rt_seconds[first + nearest]))
        return Excerpt(
            rt_seconds=times,
            intensity=intensity,
            signal=signal,
            threshold=threshold,
            most_noise=self._calm.most_noise(intensity[0].astype(float)) if self._calm else np.inf,
        )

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


@kernel()
def _nearest(times: Floats, looked: np.ndarray, seconds: float, window: float) -> int:
    """Among the scans that looked, or -1 if too few of them are in the window."""
    nearest, count = -1, 0
    for n in range(len(times)):
        if looked[n] and abs(times[n] - seconds) <= window:
            if not count or abs(times[n] - seconds) < abs(times[nearest] - seconds):
                nearest = n
            count += 1
    return nearest if count >= LEAST_SCANS else -1


@kernel(fastmath={"reassoc"})  # so that the sums vectorise
def _ion_traces(offsets: Integers, mz: Floats, readings: Floats, limits: Floats) -> Floats:
    """`limits[ion]` has its lowest m/z, and the first beyond it."""
    traces = np.zeros((len(limits), len(offsets) - 1), np.float32)
    for scan in range(len(offsets) - 1):
        masses = mz[offsets[scan] : offsets[scan + 1]]
        counts = readings[offsets[scan] : offsets[scan + 1]]
        for ion in range(len(limits)):
            low, high, total = limits[ion, 0], limits[ion, 1], 0.0
            for point in range(len(masses)):
                total += counts[point] * ((low <= masses[point]) & (masses[point] < high))
            traces[ion, scan] = total
    return traces


@kernel()
def _highest_width(times: Floats, trace: Floats, seconds: float, window: float) -> float:
    """At half height, of the peak that has the highest point in the window."""
    apex, highest, least = 0, -np.inf, np.inf
    for n in range(len(times)):
        least = min(least, trace[n])
        if abs(times[n] - seconds) <= window and trace[n] > highest:
            apex, highest = n, trace[n]
    half, first, last = (trace[apex] + least) / 2, apex, apex
    while first > 0 and trace[first] >= half:
        first -= 1
    while last < len(times) - 1 and trace[last] >= half:
        last += 1
    return float(times[last] - times[first])


def _thinned(times: Floats, intensity: Floats, width_seconds: float) -> tuple[Floats, Floats]:
    """Always in one layout, so that the kernels are compiled once."""
    step = (times[-1] - times[0]) / max(len(times) - 1, 1)
    factor = min(int(width_seconds / MOST_POINTS_IN_WIDTH / (step or np.inf)), len(times) // 3)
    if factor < 2:
        return times.copy(), np.ascontiguousarray(intensity)
    whole = len(times) // factor * factor
    return (
        times[:whole].reshape(-1, factor).mean(axis=1),
        np.ascontiguousarray(intensity[:, :whole].reshape(len(intensity), -1, factor).mean(axis=2)),
    )
