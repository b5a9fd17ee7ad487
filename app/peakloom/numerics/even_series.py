"""Finding a ladder's markers among peaks that have no spectra, by their spacing and size."""

from __future__ import annotations

import numpy as np

from peakloom.model.arrays import Floats

LEAST_MARKERS = 4  # any three peaks can pass for a series
MOST_CANDIDATES = 100
SIZE_RANGE = (0.01, 30.0)  # of the typical large peak: impurities are smaller, the solvent larger
MARKER_WORTH = 2.0
# The usual change in the logarithm of the gap. At a steady temperature each gap nearly doubles.
SHRINKING, GROWING = 0.15, 0.35
SIZE_WEIGHT, MOST_SIZE_COST = 0.6, 1.0  # capped, since a marker may share its peak with a compound
NEAR_SHARE, LIKE_RATIO = 0.3, 2.5  # within this share of the run, markers are so alike in size
END_RATIO = 5.0  # an end that is so unlike its neighbours in size is not a marker
# Of the logarithm of the time for a carbon. A skipped marker makes a bend of 0.69 or more.
MOST_SHRINKING, MOST_BEND = 0.3, 0.45
SKIP_COST = 0.5


def even_series(times: Floats, sizes: Floats) -> tuple[list[int], list[int]] | None:
    """The markers' positions in order of time, and each one's steps from the first.

    None if there is no such series, or if its spacing leaves the steps in doubt.
    """
    if len(times) < LEAST_MARKERS:
        return None
    order = np.argsort(-sizes, kind="stable")[:MOST_CANDIDATES]
    low, high = np.median(sizes[order[:5]]) * np.array(SIZE_RANGE)
    order = order[(sizes[order] > max(low, 0)) & (sizes[order] <= high)]
    order = order[np.unique(times[order], return_index=True)[1]]
    chain = order[_smoothest_chain(times[order], np.log(sizes[order]))].tolist()
    for end, inner in ((0, slice(1, 5)), (-1, slice(-5, -1))):
        while len(chain) > 1 and _are_unlike(sizes[chain[end]], np.median(sizes[chain[inner]])):
            chain.pop(end)
    steps = _steps(np.diff(times[chain])) if len(chain) >= LEAST_MARKERS else None
    return (chain, np.cumsum([0, *steps]).tolist()) if steps else None


def _are_unlike(size: float, usual: float) -> bool:
    return not 1 / END_RATIO < size / usual < END_RATIO


def _smoothest_chain(times: Floats, log_sizes: Floats) -> list[int]:
    """Dynamic programming over (peak, the peak before)."""
    count = len(times)
    if count < 2:
        return []
    total, before = np.full((count, count), -np.inf), np.full((count, count), -1)
    smallness = _smallness(times, log_sizes)
    for last in range(count - 1):
        gaps = np.log(times[last + 1 :] - times[last])
        change = gaps[:, None] - np.log(times[last] - times[:last])
        change /= np.where(change > 0, GROWING, SHRINKING)
        options = total[last, :last] - 0.5 * np.log1p(change**2)
        alone = np.full(len(gaps), -smallness[last])  # or the chain starts there
        options = np.column_stack([alone, options])
        unlike = SIZE_WEIGHT * np.abs(log_sizes[last + 1 :] - log_sizes[last])
        worth = MARKER_WORTH - np.minimum(unlike, MOST_SIZE_COST) - smallness[last + 1 :]
        total[last + 1 :, last] = options.max(axis=1) + worth
        before[last + 1 :, last] = options.argmax(axis=1) - 1
    peak, last = map(int, np.unravel_index(total.argmax(), total.shape))
    chain = [peak]
    while last >= 0:
        chain.append(last)
        peak, last = last, int(before[peak, last])
    return chain[::-1]


def _smallness(times: Floats, log_sizes: Floats) -> Floats:
    """How far each peak falls short of the second largest near it, as a logarithm."""
    reach = NEAR_SHARE / 2 * np.ptp(times)
    centres = np.clip(times, times[0] + reach, times[-1] - reach)
    near = np.where(np.abs(times - centres[:, None]) <= reach, log_sizes, -np.inf)
    shortfall: Floats = np.sort(near, axis=1)[:, -2] - np.log(LIKE_RATIO) - log_sizes
    return np.maximum(shortfall, 0)


def _steps(gaps: Floats) -> list[int] | None:
    """The carbons in each gap, one or two, that make the time for a carbon change most smoothly."""

    def misfit(steps: list[int]) -> float:
        """Of the last of these gaps, as a share of what is believable."""
        spacing = np.log(gaps[: len(steps)] / steps)[-3:]
        shrinking = max(spacing[-2] - spacing[-1], 0) / MOST_SHRINKING
        return float(max(shrinking, np.abs(np.diff(spacing, 2)).sum() / MOST_BEND))

    # For each choice of the last two steps: the least cost, and the steps that have it.
    best: dict[tuple[int, ...], tuple[float, list[int]]] = {
        (step,): (SKIP_COST * (step - 1), [step]) for step in (1, 2)
    }
    for _ in gaps[1:]:
        options = [
            (cost + fault**2 + SKIP_COST * (step != steps[-1]), [*steps, step])
            for cost, steps in best.values()
            for step in (1, 2)
            if (fault := misfit([*steps, step])) <= 1
        ]
        best = {tuple(steps[-2:]): (cost, steps) for cost, steps in sorted(options, reverse=True)}
    steps = min(best.values())[1] if best else []
    # A mixture may go on with every second alkane, but it does not return from that.
    returns = any(steps[n : n + 3] == [2, 2, 1] for n in range(len(steps)))
    return None if returns else steps or None
