"""Many small least-squares problems that share a design.

A system is the lower triangle of the normal equations, row after row, with the values as a last
term. Its second axis is that of the problems, along which the work vectorises.
"""

from __future__ import annotations

import numpy as np
import scipy.linalg  # noqa: F401 (`np.dot` uses its BLAS, whose threads can be limited once loaded)

from peakloom_plugins.compiled import Array, bare_kernel, kernel

RIDGE = 1e-9  # keeps identical columns solvable


@kernel
def entry(row: int, column: int) -> int:
    """The place in a system. It cannot be negative, and saying so spares the loops a check."""
    return max(row * (row + 1) // 2 + column, 0)


@kernel
def normal_equations(design: Array, weight: Array, values: Array) -> Array:
    """The systems of `design[term, t]` and two `[problem, t]`."""
    terms, (count, length) = len(design), weight.shape
    pairs = entry(terms, 0)
    products, weighted = np.empty((pairs, length)), np.empty((count, length))
    system = np.zeros((pairs + terms + 1, count))
    for i in range(terms):
        for j in range(i + 1):
            pair = entry(i, j)
            for t in range(length):
                products[pair, t] = design[i, t] * design[j, t]
    for n in range(count):
        squares = 0.0
        for t in range(length):
            weighted[n, t] = weight[n, t] * values[n, t]
            squares += weighted[n, t] * values[n, t]
        system[pairs + terms, n] = squares
    if terms and count and length:
        np.dot(products, weight.T, system[:pairs])
        np.dot(design, weighted.T, system[pairs : pairs + terms])
    return system


@kernel
def solve_nonnegative(system: Array, terms: int, free: int) -> tuple[Array, Array, Array]:
    """The solutions, with all but the first `free` terms at least zero. `system` is used up.

    Also gives the variance that each bounded term has or would have, both as `[term, problem]`,
    and each problem's weighted sum of squared residuals.
    """
    count, first = system.shape[1], max(free, 0)
    for i in range(terms):
        diagonal = entry(i, i)
        for n in range(count):
            system[diagonal, n] = system[diagonal, n] * (1 + RIDGE) + 1e-300
    for k in range(free):
        _eliminate(system, terms, k)
    solution, variance = np.zeros((terms, count)), np.zeros((terms, count))
    misfit, size = np.empty(count), max(terms - free, 0)
    work, inside = np.empty((size, size + 1)), np.empty(size, np.bool_)
    for n in range(count):
        for i in range(size):
            row = entry(first + i, first)
            inside[i], work[i, size] = False, system[entry(terms, first + i), n]
            for j in range(i + 1):
                work[i, j] = work[j, i] = system[row + j, n]
        _sweep(work, inside)
        misfit[n] = system[entry(terms, terms), n]
        for i in range(size):
            solution[first + i, n] = max(work[i, size], 0.0) if inside[i] else 0.0
            variance[first + i, n] = abs(work[i, i] if inside[i] else 1 / work[i, i])
            misfit[n] -= solution[first + i, n] * system[entry(terms, first + i), n]
    for k in range(free - 1, -1, -1):
        for n in range(count):
            rest = system[entry(terms, k), n]
            for j in range(k + 1, terms):
                rest -= system[entry(j, k), n] * solution[j, n]
            solution[k, n] = rest / system[entry(k, k), n]
    return solution, variance, misfit


@kernel
def _eliminate(system: Array, terms: int, k: int) -> None:
    """Take a term that is in every fit out of the later equations."""
    factor, pivot = np.empty(system.shape[1]), entry(k, k)
    for i in range(k + 1, terms + 1):
        own = entry(i, k)
        for n in range(len(factor)):
            factor[n] = system[own, n] / system[pivot, n]
        for j in range(k + 1, i + 1):
            target, other = entry(i, j), entry(j, k)
            for n in range(len(factor)):
                system[target, n] -= factor[n] * system[other, n]


@bare_kernel
def _sweep(work: Array, inside: Array) -> None:
    """Sweep terms in and out of one fit (Goodnight 1979), the most useful first."""
    size = max(len(inside), 0)
    for _ in range(4 * size):
        best, gain = -1, 0.0
        for i in range(size):
            slope = work[i, size]
            if inside[i]:
                useful = np.inf if slope < 0 else 0.0
            else:
                useful = max(slope, 0.0) ** 2 / work[i, i]
            best, gain = (i, useful) if useful > gain else (best, gain)
        if best < 0:
            return
        k = max(best, 0)
        inside[k], scale = not inside[k], 1 / work[k, k]
        for i in range(size):
            if i != k:
                factor = work[i, k] * scale
                for j in range(size + 1):
                    work[i, j] -= factor * work[k, j]
                work[i, k] = -factor
        for j in range(size + 1):
            work[k, j] *= scale
        work[k, k] = scale
