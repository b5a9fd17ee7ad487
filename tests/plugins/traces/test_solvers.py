import numpy as np
import pytest
from scipy.optimize import lsq_linear

from peakloom_plugins.traces.solvers import normal_equations, solve_nonnegative


@pytest.mark.parametrize("seed", range(10))
def test_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    terms, free = int(rng.integers(3, 9)), int(rng.integers(0, 3))
    design = rng.random((terms, 20)) * (rng.random((terms, 20)) > 0.2)
    values, weight = rng.normal(0.5, 1, (5, 20)), rng.uniform(0.1, 2, (5, 20))
    system = normal_equations(design, weight, values)
    solutions, variances, misfits = solve_nonnegative(system, terms, free)

    lower = np.where(np.arange(terms) < free, -np.inf, 0)
    for n, roots in enumerate(np.sqrt(weight)):
        weighted = (design * roots).T
        wanted = lsq_linear(weighted, values[n] * roots, (lower, np.inf), "bvls")
        assert solutions[:, n] == pytest.approx(wanted.x, abs=1e-6)
        assert misfits[n] == pytest.approx(2 * wanted.cost)
        used = solutions[:, n] != 0
        spread = np.diag(np.linalg.inv(weighted[:, used].T @ weighted[:, used]))
        assert variances[used, n][free:] == pytest.approx(spread[free:], rel=1e-5)


def test_with_no_terms_the_misfit_is_that_of_the_values():
    system = normal_equations(np.empty((0, 2)), np.array([[1.0, 2.0]]), np.array([[3.0, 1.0]]))
    assert solve_nonnegative(system, 0, 0)[2] == [11]
