import numpy as np
import pytest
from scipy import stats
from scipy.cluster import hierarchy

from peakloom.analysis.clustering import cluster


def test_the_order_and_the_trees_are_scipys_of_the_z_scores():
    logs = np.random.default_rng(0).normal(20, 1, (14, 7))
    logs[13] = 5  # which is ranked first, but does not vary
    columns = np.array([0, 1, 2, 4, 5, 6])
    found = cluster(logs, np.arange(14)[::-1], columns, 10)
    rows = np.arange(12, 2, -1)
    scores = stats.zscore(logs[np.ix_(rows, columns)], axis=1, ddof=1)
    orders = []
    for points, tree in ((scores, found.row_tree), (scores.T, found.column_tree)):
        joins = hierarchy.linkage(points, "average", optimal_ordering=True)
        drawn = hierarchy.dendrogram(joins, no_plot=True)
        expected = np.stack([(np.array(drawn["icoord"]) - 5) / 10, drawn["dcoord"]], axis=2)
        assert tree == pytest.approx(expected[np.argsort(expected[:, 1, 1])])
        orders.append(drawn["leaves"])
    assert found.rows.tolist() == rows[orders[0]].tolist()
    assert found.columns.tolist() == columns[orders[1]].tolist()
    assert found.scores == pytest.approx(scores[np.ix_(*orders)])


def test_gaps_stay_unknown_and_one_row_or_none_is_no_error():
    logs, columns = np.array([[1, np.nan, 3.0], [2, 2, 2]]), np.arange(3)
    found = cluster(logs, np.arange(2), columns, 5)
    assert np.isnan(found.scores).tolist() == [(found.columns == 1).tolist()]
    assert cluster(logs, np.array([1]), columns, 5) is None
    assert cluster(logs, np.arange(0), columns, 5) is None
