"""The maxima of single ion traces, located between scans."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array, bare_kernel, kernel
from peakloom_plugins.traces.matrix import is_empty
from peakloom_plugins.traces.scene import BRIDGED_WIDTHS, Scene

SMOOTHING_WIDTHS = 0.2  # the Gaussian's sigma in peak widths: it broadens a peak by a tenth
LEAST_PROMINENCE = 5.0  # in deviations of the smoothed noise
RIPPLE = 0.03  # smaller dips than this share of the level come from an unsteady source
TOP_SHARE = 0.35  # the upper part of a peak whose centre of mass is taken as its apex
RESIDUAL_DOUBT = 0.03  # of the fitted signal: less than this is no evidence of another compound
PIECE_SCANS = 64  # a trace is skipped in pieces of this length where it is empty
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


def find_ion_peaks(scene: Scene, fitted: Array | None = None) -> IonPeaks:
    """The peaks of the excess, or of what `fitted` leaves of it, in order of time."""
    width_scans = scene.width_scans
    steps = np.round(np.log(np.maximum(width_scans, 1)) * 4)  # one filter serves widths within 25%
    begins = (np.diff(steps, prepend=-1) != 0) | (np.arange(len(steps)) % PIECE_SCANS == 0)
    edges = np.append(np.flatnonzero(begins), len(steps))
    sigmas = SMOOTHING_WIDTHS * np.exp(steps[edges[:-1]] / 4)
    reach = int(np.ceil(2.5 * sigmas.max()))
    filters = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigmas[:, None]) ** 2)
    filters[filters < np.exp(-0.5 * 2.5**2)] = 0
    filters /= filters.sum(axis=1, keepdims=True)
    fitted = np.zeros((1, len(steps)), np.float32) if fitted is None else fitted
    found = _search(scene, fitted, edges, filters.astype(np.float32), (filters**2).sum(axis=1))
    found = found[np.argsort(found[:, 1], kind="stable")]
    ion, *columns = np.ascontiguousarray(found.T)
    return IonPeaks(ion.astype(np.int64), *columns)


@kernel
def _search(scene: Scene, fitted: Array, edges: Array, filters: Array, gain: Array) -> Array:
    """Each ion's peaks. A single row of `fitted` serves every ion."""
    ions, scans = scene.excess.shape
    smooth, noise = np.empty(scans, np.float32), np.empty(scans, np.float32)
    padded = np.empty(scans + filters.shape[1] - 1, np.float32)
    ends, turns = np.empty(len(filters), np.int64), np.empty((scans, 3), np.int64)
    found, count, shot = np.empty((1024, FIELDS)), 0, scene.detector.shot
    for ion in range(ions):
        explained, under, floor = fitted[ion % len(fitted)], scene.baseline[ion], scene.floors[ion]
        _pad_rest(scene.excess[ion], explained, padded)
        _smooth(padded, edges, filters, smooth, ends)
        for piece in range(len(filters)):
            first, share = max(edges[piece], 0), gain[piece]
            for n in range(ends[piece] - first):
                level = max(smooth[first + n] + under[first + n] + explained[first + n], 0.0)
                variance = share * (floor + shot * level)
                variance += (RESIDUAL_DOUBT * explained[first + n]) ** 2
                noise[first + n] = np.sqrt(variance + (RIPPLE / LEAST_PROMINENCE * level) ** 2)
        for peak in range(_walk(smooth, noise, edges, ends, turns)):
            before, top, after = turns[peak, 0], turns[peak, 1], turns[peak, 2]
            if smooth[top] > (LEAST_PROMINENCE - 1) * noise[top]:
                found = _doubled(found) if count == len(found) else found
                found[count, 0] = ion
                _describe(smooth, noise, before, top, after, found[count])
                count += _is_in_view(scene.seen[ion], found[count], scene.width_scans[top])
    return found[:count]


@kernel
def _doubled(rows: Array) -> Array:
    longer = np.empty((2 * len(rows), FIELDS))
    for n in range(len(rows)):
        for field in range(FIELDS):
            longer[n, field] = rows[n, field]
    return longer


@bare_kernel
def _walk(smooth: Array, noise: Array, edges: Array, ends: Array, turns: Array) -> int:
    """A peak is a significant rise followed by a significant fall. Gives how many there are.

    Each row of `turns` gets the valley before a peak, its top and the valley after it.
    """
    valley, top, count, low, high = 0, 0, 0, smooth[0], smooth[0]
    rising, fall = False, 0.0
    for piece in range(len(ends)):
        first = max(edges[piece], 0)
        for n in range(ends[piece] - first):
            t = first + n
            level = smooth[t]
            if rising:
                if level > high:
                    top, high, fall = t, level, LEAST_PROMINENCE * noise[t]
                elif high - level > fall:
                    turns[count, 0], turns[count, 1] = valley, top
                    valley, low, rising, count = t, level, False, count + 1
            elif level < low:
                valley, low = t, level
            elif level - low > LEAST_PROMINENCE * noise[t]:
                top, high, fall, rising = t, level, LEAST_PROMINENCE * noise[t], True
    for peak in range(count):
        turns[peak, 2] = turns[peak + 1, 0] if peak + 1 < count else valley
    return count


@bare_kernel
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


@bare_kernel
def _pad_rest(trace: Array, explained: Array, padded: Array) -> None:
    scans = len(trace)
    reach = max((len(padded) - scans) // 2, 0)
    for t in range(scans):
        padded[reach + t] = trace[t] - explained[t]
    for t in range(reach):
        padded[t], padded[reach + scans + t] = padded[reach], padded[reach + scans - 1]


@bare_kernel
def _smooth(padded: Array, edges: Array, filters: Array, smooth: Array, ends: Array) -> None:
    """`ends` says how far each piece is worth looking at: one scan stands for an empty piece."""
    smooth.fill(0)
    taps = filters.shape[1]
    for piece in range(len(filters)):
        first, end = max(edges[piece], 0), edges[piece + 1]
        if is_empty(padded, first, end + taps - 1):
            ends[piece] = first + 1
            continue
        ends[piece] = end
        for tap in range(taps):
            weight = filters[piece, tap]
            if weight > 0:
                for n in range(end - first):
                    smooth[first + n] += weight * padded[first + tap + n]


@bare_kernel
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


@bare_kernel
def _crossing(trace: Array, top: int, limit: int, level: float) -> float:
    """Where the trace first falls to `level` on the way from `top` to `limit`."""
    step = 1 if limit > top else -1
    for t in range(top, limit, step):
        if trace[t + step] <= level:
            return float(
                t + step * max(trace[t] - level, 0.0) / (trace[t] - trace[t + step] + 1e-30)
            )
    return float(limit)
