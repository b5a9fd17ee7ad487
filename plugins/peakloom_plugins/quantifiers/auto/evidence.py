"""What one fitted run says of every ion that a row might have, in a form that can be pooled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from peakloom_plugins.compiled import Array, bare_kernel
from peakloom_plugins.quantifiers.auto.consensus import NEIGHBOUR_ERROR, TEMPLATE_WIDTHS, Consensus
from peakloom_plugins.quantifiers.auto.fitting import (
    BACKGROUND_ERROR,
    CENSORED_SHARE,
    SHAPE_ERROR,
    VECTOR,
    Fit,
    Plan,
    padded,
)
from peakloom_plugins.quantifiers.auto.medians import medians
from peakloom_plugins.quantifiers.auto.readings import Readings, cut_out, is_seen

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

    A row owns the entries from `offsets[row]` up to the next. `neighbours[row]` are the rows that
    overlap it most, and `rival[entry]` their entries for the same ion; both have -1 for none.
    """

    offsets: Array
    row: Array
    ion: Array
    rival: Array
    neighbours: Array


class Evidence(NamedTuple):
    """By entry, and for a study by sample last. The first four are by row.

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
    own = np.arange(len(rows.rt))[:, None]
    near = own + np.arange(-3 * MOST_NEIGHBOURS, 3 * MOST_NEIGHBOURS)
    is_other = (near >= 0) & (near < len(own)) & (near != own)
    near = np.where(is_other, near, own)
    times = rows.rt[:, None] + np.outer(rows.width, [-0.6, 0, 0.6])
    offsets = (times[:, None] - rows.rt[near, None]) / rows.width[near, None]
    steps = np.minimum(np.searchsorted(TEMPLATE_WIDTHS, offsets), len(TEMPLATE_WIDTHS) - 1)
    level = rows.template[near[..., None], steps].mean(axis=2) * is_other
    best = np.argsort(-level, axis=1, kind="stable")[:, :MOST_NEIGHBOURS]
    neighbours = np.where(level[own, best] > LEAST_OVERLAP, near[own, best], -1)
    has = rows.spectrum > 0
    wanted = has.copy()
    for lenders, lends in zip(near.T, level.T > LENDING_OVERLAP, strict=True):
        wanted[lends] |= has[lenders[lends]]
    row, ion = np.nonzero(wanted)
    slot = np.full(wanted.shape, -1, np.int32)
    slot[row, ion] = np.arange(len(row))
    rival = np.where(neighbours[row] >= 0, slot[neighbours[row], ion[:, None]], -1)
    starts = np.append(0, np.cumsum(wanted.sum(axis=1)))
    return Entries(starts, row.copy(), ion.copy(), rival, neighbours)


def gather_evidence(readings: Readings, plan: Plan, fit: Fit, entries: Entries) -> Evidence:
    count = len(entries.ion)
    height, alone, variance = np.zeros((3, count), np.float32)
    overlap = np.zeros((count, MOST_NEIGHBOURS), np.float32)
    width = plan.width * np.exp(fit.stretch)
    around = sliding_window_view(np.pad(width, USUAL_ROWS // 2, "symmetric"), USUAL_ROWS)
    usual = medians(around, 1)
    looseness = np.clip((width / usual / OVERLOADED_WIDTHS) ** 2, 1, MOST_LOOSENESS)
    evidence = Evidence(fit.amount, fit.apex, width, looseness, height, alone, variance, overlap)
    scans = int((plan.end - plan.first).max()) + VECTOR
    shapes = np.zeros((int((plan.near_end - plan.near_first).max()), scans))
    _gather(readings, plan, fit, entries, shapes, _Work(*np.zeros((8, scans))), evidence)
    return evidence


class _Work(NamedTuple):
    """Room for one entry at a time, by scan of its row's core, and padded as in the fit.

    `own` is the row's profile, `fitted` the signal of all rows, and `rest` what they leave.
    """

    own: Array
    ramp: Array
    known: Array
    reading: Array
    baseline: Array
    fitted: Array
    weight: Array
    rest: Array


@bare_kernel
def _gather(
    readings: Readings,
    plan: Plan,
    fit: Fit,
    entries: Entries,
    shapes: Array,
    work: _Work,
    evidence: Evidence,
) -> None:
    """Regress each ion's residual on the row's profile, over a sloping background of its own."""
    own, ramp, weight, rest, probe = work.own, work.ramp, work.weight, work.rest, work.reading
    for row in range(len(fit.heights)):
        start, stop = _lay_out_core(plan, fit, row, shapes, work)
        scans, near, all_known = padded(stop - start), plan.near_first[row], False
        for entry in range(entries.offsets[row], entries.offsets[row + 1]):
            ion = entries.ion[entry]
            if readings.blind[ion] >= 0 or not all_known:
                all_known = readings.blind[ion] < 0
                for t in range(stop - start):
                    work.known[t] = is_seen(readings.unseen, readings.blind[ion], start + t)
            for t in range(scans):
                work.fitted[t] = 0.0
            for k in range(plan.near_end[row] - near):
                height = float(fit.heights[near + k, ion])
                if height > 0 and plan.first[near + k] < stop and plan.end[near + k] > start:
                    for t in range(scans):
                        work.fitted[t] += height * shapes[k, t]
            height = float(fit.heights[row, ion])
            doubt = _weigh(readings, ion, start, stop, height, work)
            offset, slope = _background_in(own, ramp, weight, scans, doubt)
            precision, moment, misfit, core = 1e-30, 0.0, 0.0, 1e-30
            for t in range(scans):
                level = weight[t] * (own[t] - offset - slope * ramp[t])
                precision, moment = precision + level * own[t], moment + level * rest[t]
                probe[t] = level
            change = moment / precision
            for t in range(scans):
                misfit += own[t] * weight[t] * (rest[t] - change * own[t]) ** 2
                core += own[t]
            alone = height + change
            for k in range(MOST_NEIGHBOURS):
                other = entries.neighbours[row, k]
                if near <= other < plan.near_end[row] and (
                    entries.rival[entry, k] >= 0 or fit.heights[other, ion] > 0
                ):
                    overlap, place = 0.0, max(other - near, 0)
                    for t in range(scans):
                        overlap += probe[t] * shapes[place, t]
                    evidence.overlap[entry, k] = overlap / precision
                    alone += overlap / precision * fit.heights[other, ion]
            evidence.height[entry], evidence.alone[entry] = height, alone
            evidence.variance[entry] = max(misfit / core, 1.0) / precision


@bare_kernel
def _lay_out_core(plan: Plan, fit: Fit, row: int, shapes: Array, work: _Work) -> tuple[int, int]:
    """The scans of a row's core. `shapes` gets the profiles there of all the rows near it."""
    first, length = plan.first[row], plan.end[row] - plan.first[row]
    low, high = length - 1, 0
    for t in range(length):
        low, high = (min(low, t), t) if fit.profile[plan.offsets[row] + t] > CORE else (low, high)
    margin = max(MARGIN_SCANS, (high - low) // 4)
    start, stop = first + max(min(low, high) - margin, 0), first + min(high + margin + 1, length)
    for k in range(plan.near_end[row] - plan.near_first[row]):
        other = plan.near_first[row] + k
        for t in range(padded(stop - start)):
            shapes[k, t] = 0.0
        for scan in range(max(start, plan.first[other]), min(stop, plan.end[other])):
            shapes[k, scan - start] = fit.profile[plan.offsets[other] + scan - plan.first[other]]
    for t in range(padded(stop - start)):
        work.own[t], work.ramp[t] = (
            shapes[row - plan.near_first[row], t],
            2 * t / (stop - start) - 1,
        )
        work.known[t] = 0.0
    return start, stop


@bare_kernel
def _weigh(
    readings: Readings, ion: int, start: int, stop: int, height: float, work: _Work
) -> float:
    """Fill in each scan's weight and residual, and give the variance of the background.

    Zeros count as "below the threshold" only on the flanks of an ion that rises above it.
    Otherwise an ion that a row had wrongly been given could never be disproved.
    """
    detector, floor, scans = readings.detector, readings.floors[ion], padded(stop - start)
    background = cut_out(readings, ion, start, stop, work.reading, work.baseline)
    for t in range(stop - start, scans):
        work.reading[t] = work.baseline[t] = 0.0
    zero, above, core = 1e-3 * detector.threshold, 0.0, 1e-30
    for t in range(scans):
        square = work.own[t] ** 2
        above, core = above + (square if work.reading[t] > zero else 0.0), core + square
    most = CENSORED_SHARE * detector.threshold * (above > core / 2)
    for t in range(scans):
        reading, under, fitted, own = work.reading[t], work.baseline[t], work.fitted[t], work.own[t]
        reading = (fitted if fitted < most else most) if reading < zero else reading
        noise = floor + detector.shot * 0.5 * (reading + fitted + under)
        noise += (SHAPE_ERROR * height) ** 2 * own + (
            NEIGHBOUR_ERROR * (fitted - height * own)
        ) ** 2
        weight = work.known[t] / noise
        work.weight[t] = weight if reading < detector.ceiling else 0.0
        work.rest[t] = reading - under - fitted
    return float(0.1 * floor + (BACKGROUND_ERROR * background) ** 2)


@bare_kernel
def _background_in(
    own: Array, ramp: Array, weight: Array, scans: int, doubt: float
) -> tuple[float, float]:
    """The offset and slope that a profile could be taken for."""
    s11, sxx, s1x, s1p, sxp = 1 / doubt, 4 / doubt, 0.0, 0.0, 0.0
    for t in range(scans):
        x, w = ramp[t], weight[t]
        s11, s1x, sxx = s11 + w, s1x + w * x, sxx + w * x * x
        s1p, sxp = s1p + w * own[t], sxp + w * x * own[t]
    scale = 1 / (s11 * sxx - s1x * s1x)
    return (sxx * s1p - s1x * sxp) * scale, (s11 * sxp - s1x * s1p) * scale
