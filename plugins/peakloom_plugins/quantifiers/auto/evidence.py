"""What one fitted run says of every ion that a row might have, in a form that can be pooled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.ndimage import median_filter

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.quantifiers.auto.consensus import NEIGHBOUR_ERROR, TEMPLATE_WIDTHS, Consensus
from peakloom_plugins.quantifiers.auto.fitting import (
    BACKGROUND_ERROR,
    CENSORED_SHARE,
    SHAPE_ERROR,
    Fit,
    Plan,
)
from peakloom_plugins.traces.scene import Scene

MOST_NEIGHBOURS = 6
LEAST_OVERLAP = 0.02  # of the apex
LENDING_OVERLAP = 0.15  # a neighbour that reaches so high may have taken some of a row's ions
CORE = 0.02  # of the apex
MARGIN_SCANS = 4
USUAL_ROWS = 21
OVERLOADED_WIDTHS = 1.2
MOST_LOOSENESS = 4.0


class Entries(NamedTuple):
    """The ions that each row has, or may have lost to a neighbour.

    A row owns the entries from `offsets[row]` up to the next. `slot[row, ion]` is an entry or -1,
    and `neighbours[row]` are the rows that overlap it most, with -1 for none.
    """

    offsets: Array
    ion: Array
    slot: Array
    neighbours: Array


class Evidence(NamedTuple):
    """By entry, and for a study by sample first. The first four are by row.

    An ion's height is `alone`, less each of its row's neighbours' heights times `overlap`, with
    the given `variance`. `height` is what the fit made of it. `looseness` is 1 for a peak of the
    usual width. An overloaded one leaves that many times more behind, as its ions differ in shape.
    """

    amount: Array
    apex: Array
    width: Array
    looseness: Array
    height: Array
    alone: Array
    variance: Array
    overlap: Array


def entries_of(rows: Consensus) -> Entries:
    count = len(rows.rt)
    neighbours, wanted = np.full((count, MOST_NEIGHBOURS), -1), rows.spectrum > 0
    for row in range(count):
        near = np.arange(max(row - 3 * MOST_NEIGHBOURS, 0), min(row + 3 * MOST_NEIGHBOURS, count))
        times = rows.rt[row] + rows.width[row] * np.array([-0.6, 0, 0.6])
        steps = np.searchsorted(
            TEMPLATE_WIDTHS, (times - rows.rt[near, None]) / rows.width[near, None]
        )
        level = rows.template[near[:, None], np.minimum(steps, len(TEMPLATE_WIDTHS) - 1)].mean(
            axis=1
        )
        level *= near != row
        best = np.argsort(-level, kind="stable")[:MOST_NEIGHBOURS]
        best = best[level[best] > LEAST_OVERLAP]
        neighbours[row, : len(best)] = near[best]
        wanted[row] |= (rows.spectrum[near[level > LENDING_OVERLAP]] > 0).any(axis=0)
    slot = np.where(wanted, np.cumsum(wanted).reshape(wanted.shape) - 1, -1).astype(np.int32)
    offsets = np.append(0, np.cumsum(wanted.sum(axis=1)))
    return Entries(offsets, np.ascontiguousarray(np.nonzero(wanted)[1]), slot, neighbours)


def gather_evidence(scene: Scene, plan: Plan, fit: Fit, entries: Entries) -> Evidence:
    count = len(entries.ion)
    height, alone, variance = np.zeros((3, count), np.float32)
    overlap = np.zeros((count, MOST_NEIGHBOURS), np.float32)
    width = plan.width * np.exp(fit.stretch)
    usual = median_filter(width, USUAL_ROWS, mode="reflect")
    looseness = np.clip((width / usual / OVERLOADED_WIDTHS) ** 2, 1, MOST_LOOSENESS)
    evidence = Evidence(fit.amount, fit.apex, width, looseness, height, alone, variance, overlap)
    _gather(scene, plan, fit, _model(plan, fit, scene.excess.shape[1]), entries, evidence)
    return evidence


@kernel
def _model(plan: Plan, fit: Fit, scans: int) -> Array:
    model = np.zeros((fit.heights.shape[1], scans), np.float32)
    for row in range(len(fit.heights)):
        profile = fit.profile[plan.offsets[row] : plan.offsets[row + 1]]
        for ion in range(len(model)):
            if fit.heights[row, ion] > 0:
                target = model[ion, plan.first[row] : plan.end[row]]
                for t in range(len(target)):
                    target[t] += fit.heights[row, ion] * profile[t]
    return model


@kernel
def _gather(
    scene: Scene, plan: Plan, fit: Fit, model: Array, entries: Entries, evidence: Evidence
) -> None:
    """Regress each ion's residual on the row's profile, over a sloping background of its own."""
    for row in range(len(fit.heights)):
        start, shapes = _profiles_around(plan, fit, row, entries.neighbours[row])
        own, length = shapes[0], shapes.shape[1]
        weight, rest, probe = np.empty(length), np.empty(length), np.empty(length)
        for entry in range(entries.offsets[row], entries.offsets[row + 1]):
            ion, height = entries.ion[entry], fit.heights[row, entries.ion[entry]]
            doubt = _weigh(scene, model, ion, start, own, height, weight, rest)
            _without_background(own, weight, doubt, probe)
            precision, moment, misfit, core = 1e-30, 0.0, 0.0, 1e-30
            for t in range(length):
                precision, moment = precision + probe[t] * own[t], moment + probe[t] * rest[t]
            alone = height + moment / precision
            for t in range(length):
                misfit += own[t] * weight[t] * (rest[t] - (alone - height) * own[t]) ** 2
                core += own[t]
            for k in range(len(shapes) - 1):
                overlap = 0.0
                for t in range(length):
                    overlap += probe[t] * shapes[k + 1, t]
                evidence.overlap[entry, k] = overlap / precision
                alone += overlap / precision * fit.heights[entries.neighbours[row, k], ion]
            evidence.height[entry], evidence.alone[entry] = height, alone
            evidence.variance[entry] = max(misfit / core, 1.0) / precision


@kernel
def _profiles_around(plan: Plan, fit: Fit, row: int, neighbours: Array) -> tuple[int, Array]:
    """The first scan of a row's core, and over that core its profile and its neighbours'."""
    profile = fit.profile[plan.offsets[row] : plan.offsets[row + 1]]
    low, high = len(profile) - 1, 0
    for t in range(len(profile)):
        low, high = (min(low, t), t) if profile[t] > CORE else (low, high)
    margin = max(MARGIN_SCANS, (high - low) // 4)
    start = plan.first[row] + max(min(low, high) - margin, 0)
    stop = min(plan.first[row] + high + margin + 1, plan.end[row])
    shapes = np.zeros((1 + np.count_nonzero(neighbours >= 0), stop - start))
    for k in range(len(shapes)):
        other = neighbours[k - 1] if k else row
        for scan in range(max(start, plan.first[other]), min(stop, plan.end[other])):
            shapes[k, scan - start] = fit.profile[plan.offsets[other] + scan - plan.first[other]]
    return start, shapes


@kernel
def _weigh(
    scene: Scene,
    model: Array,
    ion: int,
    start: int,
    own: Array,
    height: float,
    weight: Array,
    rest: Array,
) -> float:
    """Fill in each scan's weight and residual, and give the variance of the background.

    Zeros count as "below the threshold" only on the flanks of an ion that rises above it.
    Otherwise an ion that a row had wrongly been given could never be disproved.
    """
    detector, background, above, core = scene.detector, 0.0, 0.0, 1e-30
    excess, baseline = scene.excess[ion, start:], scene.baseline[ion, start:]
    fitted, seen = model[ion, start:], scene.seen[ion, start:]
    zero = 1e-3 * detector.threshold
    for t in range(len(own)):
        above, core = above + own[t] ** 2 * (excess[t] + baseline[t] > zero), core + own[t] ** 2
    most = CENSORED_SHARE * detector.threshold * (above > core / 2)
    for t in range(len(own)):
        reading, others = excess[t] + baseline[t], fitted[t] - height * own[t]
        reading = min(fitted[t], most) if reading < zero else reading
        noise = scene.floors[ion] + detector.shot * 0.5 * (reading + fitted[t] + baseline[t])
        noise += (SHAPE_ERROR * height) ** 2 * own[t] + (NEIGHBOUR_ERROR * others) ** 2
        weight[t] = (seen[t] & (reading < detector.ceiling)) / noise
        rest[t], background = reading - baseline[t] - fitted[t], max(background, baseline[t])
    return float(0.1 * scene.floors[ion] + (BACKGROUND_ERROR * background) ** 2)


@kernel
def _without_background(own: Array, weight: Array, doubt: float, probe: Array) -> None:
    """Fill in the weighted profile, less the offset and slope that it could be taken for."""
    s11, sxx, s1x, s1p, sxp = 1 / doubt, 4 / doubt, 0.0, 0.0, 0.0
    for t in range(len(own)):
        x, w = 2 * t / len(own) - 1, weight[t]
        s11, s1x, sxx = s11 + w, s1x + w * x, sxx + w * x * x
        s1p, sxp = s1p + w * own[t], sxp + w * x * own[t]
    scale = 1 / (s11 * sxx - s1x * s1x)
    offset, slope = (sxx * s1p - s1x * sxp) * scale, (s11 * sxp - s1x * s1p) * scale
    for t in range(len(own)):
        probe[t] = weight[t] * (own[t] - offset - slope * (2 * t / len(own) - 1))
