"""The slow background under each trace: bleed, air and the far tails of large peaks."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, bare_kernel, kernel
from peakloom_plugins.traces.detector import Detector
from peakloom_plugins.traces.matrix import Traces, is_empty

BLOCK_WIDTHS = 0.75  # a block's length in peak widths
OPENING_BLOCKS = 14  # to either side: a hump narrower than twice this is no background
NOISE_MARGIN = 4.0  # block means this many deviations above the lowest are still background
ENVELOPE_DEPTH = 1.7  # deviations by which the lowest blocks lie below a noisy background
NARROW_BLOCKS = 2  # to either side: what is left without such peaks shows a wide one beneath
WIDE_BLOCKS = (8, 36)  # at half height. The opening would cut into these; wider humps are drift
SKIPPED_BLOCKS = 12
EMPTY_BLOCKS = 3  # to either side of a span: enough for its baseline to come down to zero
WIDE_SNR = 30.0
WIDE_REACH = 3  # half widths to either side
WIDE_FEET = 0.2  # of its top: a hump that comes down no further than this is background


def block_edges(width_scans: Array) -> Array:
    """Cut the run into blocks that follow the local peak width."""
    block = np.cumsum(1 / np.maximum(BLOCK_WIDTHS * width_scans, 3)).astype(int)
    return np.append(np.flatnonzero(np.diff(block, prepend=-1)), len(width_scans))


def estimate_baseline(
    traces: Traces, width_scans: Array, detector: Detector, floors: Array
) -> Array:
    baseline = np.zeros(traces.signal.shape, np.float32)
    edges = block_edges(width_scans)
    _fill_baseline(traces.signal, traces.seen, edges, floors, detector.shot, baseline)
    return baseline


@kernel
def _fill_baseline(
    signal: Array, seen: Array, edges: Array, floors: Array, shot: float, baseline: Array
) -> None:
    """Most of most traces is zero, so only the spans of blocks between empty stretches are read."""
    blocks = len(edges) - 1
    for ion in range(len(signal)):
        trace, looked, line, start = signal[ion], seen[ion], baseline[ion], -1
        unseen = 0
        for t in range(len(looked)):
            unseen += not looked[t]
        for first in range(0, blocks + SKIPPED_BLOCKS, SKIPPED_BLOCKS):
            low, high = edges[min(first, blocks)], edges[min(first + SKIPPED_BLOCKS, blocks)]
            if low < high and not (is_empty(trace, low, high) and _all(looked, low, high, unseen)):
                start = max(first - EMPTY_BLOCKS, 0) if start < 0 else start
            elif start >= 0:
                span = edges[start : min(first + EMPTY_BLOCKS, blocks) + 1]
                _join_quiet(_block_means(trace, looked, span), span, floors[ion], shot, line)
                start = -1


@bare_kernel
def _all(seen: Array, start: int, end: int, unseen: int) -> bool:
    for t in range(start, end if unseen else start):  # noqa: SIM110 (numba has no generators here)
        if not seen[t]:
            return False
    return True


@kernel
def _join_quiet(means: Array, edges: Array, floor: float, shot: float, line: Array) -> None:
    """Join the blocks that lie on the trace's lower envelope by straight lines."""
    blocks, raised = len(means), 0
    levels, quiet, noise = np.empty(blocks), np.empty(blocks, np.bool_), np.empty(blocks)
    envelope = _opening(means, OPENING_BLOCKS)
    for b in range(blocks):
        raised += envelope[b] > 0
    if raised:
        _spare_wide_peaks(means, envelope, floor, shot)
    for b in range(blocks):
        noise[b] = np.sqrt((floor + shot * envelope[b]) / (edges[b + 1] - edges[b]))
        limit = envelope[b] + NOISE_MARGIN * noise[b]
        quiet[b] = (means[b] <= limit) & (limit < np.inf)
    for b in range(blocks):
        levels[b] = means[b]
        if 0 < b < blocks - 1 and quiet[b - 1] and quiet[b + 1]:
            levels[b] = (means[b - 1] + means[b] + means[b + 1]) / 3
        elif quiet[b]:  # at a peak's foot, the mean holds some of the peak
            levels[b] = min(means[b], envelope[b] + min(ENVELOPE_DEPTH * noise[b], envelope[b]))
    _join_levels(levels, quiet, edges, line)


