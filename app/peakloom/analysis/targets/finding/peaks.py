"""Every peak in one excerpt, with no regard to which is the target."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from peakloom.analysis.targets.finding.excerpts import Excerpt
from peakloom.analysis.targets.finding.filters import above_envelope, extent, running_mean
from peakloom.analysis.targets.finding.noise import noise_of, quantile, smoothing_span
from peakloom.analysis.targets.finding.riders import bulges
from peakloom.kernels.compiler import kernel
from peakloom.model.arrays import Floats, Integers

BASELINE_WIDTHS = 14  # a baseline does not bend within so many widths, and a peak's tail ends
LEAST_DEVIATIONS = 7.0  # from valley to apex; noise alone spans about 5
LEAST_DIP = 0.08  # of its height: the ragged top of an overloaded peak dips less
FLICKER_SHARE = 0.4  # of the threshold: the deviation of readings that come and go at it
NOISE_WIDTHS = 6  # to either side of a rider
RAISED_FACTOR = 1.5  # times its height above a tangent
CLOSE_WIDTHS = 4.0
FOOT, TOP = 0.15, 0.85  # of the height


class Summit(NamedTuple):
    """A peak. `first` and `last` are the scans of the valleys around it, or the excerpt's ends.

    `width` is at half height, and `front` and `tail` are the times of its feet. If it `rides`
    on a slope, all this is above a tangent, which touches the trace at `first` and `last`.
    """

    scan: int
    first: int
    last: int
    apex: float
    front: float
    tail: float
    width: float
    height: float
    rides: bool = False


@dataclass(frozen=True, eq=False, kw_only=True)
class Survey:
    """`noise` is the deviation of the `smooth` trace at its baseline."""

    excerpt: Excerpt
    smooth: Floats
    noise: float
    step_seconds: float
    summits: list[Summit]


def survey(excerpt: Excerpt, summed: int, width_seconds: float) -> Survey:
    times, trace = excerpt.rt_seconds, excerpt.trace(summed)
    step = quantile(times[1:] - times[:-1], 0.5)
    scans = width_seconds / step
    span = smoothing_span(scans)
    smooth = running_mean(trace, span // 2)
    flicker = FLICKER_SHARE * excerpt.threshold * (summed / span) ** 0.5
    least, most = extent(trace, 0, len(trace))
    noise = min(noise_of(smooth, span), excerpt.most_noise)
    noise = max(noise, flicker, 1e-7 * max(most, -least), 1e-30)
    excess = above_envelope(smooth, 2 * BASELINE_WIDTHS * scans, True, True)
    turns = _turns(smooth, excess, noise).tolist()
    summits = [
        Summit(scan, first, last, *_described(times, excess, scan, first, last))
        for first, scan, last in zip(turns[::2], turns[1::2], turns[2::2], strict=False)
        if _is_no_spike(trace, scan, scans)
    ]
    found = Survey(excerpt=excerpt, smooth=smooth, noise=noise, step_seconds=step, summits=summits)
    for top, first, last in bulges(smooth, noise, scans).tolist():
        if rider := _rider(found, trace, scans, top, first, last):
            summits[:] = _with_rider(summits, rider)
    return found


def _rider(
    found: Survey, trace: Floats, scans: float, top: int, first: int, last: int
) -> Summit | None:
    """Unless the bulge is noise, of which there may be more on a slope than at the baseline."""
    times, smooth, reach = found.excerpt.rt_seconds, found.smooth, int(NOISE_WIDTHS * scans)
    slope = (smooth[last] - smooth[first]) / (times[last] - times[first])
    tangent = smooth[first] + slope * (times - times[first])
    rider = Summit(top, first, last, *_described(times, smooth - tangent, top, first, last), True)
    noise = noise_of(smooth[max(top - reach, 0) : top + reach + 1], smoothing_span(scans))
    is_clear = rider.height > LEAST_DEVIATIONS * min(noise, found.excerpt.most_noise)
    is_peak = rider.width > 0 and _is_no_spike(trace - tangent, top, scans)
    return rider if is_clear and is_peak else None


def _with_rider(summits: list[Summit], rider: Summit) -> list[Summit]:
    """It takes the place of its own top, if it has one, whose height would count the slope.

    But low at a close neighbour's foot, that flank ends beneath it, and a perpendicular is right.
    """
    tops = [other for other in summits if rider.first < other.scan < rider.last]
    is_low = bool(tops) and tops[0].height < RAISED_FACTOR * rider.height
    close = [x for x in summits if abs(x.apex - rider.apex) < CLOSE_WIDTHS * rider.width]
    if len(tops) > 1 or (is_low and any(x.height > 2 * tops[0].height for x in close)):
        return summits
    return sorted([*(other for other in summits if other not in tops), rider])


@kernel()
def _turns(smooth: Floats, excess: Floats, noise: float) -> Integers:
    """The scans of valleys and apexes, alternating. One counts once the trace has left it."""
    turns, end = np.empty(len(smooth) + 1, np.int64), len(smooth) - 1
    count, best, climbing = 0, 0, False
    for n in range(end + 1):
        if 0 < n < end and (smooth[n] > smooth[n - 1]) == (smooth[n + 1] > smooth[n]):
            continue
        if smooth[n] >= smooth[best] if climbing else smooth[n] <= smooth[best]:
            best = n
        elif abs(smooth[n] - smooth[best]) > _least_turn(excess[best if climbing else n], noise):
            turns[count] = best
            count, best, climbing = count + 1, n, not climbing
    # With no neighbour on a side, the lowest point there is a matter of chance.
    if not climbing:
        turns[count] = end
        count += 1
    if smooth[0] - smooth[turns[0]] <= _least_turn(excess[0], noise):
        turns[0] = 0
    return turns[:count]


@kernel()
def _least_turn(level: float, noise: float) -> float:
    """Counting noise grows with the root of the signal, so high on a peak a dip must be deeper."""
    deviation = noise * np.sqrt(max(level / (30 * noise), 1.0))
    return float(max(LEAST_DEVIATIONS * deviation, LEAST_DIP * level))


@kernel()
def _is_no_spike(trace: Floats, apex: int, scans_in_width: float) -> bool:
    """A spike is one reading, where even a coarsely sampled peak has some signal beside its top."""
    reach = max(int(scans_in_width / 2), 1)
    floor = extent(trace, apex - 4 * reach, apex + 4 * reach + 1)[0]
    second, highest = 0.0, 0.0
    for n in range(max(apex - reach, 0), min(apex + reach + 1, len(trace))):
        second = max(second, min(highest, trace[n] - floor))
        highest = max(highest, trace[n] - floor)
    return second > (0.2 if scans_in_width > 3 else 0.02) * highest


@kernel()
def _described(
    times: Floats, excess: Floats, scan: int, first: int, last: int
) -> tuple[float, float, float, float, float]:
    """The apex, front, tail, width and height of a `Summit`."""
    front, tail = _crossings(times, excess, scan, first, last, FOOT)
    rise, fall = _crossings(times, excess, scan, first, last, 0.5)
    top_start, top_end = _crossings(times, excess, scan, first, last, TOP)
    return (top_start + top_end) / 2, front, tail, fall - rise, excess[scan]


@kernel()
def _crossings(
    times: Floats, excess: Floats, scan: int, first: int, last: int, share: float
) -> tuple[float, float]:
    """When each flank first falls to a share of the height, or else when it ends."""
    level, before, after = share * excess[scan], times[first], times[last]
    for step in (-1, 1):
        lowest = excess[scan]
        for n in range(scan + step, (last if step > 0 else first) + step, step):
            if excess[n] <= level < lowest:
                along = (level - excess[n]) / (lowest - excess[n])
                seconds = times[n] + along * (times[n - step] - times[n])
                before, after = (before, seconds) if step > 0 else (seconds, after)
                break
            lowest = min(lowest, excess[n])
    return before, after
