"""Fitting the consensus to one run. Each row in turn is refitted to what the others leave."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.quantifiers.auto.agreement import (
    OUTLIER,
    UNSEEN_VARIANCE,
    agreed_amount,
    ratio_drift,
)
from peakloom_plugins.quantifiers.auto.consensus import (
    APEX_STEP,
    LEAST_SHARE,
    NEIGHBOUR_ERROR,
    STEPS_IN_WIDTH,
)
from peakloom_plugins.traces.scene import UNKNOWN_WEIGHT, Scene

SWEEPS = 4
SHAPE_ERROR = 0.02  # of one ion's shape against the compound's
SHAPE_FREEDOM = 0.07  # of the template: how far a profile may depart from it unopposed
STRETCH_SCATTER = 0.07  # of the logarithm of a peak's width, from run to run
MOST_LEEWAYS = 4.0
BACKGROUND_ERROR = 0.3  # of the baseline
CENSORED_SHARE = 0.7  # of the threshold: the most that a zero is taken to have been
LEAST_SEEN = 0.75  # of a peak's area: with less, an ion's height would be a guess


class Plan(NamedTuple):
    """The consensus laid onto one run, whose scans are at `times` and last for `cycle`.

    A row is sought within about `leeway` seconds of `expected`, on the scans from `first` up to
    `end`. Only the rows from `near_first` up to `near_end` reach into those scans.
    """

    times: Array
    cycle: Array
    spectrum: Array
    template: Array
    ions: Array
    width: Array
    expected: Array
    leeway: Array
    first: Array
    end: Array
    offsets: Array
    near_first: Array
    near_end: Array


class Fit(NamedTuple):
    """`heights[row, ion]` times the row's part of `profile` is its signal.

    `amount` scales the consensus spectrum, and `error` is its standard deviation. `agreement` is
    the cosine of the fitted ions with the consensus, `purity` the row's share of their signal, and
    `looked_at` the share of the spectrum that the instrument recorded. The last four are by row
    and `Plan.ions`: each ion's height and variance when fitted alone, and the signal under it.
    """

    amount: Array
    error: Array
    apex: Array
    stretch: Array
    agreement: Array
    purity: Array
    looked_at: Array
    heights: Array
    profile: Array
    own_height: Array
    own_variance: Array
    others: Array
    saturated: Array


@kernel
def fit_rows(scene: Scene, plan: Plan, order: Array, fit: Fit) -> None:
    for row in order:
        profile = fit.profile[plan.offsets[row] : plan.offsets[row + 1]]
        _draw_template(plan, row, fit.apex[row], fit.stretch[row], profile)
    for sweep in range(SWEEPS + 1):
        for row in order:
            profile = fit.profile[plan.offsets[row] : plan.offsets[row + 1]]
            ions = plan.ions[row, : _count_ions(plan.ions[row])]
            data, weight, doubt = _isolate(scene, plan, row, ions, fit)
            height, variance = _fit_ions(data, weight, doubt, profile)
            trust = _combine_ions(plan, row, ions, height, variance, fit)
            if sweep < SWEEPS and fit.looked_at[row] > 0:
                _fit_profile(data, weight, plan, row, ions, trust, fit)


@kernel
def _count_ions(ions: Array) -> int:
    count = 0
    while count < len(ions) and ions[count] >= 0:
        count += 1
    return count


@kernel
def _draw_template(plan: Plan, row: int, apex: float, stretch: float, shape: Array) -> None:
    template = plan.template[row]
    rate = STEPS_IN_WIDTH / (plan.width[row] * np.exp(stretch))
    for t in range(len(shape)):
        position = APEX_STEP + (plan.times[plan.first[row] + t] - apex) * rate
        shape[t] = 0.0
        if 0 <= position < len(template) - 1:
            step = int(position)
            shape[t] = template[step] + (position - step) * (template[step + 1] - template[step])


@kernel
def _isolate(
    scene: Scene, plan: Plan, row: int, ions: Array, fit: Fit
) -> tuple[Array, Array, Array]:
    """A row's traces less baseline and neighbours, each point's weight, and each ion's doubts.

    `doubt[n]` holds the variances of the background and of the height, apart from noise.
    """
    first, length = plan.first[row], plan.end[row] - plan.first[row]
    profile = fit.profile[plan.offsets[row] : plan.offsets[row + 1]]
    data, weight = np.zeros((len(ions), length)), np.empty((len(ions), length))
    doubt = np.empty((len(ions), 2))
    for other in range(plan.near_first[row], plan.near_end[row]):
        start, stop = max(first, plan.first[other]), min(plan.end[row], plan.end[other])
        if other != row and start < stop:
            source = fit.profile[plan.offsets[other] + start - plan.first[other] :]
            for n in range(len(ions)):
                height, target = fit.heights[other, ions[n]], data[n, start - first : stop - first]
                if height > 0:
                    for t in range(len(target)):
                        target[t] += height * source[t]
    own_total = other_total = 1e-30
    detector, whole = scene.detector, _whole_area(plan, row, fit)
    for n in range(len(ions)):
        ion, height = ions[n], fit.heights[row, ions[n]]
        overlap = norm = 1e-30
        background = seen = 0.0
        fit.saturated[row, n] = False
        for t in range(length):
            others, own, under = data[n, t], height * profile[t], scene.baseline[ion, first + t]
            reading = scene.excess[ion, first + t] + under
            if reading < 1e-3 * detector.threshold:
                reading = min(own + others, CENSORED_SHARE * detector.threshold)
            level = 0.5 * (reading + own + others + under)
            noise = scene.floors[ion] + detector.shot * level + SHAPE_ERROR**2 * own * height
            weight[n, t] = 1 / (noise + (NEIGHBOUR_ERROR * others) ** 2)
            if not scene.seen[ion, first + t]:
                weight[n, t] *= UNKNOWN_WEIGHT**2
            else:
                seen += profile[t] * plan.cycle[first + t]
            if reading >= detector.ceiling:
                weight[n, t] *= UNKNOWN_WEIGHT
                fit.saturated[row, n] |= profile[t] > 0.5
            data[n, t] = reading - under - others
            overlap += weight[n, t] * profile[t] * others
            norm += weight[n, t] * profile[t] ** 2
            background = max(background, under)
            own_total += plan.spectrum[row, ion] * profile[t] * own
            other_total += plan.spectrum[row, ion] * profile[t] * others
        fit.others[row, n] = overlap / norm
        doubt[n, 0] = 0.1 * scene.floors[ion] + (BACKGROUND_ERROR * background) ** 2
        doubt[n, 1] = (NEIGHBOUR_ERROR * overlap / norm) ** 2
        if seen <= LEAST_SEEN * whole:
            doubt[n, 1] = UNSEEN_VARIANCE
    fit.purity[row] = own_total / (own_total + other_total)
    return data, weight, doubt


@kernel
def _whole_area(plan: Plan, row: int, fit: Fit) -> float:
    """That of the row's profile, with what its template has before and after the run."""
    area, step = 0.0, plan.width[row] * np.exp(fit.stretch[row]) / STEPS_IN_WIDTH
    for t in range(plan.end[row] - plan.first[row]):
        area += fit.profile[plan.offsets[row] + t] * plan.cycle[plan.first[row] + t]
    if plan.first[row] == 0 or plan.end[row] == len(plan.times):
        for n in range(plan.template.shape[1]):
            if not plan.times[0] <= fit.apex[row] + (n - APEX_STEP) * step <= plan.times[-1]:
                area += plan.template[row, n] * step
    return area


