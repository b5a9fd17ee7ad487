"""Each component's spectrum, from fitting every ion with its own and its neighbours' profiles."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.processors.auto.components import SHAPE_ERROR, Components
from peakloom_plugins.traces.scene import UNKNOWN_WEIGHT, Scene
from peakloom_plugins.traces.solvers import solve_nonnegative

WINDOW_HALF_WIDTHS = 3.5  # the fit reaches this far to either side of the apex
MOST_PROFILES = 10
BACKGROUND_TERMS = 2  # an offset and a slope, for what the baseline missed
BACKGROUND_ERROR = 0.3  # of the baseline, or of the lowest level in the window
SIGNIFICANT = 2.5  # deviations: a smaller height is noise, or has leaked from a neighbour


@kernel
def overlapping(parts: Components, k: int, start: int, stop: int, usable: Array) -> Array:
    """The profiles of the usable components, `k` first, as columns over a span of scans."""
    design, count = np.zeros((MOST_PROFILES, stop - start)), 0
    for distance in range(2 * len(parts.apex)):
        j = k + (distance + 1) // 2 * (1 if distance % 2 else -1)
        if count == MOST_PROFILES or distance > 6 * MOST_PROFILES:
            break
        if 0 <= j < len(parts.apex) and (usable[j] or j == k):
            total = 0.0
            for scan in range(max(start, parts.first[j]), min(stop, parts.end[j])):
                design[count, scan - start] = parts.profile[j, scan - parts.first[j]]
                total += design[count, scan - start]
            count += total > 0 or j == k
    return design[:count]


@kernel
def window_of(parts: Components, k: int, half_widths: float) -> tuple[int, int]:
    start = max(int(parts.apex[k] - half_widths * parts.left[k] - 1), parts.first[k])
    return start, min(int(parts.apex[k] + half_widths * parts.right[k] + 3), parts.end[k])


@kernel
def fit_spectra(scene: Scene, parts: Components) -> None:
    """Noise-weighted non-negative least squares for each ion around each component."""
    detector = scene.detector
    everyone = np.ones(len(parts.apex), np.bool_)
    for k in range(len(parts.apex)):
        start, stop = window_of(parts, k, WINDOW_HALF_WIDTHS)
        length, profiles = stop - start, overlapping(parts, k, start, stop, everyone)
        terms = BACKGROUND_TERMS + len(profiles)
        design = np.empty((terms, length))
        for t in range(length):
            design[0, t], design[1, t] = 1.0, 2 * t / length - 1
            for j in range(len(profiles)):
                design[BACKGROUND_TERMS + j, t] = profiles[j, t]
        top = int(parts.apex[k] + 0.5) - start
        core_start, core_stop = window_of(parts, k, 0.7)
        gram, work = np.empty((terms, terms)), np.empty((terms + 2, terms + 2))
        moment, solution, variance = np.empty(terms), np.empty(terms), np.empty(terms)
        weight, values = np.empty(length), np.empty(length)
        for ion in range(len(scene.excess)):
            excess, baseline = scene.excess[ion, start:stop], scene.baseline[ion, start:stop]
            core = 0.0
            for t in range(core_start - start, core_stop - start):
                core += excess[t]
            noise = scene.floors[ion] + detector.shot * baseline[length // 2]
            parts.spectrum[k, ion], parts.error[k, ion] = 0.0, np.sqrt(noise)
            if core < 1.5 * np.sqrt(noise * (core_stop - core_start)):
                continue
            lowest = np.inf
            for t in range(length):
                level = excess[t] + baseline[t]
                # The level of a scan's neighbours, since its own would favour low readings.
                near = (excess[max(t - 1, 0)] + excess[t] + excess[min(t + 1, length - 1)]) / 3
                noise = scene.floors[ion] + detector.shot * max(near + baseline[t], 0.0)
                weight[t] = 1 / (noise + (SHAPE_ERROR * near) ** 2)
                known = scene.seen[ion, start + t] and level < detector.ceiling
                weight[t] *= 1.0 if known else UNKNOWN_WEIGHT
                values[t], lowest = excess[t], min(lowest, max(near, 0.0))
            _normal_equations(design, weight, values, gram, moment)
            doubt = 0.1 * scene.floors[ion] + lowest**2
            doubt += (BACKGROUND_ERROR * baseline[length // 2]) ** 2
            gram[0, 0] += 1 / doubt
            gram[1, 1] += 4 / doubt
            solve_nonnegative(gram, moment, BACKGROUND_TERMS, solution, variance, work)
            misfit = 0.0
            for t in range(length):
                for j in range(terms):
                    values[t] -= solution[j] * design[j, t]
                misfit += weight[t] * values[t] ** 2
            error = np.sqrt(variance[BACKGROUND_TERMS] * max(misfit / length, 1.0))
            parts.error[k, ion] = error
            if solution[BACKGROUND_TERMS] > SIGNIFICANT * error:
                parts.spectrum[k, ion] = solution[BACKGROUND_TERMS]
            if excess[top] + baseline[top] >= detector.ceiling:
                # The reading means "at least": what neighbours leave of it is this compound's.
                parts.spectrum[k, ion] = solution[BACKGROUND_TERMS] + max(values[top], 0.0)


@kernel
def _normal_equations(
    design: Array, weight: Array, values: Array, gram: Array, moment: Array
) -> None:
    for i in range(len(design)):
        row, total = design[i], 0.0
        for t in range(len(row)):
            total += weight[t] * row[t] * values[t]
        moment[i] = total
        for j in range(i + 1):
            other, total = design[j], 0.0
            for t in range(len(row)):
                total += weight[t] * row[t] * other[t]
            gram[i, j] = gram[j, i] = total


@kernel
def sum_components(parts: Components, fitted: Array) -> None:
    """Set `fitted[ion, scan]` to the signal of all components together."""
    fitted.fill(0)
    for k in range(len(parts.apex)):
        for ion in range(len(fitted)):
            height = parts.spectrum[k, ion]
            if height > 0:
                target, profile = fitted[ion, parts.first[k] : parts.end[k]], parts.profile[k]
                for t in range(len(target)):
                    target[t] += height * profile[t]


@kernel
def drop_blends(parts: Components, variance: Array, order: Array) -> Array:
    """Which components to keep. An ion that two compounds share peaks between them, like a third.

    In `order`, a component is dropped if its profile is a sum of those that are left.
    """
    kept = np.ones(len(parts.apex), np.bool_)
    for k in order:
        start, stop = window_of(parts, k, 2.0)
        profiles = overlapping(parts, k, start, stop, kept)
        terms, length = len(profiles) - 1, stop - start
        weight = np.empty(length)
        for t in range(length):
            weight[t] = 1 / (variance[k, start - parts.first[k] + t] + (2 * SHAPE_ERROR) ** 2)
        gram, work = np.empty((terms, terms)), np.empty((terms + 2, terms + 2))
        moment, solution, spread = np.empty(terms), np.empty(terms), np.empty(terms)
        _normal_equations(profiles[1:], weight, profiles[0], gram, moment)
        solve_nonnegative(gram, moment, 0, solution, spread, work)
        misfit = 0.0
        for t in range(length):
            residual = profiles[0, t]
            for j in range(terms):
                residual -= solution[j] * profiles[j + 1, t]
            misfit += weight[t] * residual**2
        kept[k] = misfit > 1.5 * length
    return kept
