"""Retention correction: a smooth, rising map from one sample's times onto the consensus."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from peakloom import Warp
from peakloom_plugins.aligners.auto.pool import Items
from peakloom_plugins.compiled import Array, kernel

DRIFT_SLOPE = 0.02  # how much two compounds' shifts may differ for each second between them
SMOOTHING_LANDMARKS = 10
LEAST_SLOPE = 0.2  # corrected time never advances more slowly than this
BEND_JITTERS = 2.0  # a smaller residual is scatter
BEND_PRECISION = 0.25  # of the usual one: a compound that wanders shows no bend
BEND_LANDMARKS = 5  # so that a pair of isomers that moves by itself bends nothing
MOST_STEEPENING = 2.0  # times the change over the outer landmarks, which is nil on a flat warp
LINE_LANDMARKS = 4  # fewer cannot show that they lie on a line


def landmark_variance(width: Array, usual_width: Array, scatter: Array | float) -> Array:
    """Overloading moves an apex by about as much as it widens the peak, and that is no drift."""
    return np.asarray(scatter**2 + np.nan_to_num(width - usual_width) ** 2)


def fit_warp(peaks: Items, target: Array, precision: Array, knots: Array, jitter: float) -> Warp:
    """The warp that takes landmarks to their targets, drawn towards none as far as it is in doubt.

    The factor is that of James and Stein: one less the share of the fit that scatter would give.
    """
    if not len(time := peaks.rt):
        return Warp()
    shift = smooth_shift(time, target - time, knots, jitter, precision)
    if peaks.has_spectra:
        sound = precision >= BEND_PRECISION * np.median(precision)
        fitted = np.interp(time[sound], knots, shift)
        residual = (target - time)[sound] - fitted
        large = np.abs(residual) > np.maximum(BEND_JITTERS * jitter, precision[sound] ** -0.5)
        shift += np.interp(knots, time[sound], _sharp_bends(fitted, residual * large))
    shift += _stretch_beyond(time, shift, knots)
    explained = float(precision @ np.interp(time, knots, shift) ** 2)
    freedom = min(len(time), 2)
    shift *= 1 - freedom / max(explained, freedom)
    return Warp(knots, knots + keep_rising(knots, shift))


def _sharp_bends(fitted: Array, residual: Array) -> Array:
    """What smoothing has cut off: the part of each residual that its neighbours bear out.

    Such bends come with the solvent's front, or a change of the oven's rate. This is a running
    median. The outermost landmark needs no neighbour if it only steepens a slope that is there.
    """
    shared = np.zeros(len(residual))
    if len(residual) >= BEND_LANDMARKS:
        shared[2:-2] = np.median(sliding_window_view(residual, BEND_LANDMARKS), axis=1)
        for inwards in (1, -1):
            fit, own, ends = fitted[::inwards], residual[::inwards], shared[::inwards]
            ends[1] = np.median(own[:3])
            farthest = ends[1] + MOST_STEEPENING * (fit[0] - fit[BEND_LANDMARKS - 1])
            ends[0] = np.median([own[0], ends[1], farthest])
    return shared


def _stretch_beyond(time: Array, shift: Array, knots: Array) -> Array:
    """Past the outermost landmarks a stretch goes on. Drift goes on only as far as it was seen."""
    if len(time) < LINE_LANDMARKS or time[-1] == time[0]:
        return np.zeros(len(knots))
    outer = np.clip(knots, time[0], time[-1])
    places = np.linspace(time[0], time[-1], 3)
    slopes = np.diff(np.interp(places, knots, shift)) / np.diff(places)
    if np.abs(slopes).max() > DRIFT_SLOPE:
        return np.asarray(np.where(knots < outer, *slopes) * (knots - outer))
    mirrored = np.where(
        knots < outer,
        np.minimum(2 * outer - knots, time[1]),
        np.maximum(2 * outer - knots, time[-2]),
    )
    return np.where(knots == outer, 0, shift - np.interp(mirrored, knots, shift))


def centred(warps: list[Warp], knots: Array) -> list[Warp]:
    """The same warps, onto the time of their typical sample.

    The first breaks a tie, so that two equal batches get the times of one, and not of neither.
    """
    voters = warps if len(warps) % 2 else [warps[0], *warps]
    corrected = np.array([warp.correct(knots) for warp in warps])
    times = np.linspace(corrected.min(), corrected.max(), 2 * len(knots))
    typical = Warp(times, np.median([warp.restore(times) for warp in voters], axis=0))
    return [Warp(knots, typical.correct(own)) for own in corrected]


def smooth_shift(
    time: Array, shift: Array, knots: Array, jitter: float, weight: Array | float = 1.0
) -> Array:
    """The shift at each knot, by local lines that discount stray landmarks (Cleveland 1979)."""
    if not len(time):
        return np.zeros(len(knots))
    count = min(max(SMOOTHING_LANDMARKS, int(np.sqrt(len(time)))), len(time))
    inside = np.clip(knots, time[0], time[-1])
    trust, fitted = np.ones(len(time)), np.full(len(knots), np.median(shift))
    for _ in range(3):
        fitted = _local_lines(time, shift, trust * weight, inside, count)
        residual = shift - np.interp(time, knots, fitted)
        trust = 1 / (1 + (residual / max(3 * np.median(np.abs(residual)), jitter / 20)) ** 2) ** 2
    return fitted


def keep_rising(knots: Array, shift: Array) -> Array:
    """The shift, changed where corrected time would stand still or run backwards."""
    spare = shift + (1 - LEAST_SLOPE) * knots
    rising: Array = (np.maximum.accumulate(spare) + np.minimum.accumulate(spare[::-1])[::-1]) / 2
    return rising - (1 - LEAST_SLOPE) * knots


@kernel
def _local_lines(time: Array, shift: Array, trust: Array, knots: Array, count: int) -> Array:
    fitted, start = np.empty(len(knots)), 0
    for k in range(len(knots)):
        while start + count < len(time) and time[start + count] - knots[k] < knots[k] - time[start]:
            start += 1
        # Across a gap, the landmarks on its far side count too.
        low, high = max(start - 1, 0), min(start + count + 1, len(time))
        radius = 1.2 * max(knots[k] - time[low], time[high - 1] - knots[k]) + 1e-9
        w = wx = wy = wxx = wxy = 0.0
        for n in range(low, high):
            x = (time[n] - knots[k]) / radius
            weight = trust[n] * (1 - abs(x) ** 3) ** 3
            w, wx, wy = w + weight, wx + weight * x, wy + weight * shift[n]
            wxx, wxy = wxx + weight * x * x, wxy + weight * x * shift[n]
        wxx += 0.003 * w  # a slope from landmarks that huddle together is not to be trusted
        fitted[k] = (wxx * wy - wx * wxy) / (w * wxx - wx * wx)
    return fitted
