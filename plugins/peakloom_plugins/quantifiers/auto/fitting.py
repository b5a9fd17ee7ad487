"""Fitting the consensus to one run. Each row in turn is refitted to what the others leave."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array, bare_kernel
from peakloom_plugins.quantifiers.auto.agreement import (
    OUTLIER,
    UNSEEN_VARIANCE,
    agreed_amount,
    ratio_drifts,
)
from peakloom_plugins.quantifiers.auto.consensus import (
    APEX_STEP,
    LEAST_SHARE,
    NEIGHBOUR_ERROR,
    STEPS_IN_WIDTH,
)
from peakloom_plugins.quantifiers.auto.readings import Readings, cut_out, is_seen
from peakloom_plugins.traces.scene import UNKNOWN_WEIGHT

SWEEPS = 4
SHAPE_ERROR = 0.02  # of one ion's shape against the compound's
SHAPE_FREEDOM = 0.07  # of the template: how far a profile may depart from it unopposed
STRETCH_SCATTER = 0.07  # of the logarithm of a peak's width, from run to run
MOST_LEEWAYS = 4.0
BACKGROUND_ERROR = 0.3  # of the baseline
CENSORED_SHARE = 0.7  # of the threshold: the most that a zero is taken to have been
LEAST_SEEN = 0.75  # of a peak's area: with less, an ion's height would be a guess
VECTOR = 4  # numbers that a processor takes in one step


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


class _Work(NamedTuple):
    """Room for one row at a time. Its scans are padded, with no weight, to whole vectors.

    By ion and scan: `data`, the traces less baseline and neighbours, and their `weight`. By ion:
    the `height` and `variance` when fitted alone, and in the first row of `trust` its weight.
    By scan: the row's `profile` and its `rise`, a `ramp` from -1 to 1, how far the scan is `known`,
    and the ions' common `trace` with its `spread`.
    """

    data: Array
    weight: Array
    height: Array
    variance: Array
    trust: Array
    profile: Array
    ramp: Array
    known: Array
    rise: Array
    trace: Array
    spread: Array


class _Cuts(NamedTuple):
    """The padded scans of each row's ions in turn, from `offsets[row]` on.

    `background[row, n]` is the highest baseline of the row's ion `n`.
    """

    offsets: Array
    reading: Array
    baseline: Array
    background: Array


def fit_rows(readings: Readings, plan: Plan, order: Array, fit: Fit) -> None:
    ions, scans = plan.ions.shape[1], int((plan.end - plan.first).max()) + VECTOR
    work = _Work._make(
        [
            *np.zeros((2, ions, scans)),
            *np.zeros((2, ions)),
            np.zeros((3, ions)),
            *np.zeros((6, scans)),
        ]
    )
    shares = np.maximum(np.take_along_axis(plan.spectrum, plan.ions, 1), LEAST_SHARE, dtype=float)
    counts = np.count_nonzero(plan.ions >= 0, axis=1)
    offsets = np.append(0, np.cumsum(counts * -((plan.first - plan.end) // VECTOR) * VECTOR))
    reading, baseline = np.zeros((2, offsets[-1]), np.float32)
    cuts = _Cuts(offsets, reading, baseline, np.zeros(plan.ions.shape))
    _prepare(readings, plan, counts, fit, cuts, work)
    _sweep(readings, plan, order, counts, shares, ratio_drifts(shares), fit, cuts, work)


@bare_kernel
def _prepare(
    readings: Readings, plan: Plan, counts: Array, fit: Fit, cuts: _Cuts, work: _Work
) -> None:
    """Start each row from its template, and cut out its ions."""
    for row in range(len(counts)):
        first, end = plan.first[row], plan.end[row]
        _draw_template(plan, row, fit.apex[row], fit.stretch[row], work.profile)
        for t in range(end - first):
            fit.profile[plan.offsets[row] + t] = work.profile[t]
        for n in range(counts[row]):
            place = cuts.offsets[row] + n * padded(end - first)
            cuts.background[row, n] = cut_out(
                readings, plan.ions[row, n], first, end, cuts.reading[place:], cuts.baseline[place:]
            )


@bare_kernel
def _sweep(
    readings: Readings,
    plan: Plan,
    order: Array,
    counts: Array,
    shares: Array,
    drifts: Array,
    fit: Fit,
    cuts: _Cuts,
    work: _Work,
) -> None:
    for sweep in range(SWEEPS + 1):
        for row in order:
            count = counts[row]
            _add_neighbours(plan, row, count, fit, work.data)
            _fit_ions(readings, plan, row, count, fit, cuts, work)
            _combine_ions(plan, row, shares[row, :count], drifts[row], fit, work)
            if sweep < SWEEPS and fit.looked_at[row] > 0:
                _fit_profile(plan, row, count, fit, work)


@bare_kernel
def padded(length: int) -> int:
    return (length + VECTOR - 1) // VECTOR * VECTOR


@bare_kernel
def _draw_template(plan: Plan, row: int, apex: float, stretch: float, shape: Array) -> None:
    template, first = plan.template, max(plan.first[row], 0)
    rate = STEPS_IN_WIDTH / (plan.width[row] * np.exp(stretch))
    for t in range(plan.end[row] - first):
        position, level = APEX_STEP + (plan.times[first + t] - apex) * rate, 0.0
        if 0 <= position < template.shape[1] - 1:
            step = max(int(position), 0)
            level = template[row, step]
            level += (position - step) * (template[row, step + 1] - level)
        shape[t] = level


@bare_kernel
def _add_neighbours(plan: Plan, row: int, count: int, fit: Fit, others: Array) -> None:
    first, end = plan.first[row], plan.end[row]
    for n in range(count):
        for t in range(padded(end - first)):
            others[n, t] = 0.0
    for other in range(plan.near_first[row], plan.near_end[row]):
        start, stop = max(first, plan.first[other]), min(end, plan.end[other])
        if other != row and start < stop:
            source = max(plan.offsets[other] + start - plan.first[other], 0)
            target = max(start - first, 0)
            for n in range(count):
                height = fit.heights[other, plan.ions[row, n]]
                if height > 0:
                    for t in range(stop - start):
                        others[n, target + t] += height * fit.profile[source + t]


@bare_kernel
def _fit_ions(
    readings: Readings, plan: Plan, row: int, count: int, fit: Fit, cuts: _Cuts, work: _Work
) -> None:
    """Take baseline and neighbours out of each of a row's traces, weigh its points, and fit it."""
    first, end, offset = max(plan.first[row], 0), plan.end[row], max(plan.offsets[row], 0)
    data, weight, profile, known = work.data, work.weight, work.profile, work.known
    length, area, squares = end - first, 0.0, 0.0
    scans = padded(length)
    for t in range(length):
        profile[t], work.ramp[t] = fit.profile[offset + t], 2 * t / length - 1
        area, squares = area + profile[t] * plan.cycle[first + t], squares + profile[t] ** 2
    for t in range(length, scans):
        profile[t] = known[t] = 0.0
    whole = area + _area_beyond(plan, row, fit.apex[row], fit.stretch[row])
    shot, ceiling = readings.detector.shot, readings.detector.ceiling
    zero, most = 1e-3 * readings.detector.threshold, CENSORED_SHARE * readings.detector.threshold
    own_total = other_total = 1e-30
    all_known = False
    for n in range(count):
        ion = plan.ions[row, n]
        height, floor = float(fit.heights[row, ion]), readings.floors[ion]
        place, background, seen = cuts.offsets[row] + n * scans, cuts.background[row, n], area
        cut, baseline = cuts.reading[place:], cuts.baseline[place:]
        if readings.blind[ion] >= 0 or not all_known:
            seen, all_known = 0.0, readings.blind[ion] < 0
            for t in range(length):
                looked = is_seen(readings.unseen, readings.blind[ion], first + t)
                known[t] = 1.0 if looked else UNKNOWN_WEIGHT**2
                seen += looked * profile[t] * plan.cycle[first + t]
        overlap = norm = 1e-30
        cover = at_ceiling = 0.0
        for t in range(scans):
            others, level, under, reading = data[n, t], profile[t], baseline[t], cut[t] + 0.0
            model = height * level + others
            reading = (model if model < most else most) if reading < zero else reading
            noise = floor + shot * 0.5 * (reading + model + under)
            noise += (SHAPE_ERROR * height) ** 2 * level + (NEIGHBOUR_ERROR * others) ** 2
            w = known[t] * (UNKNOWN_WEIGHT if reading >= ceiling else 1.0) / noise
            at_ceiling += 1.0 if (reading >= ceiling) & (level > 0.5) else 0.0
            data[n, t], weight[n, t] = reading - under - others, w
            overlap, norm = overlap + w * level * others, norm + w * level * level
            cover += level * others
        own_total += plan.spectrum[row, ion] * height * squares
        other_total += plan.spectrum[row, ion] * cover
        fit.saturated[row, n], fit.others[row, n] = at_ceiling > 0, overlap / norm
        doubt = 0.1 * floor + (BACKGROUND_ERROR * background) ** 2
        height, variance = _fit_ion(data, weight, max(n, 0), scans, profile, work.ramp, doubt)
        variance += (NEIGHBOUR_ERROR * overlap / norm) ** 2
        if seen <= LEAST_SEEN * whole or not variance < UNSEEN_VARIANCE:
            height, variance = 0.0, UNSEEN_VARIANCE
        work.height[n], work.variance[n] = height, variance
    fit.purity[row] = own_total / (own_total + other_total)


