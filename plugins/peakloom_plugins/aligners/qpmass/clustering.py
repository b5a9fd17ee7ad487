"""How unlike the samples are, and the subsets and the order of merging that follow from that."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import combinations_with_replacement

import numpy as np
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import squareform

from peakloom import Context
from peakloom_plugins.aligners.qpmass.matching import Scoring, best_matches, merge, scratch_for
from peakloom_plugins.aligners.qpmass.series import Series
from peakloom_plugins.compiled import Array

BLOCK = 32  # a task compares this many samples with as many: much work for the data that it takes


def distances(samples: Sequence[Series], scoring: Scoring, context: Context) -> Array:
    """For each two samples, 1 less the mean score of their peaks when they are aligned alone."""
    blocks = [slice(start, start + BLOCK) for start in range(0, len(samples), BLOCK)]
    places = list(combinations_with_replacement(blocks, 2))
    tasks = [(samples[rows], samples[columns], rows == columns) for rows, columns in places]
    upper = np.zeros((len(samples), len(samples)))
    for place, block in zip(places, context.map(partial(_block, scoring), tasks), strict=True):
        upper[place] = block
    return upper + upper.T


def _block(scoring: Scoring, task: tuple[Sequence[Series], Sequence[Series], bool]) -> Array:
    firsts, seconds, on_diagonal = task
    series, alone = _pooled([*firsts, *seconds])
    scratch = scratch_for(series)
    block = np.zeros((len(firsts), len(seconds)))
    for a in range(len(firsts)):
        for b in range(a + 1 if on_diagonal else 0, len(seconds)):
            first, second = alone[a], alone[len(firsts) + b]
            scores = best_matches(series, first, second, scoring, scratch)[2]
            block[a, b] = max(1 - 2 * scores.sum() / max(len(first) + len(second), 1), 0)
    return block


def _pooled(samples: Sequence[Series]) -> tuple[Series, list[Array]]:
    """All their peaks as one series, and each sample as an alignment of its own."""
    ends = np.cumsum([len(sample.rt) for sample in samples])
    return Series.join(samples), np.split(np.arange(ends[-1])[:, None], ends[:-1])


def split(distance: Array, count: int) -> list[Array]:
    """Subsets of equal size: stretches of the leaves of the furthest-neighbour tree."""
    if len(distance) < 2:
        return [np.arange(len(distance))]
    leaves = leaves_list(linkage(squareform(distance), "complete"))
    return [np.sort(part) for part in np.array_split(leaves, min(count, len(leaves)))]


def align_along_tree(samples: Sequence[Series], distance: Array, scoring: Scoring) -> Array:
    """Merge the most alike first. The rows name peaks of the samples joined end to end."""
    series, alone = _pooled(samples)
    nodes = {n: (rows, [n]) for n, rows in enumerate(alone)}
    tree = linkage(squareform(distance), "average") if len(samples) > 1 else []
    for node, (a, b, *_) in enumerate(tree, start=len(samples)):
        (first, firsts), (second, seconds) = nodes.pop(int(a)), nodes.pop(int(b))
        nodes[node] = merge(series, first, second, scoring), firsts + seconds
    ((rows, columns),) = nodes.values()
    return rows[:, np.argsort(columns)]
