"""Mass traces: each ion is followed from scan to scan, with no bins."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.processors.metcofei.cutoffs import Points
from peakloom_plugins.processors.metcofei.settings import Settings

NO_TRACE = -1


class MassTraces(NamedTuple):
    """Trace `t` owns `offsets[t]:offsets[t + 1]`: a point for each scan from `first_scan[t]`."""

    offsets: Array
    first_scan: Array
    mz: Array
    intensity: Array


def trace_masses(points: Points, settings: Settings, floor_mz: float) -> MassTraces:
    """The traces that are long enough. A missed scan is bridged by a straight line."""
    label = _follow(
        points,
        settings.trace_ppm * 1e-6,
        float(floor_mz),
        float(settings.min_trace_distance),
        settings.max_trace_misses,
    )
    used = label != NO_TRACE
    label, (scan, mz, intensity) = label[used], (values[used] for values in points)
    last = np.zeros(label.max(initial=NO_TRACE) + 1, np.int64)
    first = np.full(len(last), scan.max(initial=0))
    np.maximum.at(last, label, scan)
    np.minimum.at(first, label, scan)
    long = last - first + 1 >= settings.min_trace_length
    lengths = (last - first + 1) * long
    place = ((np.cumsum(lengths) - lengths - first)[label] + scan)[long[label]]
    summed = np.bincount(place, intensity[long[label]]).astype(float)
    moment = np.bincount(place, (mz * intensity)[long[label]]).astype(float)
    if len(seen := np.flatnonzero(summed)):
        every = np.arange(len(summed))
        moment = np.interp(every, seen, moment[seen] / summed[seen])
        summed = np.interp(every, seen, summed[seen])
    return MassTraces(np.append(0, np.cumsum(lengths[long])), first[long], moment, summed)


@kernel
def _follow(points: Points, share: float, floor: float, distance: float, misses: int) -> Array:
    """Give each point to the open trace of nearest mean m/z, or let it open a new one."""
    count = len(points.mz)
    label, last_scan = np.full(count, NO_TRACE), np.empty(count, np.int64)
    centre, weight = np.empty(count), np.empty(count)
    active = np.empty(count, np.int64)  # the open traces, in order of m/z
    opened = traces = 0
    for point in range(count):
        scan, mz, intensity = points.scan[point], points.mz[point], points.intensity[point]
        if point and scan != points.scan[point - 1]:
            still_open = 0
            for trace in active[:opened]:
                if scan - last_scan[trace] <= misses + 1:
                    active[still_open] = trace
                    still_open += 1
            opened = still_open
        low, high = 0, opened
        while low < high:
            middle = (low + high) // 2
            low, high = (middle + 1, high) if centre[active[middle]] < mz else (low, middle)
        nearest, gap = NO_TRACE, np.inf
        for trace in active[max(low - 1, 0) : min(low + 1, opened)]:
            if abs(centre[trace] - mz) < gap:
                nearest, gap = trace, abs(centre[trace] - mz)
        if gap <= max(share * mz, floor):
            # The mean moves towards the point and no further, so the traces stay in order.
            weight[nearest] += intensity
            centre[nearest] += (mz - centre[nearest]) * intensity / weight[nearest]
            label[point], last_scan[nearest] = nearest, scan
        elif gap >= distance:
            for at in range(opened, low, -1):
                active[at] = active[at - 1]
            active[low] = label[point] = traces
            centre[traces], weight[traces], last_scan[traces] = mz, intensity, scan
            opened, traces = opened + 1, traces + 1
    return label
