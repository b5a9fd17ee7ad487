"""What is integrated for a chosen peak: over a line, or a curve where the background is steep."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from peakloom.analysis.targets.areas import Bounds, along_curve
from peakloom.analysis.targets.finding.integration import bounds_of
from peakloom.analysis.targets.finding.peaks import Summit, Survey
from peakloom.analysis.targets.finding.shoulders import cut_short, has_shoulder
from peakloom.analysis.targets.finding.tails import (
    LEAST_TILT,
    TILT_COST,
    is_on_slope,
    levelled,
    tilt_of,
)

MOST_DOUBT = 0.08  # of the area
HIGH_VALLEY = 0.5  # of the height
UNSEEN_SHARE = 0.6  # of the threshold: a higher background would flicker above it


class Outline(NamedTuple):
    """`doubt` is roughly the area that hangs on how the baseline is drawn."""

    forms: Sequence[Summit]
    bounds: Bounds
    overlaps: bool
    doubt: float


def outline_of(
    found: Survey, forms: Sequence[Summit], summed: int, width: float, neighbours: Sequence[float]
) -> Outline:
    """All of `forms` go within one pair of bounds.

    `neighbours` are the offsets of peaks that other samples have beside it, and this one does not.
    """
    straight, summit = _straight(found, forms, summed, width, neighbours), forms[0]
    tilt = tilt_of(found, summit, straight.bounds, summed)
    if tilt < LEAST_TILT:
        return straight
    doubt = max(straight.doubt, TILT_COST * tilt * summit.height * summit.width)
    if len(forms) == 1 and (summit.rides or is_on_slope(found, summit, straight.bounds)):
        curved = _curved(found, summit, summed, width, neighbours)
        most = np.inf if summit.rides else min(doubt, MOST_DOUBT * summit.height * summit.width)
        if curved and curved.doubt < most:
            return curved
    return straight._replace(doubt=doubt)


def _curved(
    found: Survey, summit: Summit, summed: int, width: float, neighbours: Sequence[float]
) -> Outline | None:
    if not (level := levelled(found, summit, summed, width)):
        return None
    rest = _straight(level.found, [level.summit], summed, width, neighbours)
    times, noise = level.found.excerpt.rt_seconds, level.found.noise
    start, end, levels = rest.bounds
    left_over = float(np.abs(np.nansum(levels[:summed], axis=0)).mean()) - noise
    doubt = max(rest.doubt, max(level.misfit, left_over, noise) * (end - start))
    bounds = along_curve(times, level.background + rest.bounds.under(times), (start, end))
    return rest._replace(bounds=bounds, doubt=doubt)


def unseen_area(found: Survey, bounds: Bounds, summed: int) -> float:
    """What may hide in the noise, as a trace's tail does, or under the detector's threshold.

    A background below the threshold reads as 0 beside the peak, yet counts in full beneath it.
    """
    excerpt, hidden = found.excerpt, 0.0
    if excerpt.threshold:
        inside = slice(*excerpt.rt_seconds.searchsorted(bounds[:2]).tolist())
        for trace, levels in zip(
            excerpt.intensity[:summed], bounds.baseline.tolist(), strict=False
        ):
            if (unseen := excerpt.threshold - sum(levels) / len(levels)) > 0:
                hidden += UNSEEN_SHARE * unseen * np.count_nonzero(trace[inside])
    return max(hidden * found.step_seconds, found.noise * (bounds.end - bounds.start))


def _straight(
    found: Survey, forms: Sequence[Summit], summed: int, width: float, neighbours: Sequence[float]
) -> Outline:
    overlaps = False
    for offset in neighbours:
        shorter = cut_short(found, forms[0], offset)
        overlaps |= not shorter and has_shoulder(found, forms[0], offset)
        forms = [shorter or forms[0]]
    bounds, skimmed = bounds_of(found, forms[0], width)
    if len(forms) > 1:
        last, last_skimmed = bounds_of(found, forms[-1], width)
        levels = np.column_stack([bounds.baseline[:, 0], last.baseline[:, 1]])
        bounds, skimmed = Bounds(bounds.start, last.end, levels), skimmed or last_skimmed
    summit, smooth = max(forms, key=lambda form: form.height), found.smooth
    valley = max(smooth[forms[0].first], smooth[forms[-1].last]) - smooth[summit.scan]
    overlaps |= skimmed or valley > (HIGH_VALLEY - 1) * summit.height
    return Outline(forms, bounds, bool(overlaps), _crowding(found, forms, bounds, summed))


def _crowding(found: Survey, forms: Sequence[Summit], bounds: Bounds, summed: int) -> float:
    """The area in doubt between two valleys, whose height may be the background's or the peaks'.

    Either they stand well above the baseline, or that leaves no room for the peaks' own overlap.
    """
    times, (left, right), doubts = found.excerpt.rt_seconds, bounds.ends(summed), []
    for own, valley, seconds, level in (
        (forms[0], forms[0].first, bounds.start, left),
        (forms[-1], forms[-1].last, bounds.end, right),
    ):
        if abs(times[valley] - seconds) > own.width / 2:
            return 0.0
        overlap = sum(
            x.height / 16 ** min(((x.apex - times[valley]) / x.width) ** 2, 50)
            for x in found.summits
            if valley in (x.first, x.last) and x.width > 0
        )
        lift = found.smooth[valley] - level
        doubts.append(max(lift / 2, overlap - lift))
    return float(min(doubts) * (bounds.end - bounds.start))
