"""Each component's elution profile, read from its cleanest ions. No shape is assumed."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, bare_kernel, kernel
from peakloom_plugins.processors.auto.components import SHAPE_ERROR, Components, part_of
from peakloom_plugins.traces.flanks import continue_flanks, make_unimodal
from peakloom_plugins.traces.scene import UNKNOWN_WEIGHT, Scene

MOST_IONS = 16
NEIGHBOUR_ERROR = 0.15  # the share of a neighbour's signal that may be left after subtracting it
BASELINE_ERROR = 0.3  # where peaks crowd, their valleys lift the baseline
COMPRESSION = 0.2  # the share by which the greatest reading may fall short
OUTLIER = 2.0  # deviations above the other ions at which one is taken to hold something else
NEGLIGIBLE = 3e-4  # of the apex


@kernel
def read_profiles(scene: Scene, parts: Components, heights: Array, fitted: Array) -> Array:
    """Set each profile to the lower envelope of its ions' traces, and return its variance.

    `heights[k, ion]` is what each ion reaches at the apex, and `fitted` the sum of all components
    so far. Interference only ever adds signal, so ions that read high in a scan count for less.
    """
    variances = np.zeros(len(parts.levels))
    for k in range(len(parts.apex)):
        profile, variance = part_of(parts, k, parts.levels), part_of(parts, k, variances)
        ions = _cleanest_ions(scene, parts, k, heights[k], fitted)
        value, weight, covered = _readings(scene, parts, k, ions, heights[k], fitted)
        _lower_means(value, weight, profile, variance)
        apex, left, right = parts.apex[k] - parts.first[k], parts.left[k], parts.right[k]
        continue_flanks(profile, covered, apex, left, right)
        make_unimodal(profile, variance, apex, left, right)
        _measure(parts, k, profile, variance)
    return variances


@kernel
def _cleanest_ions(scene: Scene, parts: Components, k: int, heights: Array, fitted: Array) -> Array:
    apex = int(parts.apex[k] + 0.5)
    ions, merits, count = np.empty(MOST_IONS, np.int64), np.empty(MOST_IONS), 0
    for ion in range(len(heights)):
        if heights[ion] > 0:
            others = max(fitted[ion, apex] - parts.spectrum[k, ion], 0.0)
            level = heights[ion] + others + scene.baseline[ion, apex]
            noise = scene.floors[ion] + scene.detector.shot * level
            noise += (COMPRESSION * level**2 / scene.top) ** 2
            merit = heights[ion] ** 2 / (noise + (NEIGHBOUR_ERROR * others) ** 2)
            slot = count
            if count == MOST_IONS:
                slot = 0
                for n in range(count):
                    slot = n if merits[n] < merits[slot] else slot
                if merits[slot] >= merit:
                    continue
            ions[slot], merits[slot] = ion, merit
            count = min(count + 1, MOST_IONS)
    return ions[:count]


@kernel
def _readings(
    scene: Scene, parts: Components, k: int, ions: Array, heights: Array, fitted: Array
) -> tuple[Array, Array, Array]:
    """`[ion, scan]`: the profile by each ion, and its weight. Also the neighbours' mean level."""
    first, length = max(parts.first[k], 0), parts.end[k] - parts.first[k]
    excess, baseline, seen = scene.excess, scene.baseline, scene.seen
    profile = part_of(parts, k, parts.levels)
    shot, ceiling, compression = (
        scene.detector.shot,
        scene.detector.ceiling,
        COMPRESSION / scene.top,
    )
    value, weight = np.empty((len(ions), length)), np.empty((len(ions), length))
    others, total, covered = np.empty(length), np.zeros(length), np.zeros(length)
    for n in range(len(ions)):
        ion = max(ions[n], 0)
        height, own, floor = float(heights[ion]), parts.spectrum[k, ion], scene.floors[ion]
        for t in range(length):
            others[t] = max(fitted[ion, first + t] - own * profile[t], 0.0)
            value[n, t] = (excess[ion, first + t] - others[t]) * (1 / height)
        for t in range(length):
            above, under = excess[ion, first + t], baseline[ion, first + t]
            level = above + under
            noise = floor + shot * level + (NEIGHBOUR_ERROR * others[t]) ** 2
            noise += (SHAPE_ERROR * above) ** 2 + (BASELINE_ERROR * under) ** 2
            noise += (compression * level * level) ** 2
            known = seen[ion, first + t] & (level < ceiling)
            weight[n, t] = height**2 * (1.0 if known else UNKNOWN_WEIGHT) / noise
        for t in range(length):
            total[t] += weight[n, t]
            covered[t] += weight[n, t] * others[t] * (1 / height)
    for t in range(length):
        covered[t] /= total[t] + 1e-300
    return value, weight, covered


@kernel
def _lower_means(value: Array, weight: Array, mean: Array, variance: Array) -> None:
    """Each scan's weighted mean and its variance, with values far above the mean weighed down."""
    total, moment = np.empty(len(mean)), np.empty(len(mean))
    mean.fill(np.inf)
    for _ in range(4):
        total.fill(1e-300)
        moment.fill(0.0)
        for n in range(len(value)):
            for t in range(len(mean)):
                above = max(value[n, t] - mean[t], 0.0)
                share = weight[n, t] / (1 + (above**2 * weight[n, t] / OUTLIER**2) ** 2)
                total[t] += share
                moment[t] += share * value[n, t]
        for t in range(len(mean)):
            variance[t] = 1 / total[t]
            mean[t] = moment[t] * variance[t]


@bare_kernel
def _measure(parts: Components, k: int, profile: Array, variance: Array) -> None:
    """Scale the profile to height 1, and read its apex and half widths."""
    top = 0
    for t in range(len(profile)):
        top = t if profile[t] > profile[top] else top
    height = max(profile[top], 1e-30)
    mass = moment = 0.0
    for t in range(len(profile)):
        profile[t] = profile[t] / height if profile[t] > NEGLIGIBLE * height else 0.0
        variance[t] /= height**2
        mass += max(profile[t] - 0.6, 0.0)
        moment += max(profile[t] - 0.6, 0.0) * t
    if mass > 0:
        apex, rise, fall = moment / mass, 0.0, len(profile) - 1.0
        for t in range(len(profile) - 1):
            if (profile[t] < 0.5) != (profile[t + 1] < 0.5):
                crossing = t + (0.5 - profile[t]) / (profile[t + 1] - profile[t])
                rise, fall = (crossing, fall) if t < top else (rise, crossing)
        if fall - rise < 4 and 0 < top < len(profile) - 1:  # too few scans for a centre of mass
            earlier, later = profile[top - 1], profile[top + 1]
            apex = top + 0.5 * (later - earlier) / (2 - earlier - later + 1e-12)
        parts.apex[k] = parts.first[k] + apex
        parts.left[k], parts.right[k] = max(apex - rise, 0.5), max(fall - apex, 0.5)