@bare_kernel
def _area_beyond(plan: Plan, row: int, apex: float, stretch: float) -> float:
    """What a row's template has before and after the run."""
    area = 0.0
    if plan.first[row] == 0 or plan.end[row] == len(plan.times):
        step = plan.width[row] * np.exp(stretch) / STEPS_IN_WIDTH
        for n in range(plan.template.shape[1]):
            if not plan.times[0] <= apex + (n - APEX_STEP) * step <= plan.times[-1]:
                area += plan.template[row, n] * step
    return area


@bare_kernel
def _fit_ion(
    data: Array, weight: Array, ion: int, scans: int, profile: Array, ramp: Array, doubt: float
) -> tuple[float, float]:
    """An ion's height over a sloping background of the variance `doubt`, and its own variance.

    The background is taken out of `data`. Points far off the fit, such as a compound that is in
    no row, lose weight.
    """
    n, height, offset, slope, precision = max(ion, 0), 0.0, 0.0, 0.0, 0.0
    for attempt in range(2):
        for t in range(scans * attempt):
            stray = data[n, t] - offset - slope * ramp[t] - height * profile[t]
            flank = 1 - 2 * profile[t] if profile[t] < 0.5 else 0.0
            weight[n, t] /= 1 + weight[n, t] * stray**2 * flank / OUTLIER**2
        s11, sxx = 1 / doubt, 4 / doubt
        s1x = s1p = sxp = s1y = sxy = spy = 0.0
        spp = 1e-30
        for t in range(scans):
            w, x, p, y = weight[n, t], ramp[t], profile[t], data[n, t]
            wx, wp = w * x, w * p
            s11, s1x, sxx = s11 + w, s1x + wx, sxx + wx * x
            s1p, sxp, spp = s1p + wp, sxp + wx * p, spp + wp * p
            s1y, sxy, spy = s1y + w * y, sxy + wx * y, spy + wp * y
        # Eliminate offset and slope: regress both the profile and the data on them.
        scale = 1 / (s11 * sxx - s1x * s1x)
        p1, px = (sxx * s1p - s1x * sxp) * scale, (s11 * sxp - s1x * s1p) * scale
        y1, yx = (sxx * s1y - s1x * sxy) * scale, (s11 * sxy - s1x * s1y) * scale
        precision = max(spp - p1 * s1p - px * sxp, 1e-30)
        height = (spy - p1 * s1y - px * sxy) / precision
        offset, slope = y1 - height * p1, yx - height * px
    misfit = core = 1e-30
    for t in range(scans):
        net, p = data[n, t] - offset - slope * ramp[t], profile[t]
        misfit, core = misfit + weight[n, t] * (net - height * p) ** 2 * p, core + p
        data[n, t] = net
    return height, max(misfit / core, 1.0) / precision


