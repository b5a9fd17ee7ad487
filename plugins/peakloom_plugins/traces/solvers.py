"""Many small least-squares problems that share a design. The last axis is that of the problems."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, kernel

RIDGE = 1e-9  # keeps identical columns solvable


@kernel
def normal_equations(design: Array, weight: Array, values: Array) -> Array:
    """`[term, term or right side, problem]`, of `design[term, t]` and two `[t, problem]`."""
    terms, (length, count) = len(design), weight.shape
    system = np.zeros((terms, terms + 1, count))
    for i in range(terms):
        for t in range(length):
            if design[i, t] == 0:  # a neighbour's profile covers only part of the span
                continue
            own = design[i, t]
            for n in range(count):
                system[i, terms, n] += own * weight[t, n] * values[t, n]
            for j in range(i + 1):
                product = own * design[j, t]
                if product != 0:
                    for n in range(count):
                        system[i, j, n] += product * weight[t, n]
        for j in range(i):
            for n in range(count):
                system[j, i, n] = system[i, j, n]
    return system


@kernel
def solve_nonnegative(system: Array, free: int) -> tuple[Array, Array]:
    """`[term, problem]`: the solutions, with all but the first `free` terms at least zero.

    Terms are swept in and out of each fit (Goodnight 1979), the most useful first, which also
    gives the variance that each has or would have; NaN for the free. `system` is used up.
    """
    terms, count = len(system), system.shape[2]
    for i in range(terms):
        for n in range(count):
            system[i, i, n] = system[i, i, n] * (1 + RIDGE) + 1e-300
    for k in range(free):
        _eliminate(system, k)
    solution, variance, size = np.zeros((terms, count)), np.empty((terms, count)), terms - free
    work, inside = np.empty((size, size + 1)), np.empty(size, np.bool_)
    first = max(free, 0)
    for n in range(count):
        for i in range(size):
            inside[i] = False
            for j in range(size + 1):
                work[i, j] = system[first + i, first + j, n]
        for _ in range(4 * terms):
            chosen, gain = -1, 0.0
            for i in range(size):
                if inside[i] and work[i, size] < 0:
                    chosen = i
                    break
                if not inside[i] and work[i, size] > 0 and work[i, size] ** 2 / work[i, i] > gain:
                    chosen, gain = i, work[i, size] ** 2 / work[i, i]
            if chosen < 0:
                break
            inside[chosen] = not inside[chosen]
            scale = 1 / work[chosen, chosen]
            for j in range(size + 1):
                work[chosen, j] *= scale
            for i in range(size):
                if i != chosen:
                    factor = work[i, chosen]
                    for j in range(size + 1):
                        work[i, j] -= factor * work[chosen, j]
                    work[i, chosen] = -factor * scale
            work[chosen, chosen] = scale
        for i in range(size):
            solution[first + i, n] = max(work[i, size], 0.0) if inside[i] else 0.0
            variance[first + i, n] = abs(work[i, i] if inside[i] else 1 / work[i, i])
    for k in range(free - 1, -1, -1):
        for n in range(count):
            solution[k, n], variance[k, n] = system[k, terms, n], np.nan
        for j in range(k + 1, terms):
            for n in range(count):
                solution[k, n] -= system[k, j, n] * solution[j, n]
    return solution, variance


@kernel
def _eliminate(system: Array, term: int) -> None:
    """Take a term that is in every fit out of the later equations."""
    terms, count, k = len(system), system.shape[2], max(term, 0)
    for j in range(k + 1, terms + 1):
        for n in range(count):
            system[k, j, n] /= system[k, k, n]
        for i in range(k + 1, terms):
            for n in range(count):
                system[i, j, n] -= system[i, k, n] * system[k, j, n]


@kernel
def take_away_fit(design: Array, solution: Array, weight: Array, values: Array) -> Array:
    """Leave the residuals in `values`, and give each problem's weighted sum of their squares."""
    misfit = np.zeros(values.shape[1])
    for t in range(len(values)):
        for j in range(len(design)):
            level = design[j, t]
            if level != 0:
                for n in range(len(misfit)):
                    values[t, n] -= level * solution[j, n]
        for n in range(len(misfit)):
            misfit[n] += weight[t, n] * values[t, n] ** 2
    return misfit