@kernel
def _block_means(trace: Array, seen: Array, edges: Array) -> Array:
    """Infinite for a block that was mostly unseen."""
    means = np.empty(len(edges) - 1)
    for b in range(len(means)):
        first, total, count = max(edges[b], 0), 0.0, 0
        size = edges[b + 1] - first
        for n in range(size):
            total, count = total + trace[first + n], count + seen[first + n]
        means[b] = total / count if 2 * count > size else np.inf
    return means


@kernel
def _spare_wide_peaks(means: Array, envelope: Array, floor: float, shot: float) -> None:
    """Lower the envelope to the feet of each hump that rises from them and falls back."""
    low = _opening(means, NARROW_BLOCKS)
    for top in range(1, len(low) - 1):
        height = low[top]
        if not (low[top - 1] < height < np.inf and height >= low[top + 1] and envelope[top] > 0):
            continue
        first, last = _half_way(low, top, -1), _half_way(low, top, 1)
        if min(first, last) < 0 or not WIDE_BLOCKS[0] <= last - first <= WIDE_BLOCKS[1]:
            continue
        reach = (WIDE_REACH - 1) * (last - first) // 2
        start, end = max(first - reach, 0), min(last + reach + 1, len(low))
        front, back = height, height
        for b in range(start, end):
            front, back = (min(front, low[b]), back) if b < top else (front, min(back, low[b]))
        feet = max(front, back)
        if feet < WIDE_FEET * height and height > WIDE_SNR * np.sqrt(floor + shot * feet):
            for b in range(start, end):
                envelope[b] = min(envelope[b], feet)


@bare_kernel
def _half_way(low: Array, top: int, step: int) -> int:
    """The first block below half the top, or -1 if something higher comes before it."""
    for b in range(top + step, top + step * WIDE_BLOCKS[1], step):
        if not 0 <= b < len(low) or low[top] < low[b] < np.inf:
            break
        if low[b] < low[top] / 2:
            return b
    return -1


@kernel
def _opening(means: Array, reach: int) -> Array:
    """The trace without its peaks of up to twice the reach. Unseen blocks are infinite."""
    lowest = _running_extreme(means, reach, -1.0)
    for b in range(len(means)):
        lowest[b] = lowest[b] if means[b] < np.inf else 0.0
    opened = _running_extreme(lowest, reach, 1.0)
    for b in range(len(means)):
        opened[b] = opened[b] if means[b] < np.inf else np.inf
    return opened


@kernel
def _running_extreme(values: Array, reach: int, sign: float) -> Array:
    """The running maximum for a sign of 1, and the running minimum for -1."""
    count = len(values)
    extreme, wider = np.empty(count + 2 * reach), np.empty(count + 2 * reach)
    extreme.fill(-np.inf)
    inner = extreme[reach:]
    for b in range(count):
        inner[b] = sign * values[b]
    span = 1
    while span <= 2 * reach:  # each pass doubles the span that an entry covers
        lag = min(span, 2 * reach + 1 - span)
        later = extreme[lag:]
        for b in range(len(extreme) - span - lag + 1):
            wider[b] = extreme[b] if extreme[b] > later[b] else later[b]
        extreme, wider, span = wider, extreme, span + lag
    for b in range(count):
        extreme[b] *= sign
    return extreme[:count]


@bare_kernel
def _join_levels(levels: Array, quiet: Array, edges: Array, line: Array) -> None:
    start, before = max(edges[0], 0), -1.0
    for b in range(len(levels)):
        if quiet[b]:
            centre = (edges[b] + edges[b + 1]) // 2
            before = levels[b] if before < 0 else before
            if before > 0 or levels[b] > 0:
                slope = (levels[b] - before) / max(centre - start, 1)
                for n in range(centre - start):
                    line[start + n] = before + slope * n
            start, before = max(centre, 0), levels[b]
    for t in range(start, edges[-1]):
        line[t] = max(before, 0.0)
