"""The maxima of single ion traces, located between scans."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.traces.scene import BRIDGED_WIDTHS, Scene

SMOOTHING_WIDTHS = 0.2  # the Gaussian's sigma in peak widths: it broadens a peak by a tenth
LEAST_PROMINENCE = 5.0  # in deviations of the smoothed noise
RIPPLE = 0.03  # smaller dips than this share of the level come from an unsteady source
TOP_SHARE = 0.35  # the upper part of a peak whose centre of mass is taken as its apex
FIELDS = 10


class IonPeaks(NamedTuple):
    """Positions and lengths are in scans, on the smoothed trace.

    `left` and `right` reach from the apex to half height, and `first` and `last` are the peak's
    feet. `clearance` is the share of its height by which it stands above its higher valley.
    """

    ion: Array
    apex: Array
    apex_error: Array
    height: Array
    snr: Array
    clearance: Array
    left: Array
    right: Array
    first: Array
    last: Array

    def take(self, chosen: Array) -> IonPeaks:
        return IonPeaks(*(values[chosen] for values in self))


def find_ion_peaks(scene: Scene, doubt: Array) -> IonPeaks:
    """The peaks of the excess, in order of time. `doubt` is the uncertainty of the baseline."""
    width_scans = scene.width_scans
    steps = np.round(np.log(np.maximum(width_scans, 1)) * 4)  # one filter serves widths within 25%
    edges = np.append(np.flatnonzero(np.diff(steps, prepend=-1)), len(steps))
    sigmas = SMOOTHING_WIDTHS * np.exp(steps[edges[:-1]] / 4)
    reach = int(np.ceil(2.5 * sigmas.max()))
    filters = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigmas[:, None]) ** 2)
    filters[filters < np.exp(-0.5 * 2.5**2)] = 0
    filters /= filters.sum(axis=1, keepdims=True)
    gain = np.repeat((filters**2).sum(axis=1), np.diff(edges))
    found = _search(scene, doubt, edges, filters.astype(np.float32), gain)
    found = found[np.argsort(found[:, 1], kind="stable")]
    ion, *columns = np.ascontiguousarray(found.T)
    return IonPeaks(ion.astype(np.int64), *columns)


@kernel
def _search(scene: Scene, doubt: Array, edges: Array, filters: Array, gain: Array) -> Array:
    """Walk along each trace: a peak is a significant rise followed by a significant fall."""
    excess, under, shot = scene.excess, scene.baseline, scene.detector.shot
    ions, scans = excess.shape
    found, count = np.empty((1024, FIELDS)), 0
    smooth, noise = np.empty(scans, np.float32), np.empty(scans, np.float32)
    padded = np.empty(scans + filters.shape[1] - 1, np.float32)
    for ion in range(ions):
        _smooth(excess[ion], edges, filters, padded, smooth)
        for t in range(scans):
            level = max(smooth[t] + under[ion, t], 0.0)
            variance = gain[t] * (scene.floors[ion] + shot * level) + doubt[ion, t] ** 2
            noise[t] = np.sqrt(variance + (RIPPLE / LEAST_PROMINENCE * level) ** 2)
        valley, top, pending, before = 0, 0, -1, 0
        rising = False
        for t in range(1, scans + 1):
            if rising and t < scans:
                if smooth[t] > smooth[top]:
                    top = t
                elif smooth[top] - smooth[t] > LEAST_PROMINENCE * noise[top]:
                    pending, before, valley, rising = top, valley, t, False
            elif t < scans and smooth[t] < smooth[valley]:
                valley = t
            elif t == scans or smooth[t] - smooth[valley] > LEAST_PROMINENCE * noise[t]:
                if pending >= 0 and smooth[pending] > (LEAST_PROMINENCE - 1) * noise[pending]:
                    if count == len(found):
                        found = np.concatenate((found, found))
                    found[count, 0] = ion
                    _describe(smooth, noise, before, pending, valley, found[count])
                    count += _is_in_view(scene.seen[ion], found[count], scene.width_scans[pending])
                top, pending, rising = t, -1, True
    return found[:count]


@kernel
def _is_in_view(seen: Array, row: Array, usual_width: float) -> bool:
    """A trace that stops or starts on a slope has no peak there."""
    first, last = int(row[1] - row[6]), min(int(row[1] + row[7] + 1), len(seen) - 1)
    for edge, step in ((max(first, 0), -1), (last, 1)):
        t = edge
        while 0 <= t < len(seen) and not seen[t] and abs(t - edge) <= BRIDGED_WIDTHS * usual_width:
            t += step
        if not (0 <= t < len(seen) and seen[t]):
            return False
    return True


@kernel
def _smooth(trace: Array, edges: Array, filters: Array, padded: Array, smooth: Array) -> None:
    reach, scans = filters.shape[1] // 2, len(trace)
    middle = padded[reach:]
    for t in range(scans):
        middle[t], smooth[t] = trace[t], 0
    for t in range(reach):
        padded[t], middle[scans + t] = trace[0], trace[scans - 1]
    for part in range(len(filters)):
        target = smooth[edges[part] : edges[part + 1]]
        for tap in range(filters.shape[1]):
            weight, source = filters[part, tap], padded[edges[part] + tap :]
            if weight > 0:
                for t in range(len(target)):
                    target[t] += weight * source[t]


@kernel
def _describe(smooth: Array, noise: Array, before: int, top: int, after: int, row: Array) -> None:
    height = float(smooth[top])
    prominence = height - max(smooth[before], smooth[after], 0.0)
    depth = min(TOP_SHARE * height, prominence)
    start = _crossing(smooth, top, before, height - depth)
    end = _crossing(smooth, top, after, height - depth)
    mass = moment = 0.0
    for t in range(int(np.ceil(start)), int(end) + 1):
        mass += smooth[t] - (height - depth)
        moment += (smooth[t] - (height - depth)) * t
    apex = moment / mass
    if end - start < 3:  # too few scans for a centre of mass: take the parabola's vertex
        earlier, later = smooth[top - 1], smooth[top + 1]
        apex = top + 0.5 * (later - earlier) / (2 * height - earlier - later)
    row[1] = apex
    row[2] = 0.25 * (end - start) * noise[top] / depth
    row[3] = height
    row[4] = prominence / noise[top]
    row[5] = prominence / height
    row[6] = max(apex - _crossing(smooth, top, before, height / 2), 0.5)
    row[7] = max(_crossing(smooth, top, after, height / 2) - apex, 0.5)
    row[8] = _crossing(smooth, top, before, max(smooth[before], 0.0) + noise[before])
    row[9] = _crossing(smooth, top, after, max(smooth[after], 0.0) + noise[after])


@kernel
def _crossing(trace: Array, top: int, limit: int, level: float) -> float:
    """Where the trace first falls to `level` on the way from `top` to `limit`."""
    step = 1 if limit > top else -1
    for t in range(top, limit, step):
        if trace[t + step] <= level:
            return float(
                t + step * max(trace[t] - level, 0.0) / (trace[t] - trace[t + step] + 1e-30)
            )
    return float(limit)