@bare_kernel
def _combine_ions(plan: Plan, row: int, share: Array, drift: Array, fit: Fit, work: _Work) -> None:
    """Set the row's amount and heights, and each ion's trust, which is low for an outlier."""
    height, variance, trust = work.height, work.variance, work.trust[0]
    amount, fit.error[row] = agreed_amount(
        height, variance, share, drift, fit.amount[row], work.trust
    )
    fit.amount[row] = amount
    for ion in range(fit.heights.shape[1]):
        fit.heights[row, ion] = amount * plan.spectrum[row, ion]
    cross = fitted = expected = total = 1e-300
    for n in range(len(share)):
        fit.own_height[row, n], fit.own_variance[row, n] = height[n], variance[n]
        scatter = (drift[n] * amount) ** 2
        pull = trust[n] * scatter * (height[n] - amount * share[n])
        fit.heights[row, plan.ions[row, n]] = max(amount * share[n] + pull, 0.0)
        trust[n] *= variance[n] / share[n] ** 2 + scatter
        total += share[n]
        if variance[n] < UNSEEN_VARIANCE:
            cross += np.sqrt(share[n] * max(height[n], 0.0))
            fitted, expected = fitted + max(height[n], 0.0), expected + share[n]
    fit.agreement[row] = cross / np.sqrt(fitted) / np.sqrt(expected)
    fit.looked_at[row] = expected / total if expected > LEAST_SHARE else 0.0


