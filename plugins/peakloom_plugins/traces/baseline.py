"""The slow background under each trace: bleed, air and the far tails of large peaks."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.traces.detector import Detector

BLOCK_WIDTHS = 0.75  # a block's length in peak widths
OPENING_BLOCKS = 14  # to either side: a hump narrower than twice this is no background
NOISE_MARGIN = 4.0  # block means this many deviations above the lowest are still background


def block_edges(width_scans: Array) -> Array:
    """Cut the run into blocks that follow the local peak width."""
    block = np.cumsum(1 / np.maximum(BLOCK_WIDTHS * width_scans, 3)).astype(int)
    return np.append(np.flatnonzero(np.diff(block, prepend=-1)), len(width_scans))


def estimate_baseline(signal: Array, width_scans: Array, detector: Detector) -> Array:
    baseline = np.zeros(signal.shape, np.float32)
    _fill_baseline(signal, block_edges(width_scans), detector, baseline)
    return baseline


@kernel
def _fill_baseline(signal: Array, edges: Array, detector: Detector, baseline: Array) -> None:
    """Join the blocks that lie on the trace's lower envelope by straight lines."""
    blocks = len(edges) - 1
    means, levels, quiet = np.empty(blocks), np.empty(blocks), np.empty(blocks, np.bool_)
    for ion in range(signal.shape[0]):
        for b in range(blocks):
            total = 0.0
            for t in range(edges[b], edges[b + 1]):
                total += signal[ion, t]
            means[b] = total / (edges[b + 1] - edges[b])
        envelope = _running_extreme(_running_extreme(means, -1.0), 1.0)
        for b in range(blocks):
            variance = (detector.constant + detector.shot * envelope[b]) / (edges[b + 1] - edges[b])
            quiet[b] = means[b] <= envelope[b] + NOISE_MARGIN * np.sqrt(variance)
        for b in range(blocks):
            levels[b] = means[b]
            if 0 < b < blocks - 1 and quiet[b - 1] and quiet[b + 1]:
                levels[b] = (means[b - 1] + means[b] + means[b + 1]) / 3
            elif quiet[b]:
                levels[b] = envelope[b]  # at a peak's foot, the mean holds some of the peak
        _join_levels(levels, quiet, edges, baseline[ion])


@kernel
def _running_extreme(values: Array, sign: float) -> Array:
    """The running maximum for a sign of 1, and the running minimum for -1."""
    extreme = np.empty(len(values))
    for b in range(len(values)):
        extreme[b] = sign * values[b]
    for lag in range(1, min(OPENING_BLOCKS + 1, len(values))):
        later, earlier, kept = values[lag:], values[:-lag], extreme[lag:]
        for b in range(len(later)):
            extreme[b] = max(extreme[b], sign * later[b])
        for b in range(len(later)):
            kept[b] = max(kept[b], sign * earlier[b])
    for b in range(len(values)):
        extreme[b] *= sign
    return extreme


@kernel
def _join_levels(levels: Array, quiet: Array, edges: Array, line: Array) -> None:
    start, before = 0, -1.0
    for b in range(len(levels)):
        if quiet[b]:
            centre = (edges[b] + edges[b + 1]) // 2
            before = levels[b] if before < 0 else before
            if before > 0 or levels[b] > 0:
                slope = (levels[b] - before) / max(centre - start, 1)
                for t in range(start, centre):
                    line[t] = before + slope * (t - start)
            start, before = centre, levels[b]
    for t in range(start, len(line)):
        line[t] = before
