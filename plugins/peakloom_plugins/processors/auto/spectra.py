"""Each component's spectrum, from fitting every ion with its own and its neighbours' profiles."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.processors.auto.components import SHAPE_ERROR, Components
from peakloom_plugins.traces.scene import UNKNOWN_WEIGHT, Scene
from peakloom_plugins.traces.solvers import normal_equations, solve_nonnegative, take_away_fit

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
    everyone = np.ones(len(parts.apex), np.bool_)
    for k in range(len(parts.apex)):
        start, stop = window_of(parts, k, WINDOW_HALF_WIDTHS)
        profiles = overlapping(parts, k, start, stop, everyone)
        spectrum, error = parts.spectrum[k], parts.error[k]
        ions = _ions_in_core(scene, window_of(parts, k, 0.7), (start + stop) // 2, error)
        spectrum.fill(0.0)
        top = int(parts.apex[k] + 0.5) - start
        _fit_ions(scene, ions, start, top, profiles, spectrum, error)


@kernel
def _ions_in_core(scene: Scene, core: tuple[int, int], middle: int, noise: Array) -> Array:
    """Those with enough signal there to be worth a fit. Each ion's `noise` is filled in."""
    ions, count, first = np.empty(len(noise), np.int64), 0, max(core[0], 0)
    for ion in range(len(noise)):
        total = 0.0
        for scan in range(first, core[1]):
            total += scene.excess[ion, scan]
        deviation = np.sqrt(scene.floors[ion] + scene.detector.shot * scene.baseline[ion, middle])
        noise[ion], ions[count] = deviation, ion
        count += total >= 1.5 * deviation * np.sqrt(core[1] - first)
    return ions[:count]


@kernel
def _fit_ions(
    scene: Scene, ions: Array, start: int, top: int, profiles: Array, spectrum: Array, error: Array
) -> None:
    """All ions share the design, so each step runs along the ions, which vectorises."""
    terms, length, count = BACKGROUND_TERMS + len(profiles), profiles.shape[1], len(ions)
    design = np.empty((terms, length))
    for t in range(length):
        design[0, t], design[1, t] = 1.0, 2 * t / length - 1
        for j in range(len(profiles)):
            design[BACKGROUND_TERMS + j, t] = profiles[j, t]
    values, weight, lowest = _weighed(scene, ions, start, length)
    system = normal_equations(design, weight, values)
    for n in range(count):
        middle = scene.baseline[ions[n], start + length // 2]
        doubt = 0.1 * scene.floors[ions[n]] + lowest[n] ** 2 + (BACKGROUND_ERROR * middle) ** 2
        system[0, 0, n] += 1 / doubt
        system[1, 1, n] += 4 / doubt
    solution, variance = solve_nonnegative(system, BACKGROUND_TERMS)
    misfit = take_away_fit(design, solution, weight, values)
    for n in range(count):
        ion, height = ions[n], solution[BACKGROUND_TERMS, n]
        deviation = np.sqrt(variance[BACKGROUND_TERMS, n] * max(misfit[n] / length, 1.0))
        spectrum[ion], error[ion] = height * (height > SIGNIFICANT * deviation), deviation
        reading = scene.excess[ion, start + top] + scene.baseline[ion, start + top]
        if reading >= scene.detector.ceiling:
            # The reading means "at least": what neighbours leave of it is this compound's.
            spectrum[ion] = height + max(values[top, n], 0.0)


@kernel
def _weighed(scene: Scene, ions: Array, start: int, length: int) -> tuple[Array, Array, Array]:
    """`[scan, ion]`: the excess, and the inverse of its variance. Also each ion's lowest level."""
    shot, ceiling, count = scene.detector.shot, scene.detector.ceiling, len(ions)
    values, under = np.empty((length, count)), np.empty((length, count))
    weight, floors, first = np.empty((length, count)), np.empty(count), max(start, 0)
    lowest = np.empty(count)
    for n in range(count):
        ion = max(ions[n], 0)
        floors[n], lowest[n] = scene.floors[ion], np.inf
        for t in range(length):
            values[t, n], under[t, n] = scene.excess[ion, first + t], scene.baseline[ion, first + t]
            weight[t, n] = scene.seen[ion, first + t]
    for t in range(length):
        before, after = max(t - 1, 0), min(t + 1, length - 1)
        for n in range(count):
            # The level of a scan's neighbours, since its own would favour low readings.
            near = (values[before, n] + values[t, n] + values[after, n]) / 3
            noise = floors[n] + shot * max(near + under[t, n], 0.0) + (SHAPE_ERROR * near) ** 2
            known = weight[t, n] * (np.float32(values[t, n] + under[t, n]) < ceiling)
            weight[t, n] = max(known, UNKNOWN_WEIGHT) / noise
            lowest[n] = min(lowest[n], max(near, 0.0))
    return values, weight, lowest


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
        length = stop - start
        own, weight = np.empty((length, 1)), np.empty((length, 1))
        for t in range(length):
            own[t, 0] = profiles[0, t]
            weight[t, 0] = 1 / (variance[k, start - parts.first[k] + t] + (2 * SHAPE_ERROR) ** 2)
        solution = solve_nonnegative(normal_equations(profiles[1:], weight, own), 0)[0]
        kept[k] = take_away_fit(profiles[1:], solution, weight, own)[0] > 1.5 * length
    return kept