@kernel
def _fit_ions(data: Array, weight: Array, doubt: Array, profile: Array) -> tuple[Array, Array]:
    """Each ion's height over a sloping background, and its variance.

    The background is taken out of `data`. Points far off the fit, such as a compound that is in
    no row, lose weight.
    """
    ions, length = data.shape
    height, variance = np.empty(ions), np.empty(ions)
    for n in range(ions):
        y, w = data[n], weight[n]
        for attempt in range(2):
            s11, sxx = 1 / doubt[n, 0], 4 / doubt[n, 0]
            s1x = s1p = sxp = s1y = sxy = spy = 0.0
            spp = 1e-30
            for t in range(length):
                x, p = 2 * t / length - 1, profile[t]
                s11, s1x, sxx = s11 + w[t], s1x + w[t] * x, sxx + w[t] * x * x
                s1p, sxp, spp = s1p + w[t] * p, sxp + w[t] * x * p, spp + w[t] * p * p
                s1y, sxy, spy = s1y + w[t] * y[t], sxy + w[t] * x * y[t], spy + w[t] * p * y[t]
            # Eliminate offset and slope: regress both the profile and the data on them.
            scale = 1 / (s11 * sxx - s1x * s1x)
            p1, px = (sxx * s1p - s1x * sxp) * scale, (s11 * sxp - s1x * s1p) * scale
            y1, yx = (sxx * s1y - s1x * sxy) * scale, (s11 * sxy - s1x * s1y) * scale
            precision = max(spp - p1 * s1p - px * sxp, 1e-30)
            height[n] = (spy - p1 * s1y - px * sxy) / precision
            offset, slope = y1 - height[n] * p1, yx - height[n] * px
            misfit = core = 1e-30
            for t in range(length):
                background = offset + slope * (2 * t / length - 1)
                square = w[t] * (y[t] - background - height[n] * profile[t]) ** 2
                misfit, core = misfit + square * profile[t], core + profile[t]
                if attempt == 0:
                    w[t] /= 1 + square * (1 - min(2 * profile[t], 1.0)) / OUTLIER**2
                else:
                    y[t] -= background
            variance[n] = min(max(misfit / core, 1.0) / precision + doubt[n, 1], UNSEEN_VARIANCE)
        height[n] *= variance[n] < UNSEEN_VARIANCE
    return height, variance


