"""Reading extracted ions and a run's map, and placing scans on an axis."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakloom.gui.document import Document
from peakloom.gui.traces import Trace
from peakloom.gui.widgets.index_column import index_column
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.model import MAX_MZ, Calibration, Run, UsageError
from peakloom.model.arrays import Floats
from peakloom.numerics import nominal_mass
from peakloom.numerics.acquisition.description import Acquisition
from peakloom.numerics.retention import retention_index

TIME, CORRECTED_TIME, SCAN, INDEX = "Time (min)", "Corrected time (min)", "Scan", "Retention index"
MAP_COLUMNS, MAP_ROWS = 2400, 800  # a larger run is pooled, keeping each cell's strongest ion


@dataclass(frozen=True, eq=False)
class Scale:
    """What the horizontal axis shows, and the `unit` of the other. `ladders` go by sample name."""

    label: str
    ladders: Mapping[str, Calibration | None]
    unit: str = "Counts"

    def covers(self, sample: str) -> bool:
        return self.label != INDEX or self.ladders.get(sample) is not None

    @property
    def heading(self) -> str:
        """As the axis is labelled: an index with its scale."""
        if self.label != INDEX:
            return self.label
        return index_column((), list(filter(None, self.ladders.values()))).heading

    def places(self, trace: Trace) -> Floats:
        if self.label == SCAN:
            return np.arange(1.0, len(trace.rt_seconds) + 1)
        if self.label == INDEX and (ladder := self.ladders[trace.sample]):
            return retention_index(ladder, trace.rt_seconds)
        corrected = self.label == CORRECTED_TIME
        seconds = trace.warp.correct(trace.rt_seconds) if corrected else trace.rt_seconds
        return seconds / SECONDS_IN_MINUTE


@dataclass(frozen=True, eq=False, kw_only=True)
class RunMap:
    """`intensity[row, column]`: a row pools `masses` masses, and a column `scans` scans."""

    sample: str
    run: Run
    acquisition: Acquisition
    intensity: Floats
    lowest_mass: int
    masses: int
    scans: int


def parse_ions(text: str) -> list[float]:
    ions = []
    for word in re.findall(r"[^\s,;]+", text):
        if not (re.fullmatch(r"\d+\.?\d*", word) and 0 < float(word) <= MAX_MZ):
            raise UsageError(f"{word!r} is no m/z. Type numbers such as 73, 147.07")
        ions.append(float(word))
    if not ions:
        raise UsageError("Type one m/z or several, such as 73, 147.07")
    return list(dict.fromkeys(ions))


def read_ions(document: Document, name: str, bins: Sequence[tuple[float, float]]) -> list[Trace]:
    """A trace for each bin of m/z; none without raw signal.

    It is NaN while the method did not follow that ion, which is not the same as 0.
    """
    if not (run := document.project.signal(name)):
        return []
    style, warp = document.styles[name], document.warps[name]
    acquisition, traces = Acquisition.of(run), []
    for low, high in bins:
        counts = run.ion_current(low, high)
        known = (counts > 0) | acquisition.looked_at((low + high) / 2, run.rt_seconds)[0]
        traces.append(Trace(name, style, warp, run.rt_seconds, np.where(known, counts, np.nan)))
    return traces


def summed(parts: Sequence[Trace]) -> Trace:
    counts = np.array([part.intensity for part in parts])
    total = np.where(np.isnan(counts).all(axis=0), np.nan, np.nansum(counts, axis=0))
    return replace(parts[0], intensity=total)


def read_map(document: Document, name: str) -> RunMap | None:
    run = document.project.signal(name)
    if not (run and len(run.mz)):
        return None
    mass = nominal_mass(run.mz)
    lowest = int(mass.min())
    masses, scans = (int(mass.max()) - lowest) // MAP_ROWS + 1, len(run) // MAP_COLUMNS + 1
    rows = (mass - lowest) // masses
    columns = np.repeat(np.arange(len(run)) // scans, np.diff(run.offsets))
    intensity = np.zeros((rows.max() + 1, (len(run) - 1) // scans + 1), np.float32)
    cells = rows * intensity.shape[1] + columns
    np.maximum.at(intensity.reshape(-1), cells, run.intensity.astype(np.float32))
    return RunMap(
        sample=name,
        run=run,
        acquisition=Acquisition.of(run),
        intensity=intensity,
        lowest_mass=lowest,
        masses=masses,
        scans=scans,
    )
