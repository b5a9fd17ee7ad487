"""One pass of section 4: each sample in turn joins the rows of the samples before it."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import chain

import numpy as np

from peakloom import NO_PEAK, Context
from peakloom_plugins.aligners.fragmentalign.parameters import Matching
from peakloom_plugins.aligners.fragmentalign.score import ROUNDING, Matches, Patterns, match
from peakloom_plugins.compiled import Array, kernel

SAMPLES_PER_TASK = 8  # they share one copy of the samples before them
PAIRS_WORTH_WORKERS = 10_000_000  # some seconds of scoring; less does not repay their start

Task = tuple[int, Sequence[Patterns], Sequence[Array]]


def group(
    patterns: Sequence[Patterns],
    positions: Sequence[Array],
    matching: Matching,
    *,
    strict: bool,
    context: Context,
    progress: Callable[[float], None],
) -> Array:
    """`members[row, sample]`, by mean position. A peak whose position is NaN gets no row."""
    pooled = np.concatenate(positions)
    starts = np.cumsum([0, *map(len, positions)])
    row_of, sizes = np.full(len(pooled), NO_PEAK), np.zeros(len(pooled), np.int64)
    rows = 0
    for sample, matches in enumerate(_all_matches(patterns, positions, matching, context)):
        progress((sample / len(positions)) ** 2)
        own = positions[sample]
        gaps = np.abs(own[matches.query] - pooled[matches.reference])
        claims = matches.query, row_of[matches.reference], matches.score, gaps
        joined = _join(*claims, sizes[:rows], len(own), strict)
        alone = np.flatnonzero((joined == NO_PEAK) & ~np.isnan(own))
        joined[alone] = rows + np.arange(len(alone))
        rows += len(alone)
        sizes[joined[joined != NO_PEAK]] += 1
        row_of[starts[sample] : starts[sample + 1]] = joined
    placed = np.flatnonzero(row_of != NO_PEAK)
    means = np.bincount(row_of[placed], pooled[placed], rows) / sizes[:rows]
    final_row = np.argsort(np.argsort(means, kind="stable"))
    owner = np.searchsorted(starts, placed, "right") - 1
    members = np.full((rows, len(positions)), NO_PEAK, np.int32)
    members[final_row[row_of[placed]], owner] = placed - starts[owner]
    return members


def _all_matches(
    patterns: Sequence[Patterns], positions: Sequence[Array], matching: Matching, context: Context
) -> Iterator[Matches]:
    """Each sample's matches among all earlier peaks. They do not depend on the rows."""
    tasks = (
        (first, patterns[: first + SAMPLES_PER_TASK], positions[: first + SAMPLES_PER_TASK])
        for first in range(0, len(patterns), SAMPLES_PER_TASK)
    )
    rising = np.sort(np.concatenate(positions))
    rising = rising[~np.isnan(rising)]
    pairs = (np.searchsorted(rising, rising + matching.range) - np.arange(len(rising))).sum()
    spread = context.map if pairs >= PAIRS_WORTH_WORKERS else map
    return chain.from_iterable(spread(partial(_match_earlier, matching), tasks))


def _match_earlier(matching: Matching, task: Task) -> list[Matches]:
    first, patterns, positions = task
    pool = Patterns.join(patterns)
    return [
        match(patterns[n], positions[n], pool, np.concatenate([[], *positions[:n]]), matching)
        for n in range(first, len(patterns))
    ]


@kernel
def _join(
    peak: Array, row: Array, score: Array, gap: Array, sizes: Array, peaks: int, strict: bool
) -> Array:
    """The row that each peak wins, or `NO_PEAK`. The first four arrays list its matches.

    A peak claims the row of its best match, and a row goes to its best claimant.
    """
    holder = np.full(len(sizes), -1)  # the match that holds each row
    matched = np.zeros(len(sizes), np.int64)
    bounds = np.searchsorted(peak, np.arange(peaks + 1))
    for own in range(peaks):
        first, last = bounds[own], bounds[own + 1]
        for at in range(first, last):
            matched[row[at]] += 1
        best = -1
        for at in range(first, last):
            if (not strict or matched[row[at]] == sizes[row[at]]) and _beats(at, best, score, gap):
                best = at
        for at in range(first, last):
            matched[row[at]] = 0
        if best >= 0 and _beats(best, holder[row[best]], score, gap):
            holder[row[best]] = best
    joined = np.full(peaks, NO_PEAK)
    for held in holder:
        if held >= 0:
            joined[peak[held]] = row[held]
    return joined


@kernel
def _beats(one: int, other: int, score: Array, gap: Array) -> bool:
    """Between equal scores, the nearer pair wins."""
    if other < 0:
        return True
    lead = score[one] - score[other]
    return bool(lead > ROUNDING or (lead >= -ROUNDING and gap[one] < gap[other]))