@bare_kernel
def _fit_profile(plan: Plan, row: int, count: int, fit: Fit, work: _Work) -> None:
    """Move and stretch the template onto the ions' common trace, then let the trace reshape it."""
    length, amount = plan.end[row] - plan.first[row], fit.amount[row]
    trace, spread, shape, scans = work.trace, work.spread, work.profile, padded(length)
    for t in range(scans):
        trace[t], spread[t] = 0.0, 1e-30
    for n in range(count):
        ion = plan.ions[row, n]
        share = fit.heights[row, ion] / amount if amount > 0 else plan.spectrum[row, ion]
        trust = work.trust[0, n] * share
        for t in range(scans):
            w = trust * work.weight[n, t]
            trace[t], spread[t] = trace[t] + w * work.data[n, t], spread[t] + w * share
    for t in range(scans):
        variance = 1 / spread[t]
        trace[t], spread[t] = trace[t] * variance, variance
    scale, offset = _place_template(plan, row, fit, work), max(plan.offsets[row], 0)
    for t in range(length):
        level = shape[t]
        if scale > 0:
            freedom = (SHAPE_FREEDOM * scale) ** 2 * level * (0.05 + level)
            drawn = level + freedom / (spread[t] + freedom) * (trace[t] / scale - level)
            level = 0.0 if drawn < 0 else drawn if drawn < 4 * level else 4 * level
        fit.profile[offset + t] = level


@bare_kernel
def _place_template(plan: Plan, row: int, fit: Fit, work: _Work) -> float:
    """Two Gauss-Newton steps in apex and stretch. Gives the height of the template in `profile`."""
    trace, shape, rise, first = work.trace, work.profile, work.rise, max(plan.first[row], 0)
    length, scale, roughness = plan.end[row] - first, 0.0, (0.03 * fit.amount[row]) ** 2
    for step in range(3):
        apex, stretch = fit.apex[row], fit.stretch[row]
        _draw_template(plan, row, apex, stretch, shape)
        rise[0], rise[length - 1] = shape[1] - shape[0], shape[length - 1] - shape[length - 2]
        for t in range(length - 2):
            rise[t + 1] = shape[t + 2] - shape[t]
        ss = sy = sa = sb = aa = ab = bb = ay = by = 1e-300
        for t in range(length):
            w = 1 / (work.spread[t] + roughness * (shape[t] + 0.01))
            a = -0.5 * rise[t] / plan.cycle[first + t]
            b = a * (plan.times[first + t] - apex)
            ws, wa, wb = w * shape[t], w * a, w * b
            ss, sy, sa, sb = ss + ws * shape[t], sy + ws * trace[t], sa + ws * a, sb + ws * b
            aa, ab, bb = aa + wa * a, ab + wa * b, bb + wb * b
            ay, by = ay + wa * trace[t], by + wb * trace[t]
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
