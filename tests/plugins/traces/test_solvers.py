import numpy as np
import pytest
from scipy.optimize import lsq_linear

from peakloom_plugins.traces.solvers import solve_nonnegative


@pytest.mark.parametrize("seed", range(30))
def test_agrees_with_scipy(seed):
    rng = np.random.default_rng(seed)
    terms, free = int(rng.integers(3, 9)), int(rng.integers(0, 3))
    design, values = rng.random((20, terms)), rng.normal(0.5, 1, 20)
    solution, variance = np.empty(terms), np.empty(terms)
    work = np.empty((terms + 2, terms + 2))
    solve_nonnegative(design.T @ design, design.T @ values, free, solution, variance, work)

    lower = np.where(np.arange(terms) < free, -np.inf, 0)
    assert solution == pytest.approx(
        lsq_linear(design, values, (lower, np.inf), "bvls").x, abs=1e-6
    )
    used = design[:, solution != 0]
    assert variance[solution != 0] == pytest.approx(np.diag(np.linalg.inv(used.T @ used)), rel=1e-5)
