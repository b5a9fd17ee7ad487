"""From one raw run to its facts. This runs in a worker."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakloom.analysis.checks.coverage import Reported, is_spike, listed_among, unexplained
from peakloom.analysis.checks.facts import Edge, Group, RunFacts
from peakloom.analysis.checks.raw_peaks import RawPeak, large_peaks
from peakloom.model import Run, Step
from peakloom.numerics import nominal_mass
from peakloom.numerics.acquisition import Acquisition
from peakloom.numerics.acquisition.scan_lists import Flags, stretches, take_scans
from peakloom.numerics.acquisition.series import zigzags

LEAST_SCANS = 10  # one peak with a baseline to either side
HARMLESS_WAIT_CYCLES = 2.5  # one lost scan makes a wait of two
HARMLESS_WAIT_WIDTHS = 0.5  # a straight line across so short a gap costs a bell under 2%
# A method's limit cuts through masses that are all in use, where a sparse run's just peter out.
EDGE_MASSES, FIRM_MASSES, MOST_STRAYS = 10, 8, 2
USED_READINGS = 3  # a spike gives a mass one
LEAST_AT_CEILING, CEILING_SHARE = 4, 1e-4  # a peak's own top never repeats so closely
LIGHT_MZ, USUAL_DEFECT = 200, 0.05  # below that mass, ions lie within 0.15 of this defect
LEAST_TEETH = 6  # more than the ragged top of one overloaded peak has
NARROW_QUANTILE = 0.25  # early peaks are the narrowest, and a slow group may hold only a few


@dataclass(frozen=True)
class Scope:
    """What the processor was told to look at."""

    start_seconds: float = -math.inf
    end_seconds: float = math.inf
    ignored_mz: tuple[float, ...] = ()

    @classmethod
    def of(cls, steps: Sequence[Step]) -> Scope:
        """Any processor whose settings have these names is taken at its word."""
        given = {
            k: v for step in steps if step.kind == "processor" for k, v in step.settings.items()
        }
        start, end, ignored = map(given.get, ("start_seconds", "end_seconds", "ignored_mz"))
        return cls(
            start if isinstance(start, int | float) else -math.inf,
            end if isinstance(end, int | float) else math.inf,
            tuple(ignored) if isinstance(ignored, list | tuple) else (),
        )

    def ignores(self, mz: np.ndarray | Sequence[int]) -> Flags:
        return np.isin(nominal_mass(mz), nominal_mass(self.ignored_mz))

    def of_run(self, run: Run) -> Run:
        times = run.rt_seconds
        run = take_scans(run, (times >= self.start_seconds) & (times <= self.end_seconds))
        if not self.ignored_mz:
            return run
        return replace(run, intensity=np.where(self.ignores(run.mz), 0, run.intensity))


def examine(
    scope: Scope, raw: Run | None, known: tuple[Mapping[str, float], Reported]
) -> RunFacts | None:
    """`known` has the processor's estimates for this run, and the table's cells."""
    if raw is None:
        return None
    estimates, reported = known
    timed = len(np.unique(raw.rt_seconds))
    if timed < LEAST_SCANS:
        return RunFacts(scans=len(raw), timed_scans=timed)
    acquisition = Acquisition.of(raw)
    run = scope.of_run(acquisition.run)
    if len(run) < LEAST_SCANS:
        return RunFacts(scans=len(raw), timed_scans=timed)
    first, last = run.rt_seconds[[0, -1]].tolist()
    groups = [g for g in acquisition.groups if g.end_seconds > first and g.start_seconds < last]
    gaps = [gap for gap in acquisition.gaps if gap[0] >= first and gap[1] <= last]
    peaks = large_peaks(run, [group.start_seconds for group in groups])
    wide = [peak for peak in peaks if not is_spike(peak)]
    width = float(np.median([p.end_seconds - p.start_seconds for p in wide])) if wide else None
    gaps = [gap for gap in gaps if _could_cut_a_peak(gap, acquisition, width)]
    peaks = [
        p for p in peaks if not any(p.start_seconds < b and a < p.end_seconds for a, b in gaps)
    ]
    # Spikes are as narrow as can be, but only where they are the rule are they peaks.
    widths = [peak.width_scans for peak in (wide if 2 * len(wide) > len(peaks) else peaks)]
    scanned = bool(groups) and not any(group.ions for group in groups)
    lowest, highest = _edges(run, scope) if scanned else (None, None)
    zigzag = zigzags(run) or _are_teeth(peaks, run)
    ceiling = estimates.get("ceiling_counts") or _ceiling(run)
    accurate = bool(estimates["accurate_masses"]) if "accurate_masses" in estimates else None
    return RunFacts(
        scans=len(raw),
        timed_scans=timed,
        span_seconds=(first, last),
        total_counts=float(run.total_ion_current().sum()),
        cycle_seconds=float(np.median(np.diff(run.rt_seconds))),
        gaps=tuple(gaps),
        groups=tuple(
            Group(max(g.start_seconds, first), _wanted(g.ions or (), scope)) for g in groups
        ),
        lowest=lowest,
        highest=highest,
        rounding_seconds=acquisition.rounding_seconds,
        interleaved=acquisition.interleaved > 0,
        zigzag=zigzag,
        peak_seconds=width,
        peak_scans=float(np.quantile(widths, NARROW_QUANTILE)) if widths and not zigzag else None,
        ceiling_counts=ceiling,
        cut_seconds=_cut_spans(run, ceiling) if ceiling else (),
        accurate=accurate,
        mass_offset_mz=_offset(run) if accurate is None else estimates.get("mass_offset_mz", 0.0),
        unexplained=unexplained(peaks, reported),
        listed=listed_among(peaks, reported),
    )


def _could_cut_a_peak(
    gap: tuple[float, float], acquisition: Acquisition, width_seconds: float | None
) -> bool:
    before = np.searchsorted(acquisition.run.rt_seconds, gap[0])
    cycle = float(acquisition.cycle_seconds[max(before - 1, 0) : before + 2].max())
    harmless = max(HARMLESS_WAIT_CYCLES * cycle, HARMLESS_WAIT_WIDTHS * (width_seconds or 0))
    return gap[1] - gap[0] > harmless


def _are_teeth(peaks: Sequence[RawPeak], run: Run) -> bool:
    """Noise can hide a zigzag in the baseline, but it cuts peaks into tops two scans apart."""
    tops = np.searchsorted(run.rt_seconds, [peak.rt_seconds for peak in peaks])
    teeth = np.count_nonzero(np.isin(tops + 2, tops) | np.isin(tops - 2, tops))
    return bool(teeth >= max(LEAST_TEETH, len(peaks) / 2))


def _wanted(ions: Sequence[int], scope: Scope) -> tuple[int, ...]:
    return tuple(ion for ion, out in zip(ions, scope.ignores(ions), strict=True) if not out)


def _edges(run: Run, scope: Scope) -> tuple[Edge | None, Edge | None]:
    masses = nominal_mass(run.mz)
    counts = np.bincount(masses[~scope.ignores(masses)] if scope.ignored_mz else masses)
    if not len(used := np.flatnonzero(counts >= USED_READINGS)):
        return None, None
    read = np.flatnonzero(counts)

    def edge(mz: int, outwards: int) -> Edge:
        inside = np.abs(used - mz) < EDGE_MASSES
        beyond = outwards * (read - mz)
        strays = (beyond > 0) & (beyond <= 2 * EDGE_MASSES)
        return Edge(mz, bool(inside.sum() >= FIRM_MASSES and strays.sum() <= MOST_STRAYS))

    return edge(int(used[0]), -1), edge(int(used[-1]), 1)


def _ceiling(run: Run) -> float | None:
    """The greatest reading, if the tops of peaks pile up at it."""
    tops = run.base_peak_intensity()
    at_top = tops >= tops.max() * (1 - CEILING_SHARE)
    is_peak = tops.max() > 2 * np.median(tops)
    return float(tops[at_top].min()) if is_peak and at_top.sum() >= LEAST_AT_CEILING else None


def _cut_spans(run: Run, ceiling: float) -> tuple[tuple[float, float], ...]:
    starts, ends = stretches(run.base_peak_intensity() >= ceiling)
    before, after = (run.rt_seconds.take(n, mode="clip").tolist() for n in (starts - 1, ends))
    return tuple(zip(before, after, strict=True))


def _offset(run: Run) -> float:
    """How far the light ions lie from whole masses, as a mean around the circle."""
    light = (run.mz < LIGHT_MZ) & (run.intensity > 0)
    turns = np.exp(2j * np.pi * (run.mz[light] - USUAL_DEFECT)) @ np.sqrt(run.intensity[light])
    return float(np.angle(turns) / (2 * np.pi))
