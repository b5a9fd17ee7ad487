"""Each component's spectrum, from fitting every ion with its own and its neighbours' profiles."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, bare_kernel, kernel
from peakloom_plugins.processors.auto.components import SHAPE_ERROR, Components, part_of
from peakloom_plugins.traces.scene import UNKNOWN_WEIGHT, Scene
from peakloom_plugins.traces.solvers import entry, normal_equations, solve_nonnegative

WINDOW_HALF_WIDTHS = 3.5  # the fit reaches this far to either side of the apex
MOST_PROFILES = 10
BACKGROUND_TERMS = 2  # an offset and a slope, for what the baseline missed
BACKGROUND_ERROR = 0.3  # of the baseline, or of the lowest level in the window
SLOPE_PRIOR = 4.0  # the slope is expected to be half as large as the offset
BLOCK_SCANS = 8  # their flags are read as one 64-bit number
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
                design[count, scan - start] = parts.levels[parts.place[j] + scan - parts.first[j]]
                total += design[count, scan - start]
            count += total > 0 or j == k
    return design[:count]


@bare_kernel
def window_of(parts: Components, k: int, half_widths: float) -> tuple[int, int]:
    start = max(int(parts.apex[k] - half_widths * parts.left[k] - 1), parts.first[k])
    return start, min(int(parts.apex[k] + half_widths * parts.right[k] + 3), parts.end[k])


@kernel
def occupied_blocks(scene: Scene) -> Array:
    """`[block, ion]`: whether it has any excess or baseline, as few have above a threshold."""
    ions, scans = scene.excess.shape
    occupied = np.empty(((scans + BLOCK_SCANS - 1) // BLOCK_SCANS, ions), np.bool_)
    filled = np.zeros(len(occupied) * BLOCK_SCANS, np.uint8)
    blocks = filled.view(np.uint64)
    for ion in range(ions):
        excess, baseline = scene.excess[ion], scene.baseline[ion]
        for t in range(scans):
            filled[t] = (excess[t] > 0) | (baseline[t] != 0)
        for block in range(len(blocks)):
            occupied[block, ion] = blocks[block] != 0
    return occupied


@kernel
def fit_spectra(scene: Scene, occupied: Array, parts: Components) -> None:
    """Noise-weighted non-negative least squares for each ion around each component."""
    everyone = np.ones(len(parts.apex), np.bool_)
    for k in range(len(parts.apex)):
        start, stop = window_of(parts, k, WINDOW_HALF_WIDTHS)
        profiles = overlapping(parts, k, start, stop, everyone)
        spectrum, error = parts.spectrum[k], parts.error[k]
        ions = _ions_in_core(scene, occupied, window_of(parts, k, 0.7), (start + stop) // 2, error)
        spectrum.fill(0.0)
        top = int(parts.apex[k] + 0.5) - start
        _fit_ions(scene, ions, start, top, profiles, spectrum, error)


@kernel
def _ions_in_core(
    scene: Scene, occupied: Array, core: tuple[int, int], middle: int, noise: Array
) -> Array:
    """Those with enough signal there to be worth a fit. Each ion's `noise` is filled in."""
    first, present = max(core[0], 0), occupied[middle // BLOCK_SCANS].copy()
    for block in range(first // BLOCK_SCANS, (core[1] - 1) // BLOCK_SCANS + 1):
        for ion in range(len(present)):
            present[ion] |= occupied[block, ion]
    for ion in range(len(noise)):
        noise[ion] = np.sqrt(scene.floors[ion])
    ions, candidates, count = np.empty(len(noise), np.int64), 0, 0
    for ion in range(len(noise)):
        ions[candidates] = ion
        candidates += present[ion]
    for n in range(candidates):
        ion = max(ions[n], 0)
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
    terms, length, count = BACKGROUND_TERMS + len(profiles), profiles.shape[1], len(ions)
    design = np.empty((terms, length))
    for t in range(length):
        design[0, t], design[1, t] = 1.0, 2 * t / length - 1
        for j in range(len(profiles)):
            design[BACKGROUND_TERMS + j, t] = profiles[j, t]
    values, weight, lowest = _weighed(scene, ions, start, length)
    system, prior = normal_equations(design, weight, values), np.empty(count)
    for n in range(count):
        middle = scene.baseline[ions[n], start + length // 2]
        doubt = 0.1 * scene.floors[ions[n]] + lowest[n] ** 2 + (BACKGROUND_ERROR * middle) ** 2
        prior[n] = 1 / doubt
        system[entry(0, 0), n] += prior[n]
        system[entry(1, 1), n] += SLOPE_PRIOR * prior[n]
    solution, variance, misfit = solve_nonnegative(system, terms, terms - len(profiles))
    for n in range(count):
        ion, height = ions[n], solution[BACKGROUND_TERMS, n]
        squares = misfit[n] - prior[n] * (solution[0, n] ** 2 + SLOPE_PRIOR * solution[1, n] ** 2)
        deviation = np.sqrt(variance[BACKGROUND_TERMS, n] * max(squares / length, 1.0))
        spectrum[ion], error[ion] = height * (height > SIGNIFICANT * deviation), deviation
        reading = scene.excess[ion, start + top] + scene.baseline[ion, start + top]
        if reading >= scene.detector.ceiling:
            # The reading means "at least": what neighbours leave of it is this compound's.
            left = values[n, top]
            for j in range(terms):
                left -= design[j, top] * solution[j, n]
            spectrum[ion] = height + max(left, 0.0)


@kernel
def _weighed(scene: Scene, ions: Array, start: int, length: int) -> tuple[Array, Array, Array]:
    """`[ion, scan]`: the excess, and the inverse of its variance. Also each ion's lowest level."""
    shot, ceiling, count = scene.detector.shot, scene.detector.ceiling, len(ions)
    excess, baseline, seen, first = scene.excess, scene.baseline, scene.seen, max(start, 0)
    values, weight, lowest = np.empty((count, length)), np.empty((count, length)), np.empty(count)
    padded, last = np.empty(length + 2), max(length - 1, 0)
    for n in range(count):
        ion = max(ions[n], 0)
        floor, least = scene.floors[ion], np.inf
        for t in range(length):
            values[n, t] = padded[t + 1] = excess[ion, first + t]
        padded[0], padded[last + 2] = values[n, 0], values[n, last]
        for t in range(length):
            # The level of a scan's neighbours, since its own would favour low readings.
            near, under = (padded[t] + padded[t + 1] + padded[t + 2]) / 3, baseline[ion, first + t]
            noise = floor + shot * max(near + under, 0.0) + (SHAPE_ERROR * near) ** 2
            known = seen[ion, first + t] & (excess[ion, first + t] + under < ceiling)
            weight[n, t] = (1.0 if known else UNKNOWN_WEIGHT) / noise
        for t in range(length):
            least = min(least, padded[t] + padded[t + 1] + padded[t + 2])
            if least <= 0:
                break
        lowest[n] = max(least / 3, 0.0)
    return values, weight, lowest


@bare_kernel
def sum_components(parts: Components, fitted: Array) -> None:
    """Set `fitted[ion, scan]` to the signal of all components together."""
    fitted.fill(0)
    for k in range(len(parts.apex)):
        first, place = max(parts.first[k], 0), max(parts.place[k], 0)
        for ion in range(len(fitted)):
            height = parts.spectrum[k, ion]
            if height > 0:
                for t in range(parts.end[k] - first):
                    fitted[ion, first + t] += height * parts.levels[place + t]


@kernel
def drop_blends(parts: Components, variance: Array, order: Array) -> Array:
    """Which components to keep. An ion that two compounds share peaks between them, like a third.

    In `order`, a component is dropped if its profile is a sum of those that are left.
    """
    kept = np.ones(len(parts.apex), np.bool_)
    for k in order:
        start, stop = window_of(parts, k, 2.0)
        profiles = overlapping(parts, k, start, stop, kept)
        length, doubt = stop - start, part_of(parts, k, variance)[start - parts.first[k] :]
        own, weight = np.empty((1, length)), np.empty((1, length))
        for t in range(length):
            own[0, t] = profiles[0, t]
            weight[0, t] = 1 / (doubt[t] + (2 * SHAPE_ERROR) ** 2)
        system = normal_equations(profiles[1:], weight, own)
        kept[k] = solve_nonnegative(system, len(profiles) - 1, 0)[2][0] > 1.5 * length
    return kept
