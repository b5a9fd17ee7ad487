"""One target's peak in one sample, as the lines that the grid and the large plot both draw."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from peakloom.gui.curation.areas.outline import area_text
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.model import Quantitation, State
from peakloom.model.arrays import Floats

LEAST_REACH_SECONDS = 4.0
ROOM = 1.3  # beyond the usual bounds
EMPTY_SCALE = 0.1  # of the usual height, or an empty cell's noise would look like a peak


@dataclass(frozen=True, eq=False, kw_only=True)
class PeakShape:
    """Times are in minutes. `area` is the outline of what was integrated, and may be empty.

    `others` has the qualifiers' traces, or those of a cluster's single masses.
    """

    minutes: Floats
    trace: Floats
    others: dict[float, Floats]
    area: Floats
    bounds: tuple[float, float] | None
    expected: float
    view: tuple[float, float]
    heights: tuple[float, float]


def shape_of(one: Quantitation, sample: int) -> PeakShape | None:
    if (traces := one.traces[sample]) is None:
        return None
    cells, summed = one.cells, len(one.isotopologues.mz) if one.isotopologues else 1
    minutes = traces.rt_seconds / SECONDS_IN_MINUTE
    trace = np.nansum(traces.intensity[:summed], axis=0)
    with_peak = np.flatnonzero(~np.isnan(cells.area))
    apexes = cells.rt_seconds[with_peak]
    before, after = (
        max(ROOM * float(np.median(reach)) if len(reach) else 0, LEAST_REACH_SECONDS)
        for reach in (
            apexes - cells.start_seconds[with_peak],
            cells.end_seconds[with_peak] - apexes,
        )
    )
    edges = [traces.expected_seconds - before, traces.expected_seconds + after]
    area, bounds = np.empty((0, 2)), None
    if sample in with_peak:
        start, end = cells.start_seconds[sample], cells.end_seconds[sample]
        edges += [start - (end - start) / 10, end + (end - start) / 10]
        bounds = start / SECONDS_IN_MINUTE, end / SECONDS_IN_MINUTE
        along = np.array(
            [bounds[0], *minutes[(minutes > bounds[0]) & (minutes < bounds[1])], bounds[1]]
        )
        levels = np.nansum(traces.baseline[:summed], axis=0)
        top = np.column_stack([along, np.interp(along, minutes, trace)])
        area = np.vstack([top, np.column_stack([np.linspace(*bounds, len(levels)), levels])[::-1]])
    view = min(edges) / SECONDS_IN_MINUTE, max(edges) / SECONDS_IN_MINUTE
    seen = trace[(minutes >= view[0]) & (minutes <= view[1])]
    seen = seen if len(seen) else trace
    low = float(min(seen.min(), area[:, 1].min(initial=np.inf)))
    least = EMPTY_SCALE * float(np.median(cells.height[with_peak])) if len(with_peak) else 0
    rise = max(float(seen.max()) - low, 0 if bounds else least) or 1
    # Beside a far higher neighbour, the target itself must stay visible.
    rise = min(rise, 3 * (area[:, 1].max() - low) or rise) if bounds else rise
    skipped = 0 if one.isotopologues else 1
    return PeakShape(
        minutes=minutes,
        trace=trace,
        others=dict(zip(traces.mz[skipped:], traces.intensity[skipped:], strict=True)),
        area=area,
        bounds=bounds,
        expected=traces.expected_seconds / SECONDS_IN_MINUTE,
        view=view,
        heights=(low, low + rise),
    )


def value_text(one: Quantitation, sample: int, *, with_unit: bool) -> str:
    """The concentration, else the area, else the state."""
    if not np.isnan(concentration := one.concentration[sample]):
        return f"{concentration:.4g} {(one.units[sample] or '') * with_unit}".strip()
    if np.isnan(area := one.cells.area[sample]):
        return State(one.cells.state[sample]).name.lower()
    return f"area {area_text(area)}"
