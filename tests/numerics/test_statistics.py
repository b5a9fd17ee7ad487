import numpy as np
import pytest
from scipy import stats

from peakloom.numerics import statistics

VALUES = np.random.default_rng(0).normal(10, 1, (30, 9)) * np.linspace(1, 1.3, 9)


def test_welchs_test_agrees_with_scipy_despite_gaps():
    values = VALUES.copy()
    values[3, 0] = values[4, 8] = np.nan
    difference, p = statistics.welch(values[:, :4], values[:, 4:])
    expected = stats.ttest_ind(
        values[:, :4], values[:, 4:], axis=1, equal_var=False, nan_policy="omit"
    )
    assert p == pytest.approx(expected.pvalue)
    assert difference[0] == pytest.approx(values[0, :4].mean() - values[0, 4:].mean())


def test_a_group_of_one_or_no_variance_gives_no_p():
    assert np.isnan(statistics.welch(VALUES[:, :1], VALUES[:, 1:])[1]).all()
    assert np.isnan(statistics.welch(np.ones((1, 3)), np.ones((1, 3)))[1]).all()


def test_false_discovery_agrees_with_scipy_and_leaves_out_unknowns():
    p = np.random.default_rng(0).random(50) ** 3
    q = statistics.false_discovery(np.append(p, np.nan))
    assert q[:-1] == pytest.approx(stats.false_discovery_control(p))
    assert np.isnan(q[-1])


def test_variation_agrees_with_scipy():
    assert statistics.variation(VALUES) == pytest.approx(stats.variation(VALUES, axis=1, ddof=1))


def test_components_are_the_eigenvectors_of_the_correlation_matrix():
    scores, loadings, explained = statistics.principal_components(VALUES)
    eigenvalues, eigenvectors = np.linalg.eigh(np.corrcoef(VALUES))
    assert explained == pytest.approx(eigenvalues[::-1][:5] / 30)
    assert np.abs(loadings) == pytest.approx(np.abs(eigenvectors[:, ::-1][:, :5]))
    assert scores == pytest.approx(stats.zscore(VALUES, axis=1, ddof=1).T @ loadings)
    assert statistics.principal_components(VALUES[:, :2]) is None


def test_the_analysis_of_variance_agrees_with_scipy_despite_gaps():
    values = VALUES.copy()
    values[3, 0] = values[4, 8] = values[5, :2] = np.nan
    groups = np.split(values, [2, 5], axis=1)
    expected = [
        stats.f_oneway(*(x[np.isfinite(x)] for x in row if np.isfinite(x).any())).pvalue
        for row in zip(*groups, strict=True)
    ]
    assert statistics.anova(groups) == pytest.approx(expected)


def test_rounding_errors_and_single_samples_give_no_p():
    level = np.log2(1e6) + np.array([[0, 0, 1, 1, 2, 1]]) * 4e-15
    assert np.isnan(statistics.welch(level[:, :2], level[:, 2:])[1]).all()
    assert np.isnan(statistics.anova(np.split(level, 3, axis=1))).all()
    assert np.isnan(statistics.anova(np.split(VALUES, 9, axis=1))).all()
    assert np.isnan(statistics.anova([VALUES, VALUES * np.nan])).all()