@kernel
def _combine_ions(
    plan: Plan, row: int, ions: Array, height: Array, variance: Array, fit: Fit
) -> Array:
    """Set the row's amount and heights. Gives each ion's trust, which is low for an outlier."""
    share, trust = np.empty(len(ions)), np.empty(len(ions))
    for n in range(len(ions)):
        share[n] = max(plan.spectrum[row, ions[n]], LEAST_SHARE)
        fit.own_height[row, n], fit.own_variance[row, n] = height[n], variance[n]
    amount, fit.error[row] = agreed_amount(height, variance, share, fit.amount[row], trust)
    fit.amount[row] = amount
    for ion in range(fit.heights.shape[1]):
        fit.heights[row, ion] = amount * plan.spectrum[row, ion]
    cross = fitted = expected = total = 1e-300
    for n in range(len(ions)):
        drift = (ratio_drift(share[n]) * amount) ** 2
        pull = trust[n] * drift * (height[n] - amount * share[n])
        fit.heights[row, ions[n]] = max(amount * share[n] + pull, 0.0)
        trust[n] *= variance[n] / share[n] ** 2 + drift
        total += share[n]
        if variance[n] < UNSEEN_VARIANCE:
            cross += np.sqrt(share[n] * max(height[n], 0.0))
            fitted, expected = fitted + max(height[n], 0.0), expected + share[n]
    fit.agreement[row] = cross / np.sqrt(fitted) / np.sqrt(expected)
    fit.looked_at[row] = expected / total if expected > LEAST_SHARE else 0.0
    return trust


@kernel
def _fit_profile(
    data: Array, weight: Array, plan: Plan, row: int, ions: Array, trust: Array, fit: Fit
) -> None:
    """Move and stretch the template onto the ions' common trace, then let the trace reshape it."""
    length, amount = data.shape[1], fit.amount[row]
    trace, precision = np.zeros(length), np.full(length, 1e-30)
    for n in range(len(ions)):
        share = fit.heights[row, ions[n]] / amount if amount > 0 else plan.spectrum[row, ions[n]]
        for t in range(length):
            precision[t] += trust[n] * weight[n, t] * share**2
            trace[t] += trust[n] * weight[n, t] * share * data[n, t]
    for t in range(length):
        trace[t] /= precision[t]
    profile = fit.profile[plan.offsets[row] : plan.offsets[row + 1]]
    scale = _place_template(trace, precision, plan, row, fit, profile)
    if scale > 0:
        for t in range(length):
            freedom = (SHAPE_FREEDOM * scale) ** 2 * profile[t] * (0.05 + profile[t])
            pull = precision[t] * freedom / (1 + precision[t] * freedom)
            profile[t] = min(
                max(profile[t] + pull * (trace[t] / scale - profile[t]), 0.0), 4 * profile[t]
            )


@kernel
def _place_template(
    trace: Array, precision: Array, plan: Plan, row: int, fit: Fit, shape: Array
) -> float:
    """Two Gauss-Newton steps in apex and stretch. Gives the height of the template in `shape`."""
    length, scale = len(trace), 0.0
    for step in range(3):
        apex, stretch = fit.apex[row], fit.stretch[row]
        _draw_template(plan, row, apex, stretch, shape)
        ss = sy = sa = sb = aa = ab = bb = ay = by = 1e-300
        for t in range(length):
            w = 1 / (1 / precision[t] + (0.03 * fit.amount[row]) ** 2 * (shape[t] + 0.01))
            scan = plan.first[row] + t
            a = (shape[max(t - 1, 0)] - shape[min(t + 1, length - 1)]) / (2 * plan.cycle[scan])
            b = a * (plan.times[scan] - apex)
            ss, sy = ss + w * shape[t] ** 2, sy + w * shape[t] * trace[t]
            sa, sb = sa + w * shape[t] * a, sb + w * shape[t] * b
            aa, ab, bb = aa + w * a * a, ab + w * a * b, bb + w * b * b
            ay, by = ay + w * a * trace[t], by + w * b * trace[t]
        scale = sy / ss
        if step == 2 or scale <= 0:
            break
        # The height is eliminated, and the priors on apex and stretch are added.
        apex_prior, stretch_prior = plan.leeway[row] ** -2, STRETCH_SCATTER**-2
        aa = scale**2 * (aa - sa * sa / ss) + apex_prior
        bb = scale**2 * (bb - sb * sb / ss) + stretch_prior
        ab = scale**2 * (ab - sa * sb / ss)
        ay = scale * (ay - scale * sa) + apex_prior * (plan.expected[row] - apex)
        by = scale * (by - scale * sb) - stretch_prior * stretch
        determinant, most = aa * bb - ab * ab, 0.25 * plan.width[row]
        apex += min(max((bb * ay - ab * by) / determinant, -most), most)
        stretch += min(max((aa * by - ab * ay) / determinant, -0.2), 0.2)
        reach = MOST_LEEWAYS * plan.leeway[row]
        fit.apex[row] = min(max(apex, plan.expected[row] - reach), plan.expected[row] + reach)
        fit.stretch[row] = min(max(stretch, -0.7), 0.7)
    return scale
