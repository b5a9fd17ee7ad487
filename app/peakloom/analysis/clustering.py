"""Features and samples in the order of their likeness, for a heat map."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from peakloom.model.arrays import Floats, Integers
from peakloom.numerics.statistics import standardised

MOST_FOR_BEST_ORDER = 200  # turning the branches to bring like leaves together takes cubic time


@dataclass(frozen=True, eq=False, kw_only=True)
class Clustering:
    """`rows` and `columns` are positions in the table, in the order shown, as is `scores`.

    A tree is `[link, corner, (place, distance)]`, with its leaves at the places 0, 1, 2 and so on.
    """

    rows: Integers
    columns: Integers
    scores: Floats
    row_tree: Floats
    column_tree: Floats


def cluster(logs: Floats, ranked: Integers, columns: Integers, most: int) -> Clustering | None:
    """The first `most` of the `ranked` rows that vary, as z-scores over those columns.

    The linkage is the average of Euclidean distances, in which an unknown value is its row's mean.
    """
    scores = standardised(logs[np.ix_(ranked, columns)])
    varying = np.flatnonzero(np.isfinite(scores).any(axis=1))[:most]
    if not len(varying):
        return None
    scores = scores[varying]
    down, row_tree = _tree(np.nan_to_num(scores))
    across, column_tree = _tree(np.nan_to_num(scores).T)
    return Clustering(
        rows=ranked[varying][down],
        columns=columns[across],
        scores=scores[np.ix_(down, across)],
        row_tree=row_tree,
        column_tree=column_tree,
    )


def _tree(points: Floats) -> tuple[Integers, Floats]:
    from scipy.cluster import hierarchy  # on use, since it is slow to import
    from scipy.spatial.distance import pdist

    count = len(points)
    if count < 2:
        return np.arange(count), np.empty((0, 4, 2))
    joins = hierarchy.linkage(
        pdist(points), "average", optimal_ordering=count <= MOST_FOR_BEST_ORDER
    )
    order = hierarchy.leaves_list(joins)
    nodes, links = [(float(place), 0.0) for place in np.argsort(order)], []
    for first, second, distance, _ in joins.tolist():
        a, b = nodes[int(first)], nodes[int(second)]
        links.append([a, (a[0], distance), (b[0], distance), b])
        nodes.append(((a[0] + b[0]) / 2, distance))
    return order, np.array(links)
