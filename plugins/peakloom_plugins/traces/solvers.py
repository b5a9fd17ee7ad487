"""Small least-squares problems, given by their normal equations."""

from __future__ import annotations

from peakloom_plugins.compiled import Array, kernel

RIDGE = 1e-9  # keeps identical columns solvable


@kernel
def solve_nonnegative(
    gram: Array, moment: Array, free: int, solution: Array, variance: Array, work: Array
) -> None:
    """Minimise `x' gram x - 2 moment' x` with all but the first `free` unknowns at least zero.

    Unknowns are swept in and out of the fit (Goodnight 1979), the most useful first, which also
    gives the `variance` that each has, or would have, in the fit. `work` is square and at least
    two larger than the problem.
    """
    n = len(moment)
    inside = work[n + 1]
    for i in range(n):
        for j in range(n):
            work[i, j] = gram[i, j]
        work[i, i] = gram[i, i] * (1 + RIDGE) + 1e-300
        work[i, n], inside[i] = moment[i], 0
    for i in range(free):
        _sweep(work, n, i)
    for _ in range(4 * n):
        chosen, gain = -1, 0.0
        for i in range(free, n):
            if inside[i] and work[i, n] < 0:
                chosen = i
                break
            if not inside[i] and work[i, n] > 0 and work[i, n] ** 2 / work[i, i] > gain:
                chosen, gain = i, work[i, n] ** 2 / work[i, i]
        if chosen < 0:
            break
        _sweep(work, n, chosen)
    for i in range(n):
        solution[i] = work[i, n] if inside[i] and (i < free or work[i, n] > 0) else 0.0
        variance[i] = abs(work[i, i] if inside[i] else 1 / work[i, i])


@kernel
def _sweep(work: Array, n: int, k: int) -> None:
    """Exchange unknown `k` between the fitted and the excluded. It is its own inverse."""
    scale = 1 / work[k, k]
    for j in range(n + 1):
        work[k, j] *= scale
    for i in range(n):
        if i != k:
            factor = work[i, k]
            for j in range(n + 1):
                work[i, j] -= factor * work[k, j]
            work[i, k] = -factor * scale
    work[k, k] = scale
    work[n + 1, k] = 1 - work[n + 1, k]
