"""What a cell's number is the area of, and what moving a bound or the baseline makes of it.

The window draws a `Picture`, and an edit stores one, so what is seen is what is integrated.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property

import numpy as np

from peakloom.model import Profile, Profiles, UsageError
from peakloom.model.arrays import Floats
from peakloom.numerics import integrate
from peakloom.workflow.edits.ion_traces import IonTrace

Pair = tuple[float, float]  # at a peak's start, and at its end

VALLEY = 0.95  # of the lower apex: a shallower dip may be noise
OWN_APEX = 0.4  # of the signal at its apex is a compound's own, if it is one side of a valley
SHARED = 0.03  # of the smaller area: with less at stake, two peaks are simply apart
CROSSING = 4.0  # where two peaks cross, neither gives the other more times what it gets
FOOT = 0.002  # of a cell's area


class Shade(IntEnum):
    """How far up the area reaches. Projects store these numbers, so they never change."""

    FIT = 0  # the method's own profile of the compound
    TRACE = 1  # the raw trace, less the neighbours' share
    WHOLE = 2  # the raw trace, with whatever is under it


@dataclass(frozen=True, eq=False)
class Neighbour:
    """Another row's share of this ion's signal, at the times of a picture."""

    apex_seconds: float
    counts: Floats
    drops: tuple[bool, bool]


@dataclass(frozen=True, eq=False, kw_only=True)
class Picture:
    """From the bottom up: the baseline, the neighbours' share and the cell's `own` signal.

    Curves are at the even `seconds`, in the sample's own time. `levels` are the baseline's at the
    `bounds`. `own` is NaN where it is not known. If the cell has no value, `area` is NaN,
    and `own` is what it would get. A bound that
    `drops` stands between two peaks, and gives the cell all that is on its side.
    """

    seconds: Floats
    raw: IonTrace | None
    neighbours: tuple[Neighbour, ...]
    own: Floats
    bounds: Pair
    levels: Pair
    apex_seconds: float
    area: float
    shade: Shade
    drops: tuple[bool, bool] = (False, False)

    def baseline(self, seconds: Floats) -> Floats:
        (start, end), (first, last) = self.bounds, self.levels
        return first + (last - first) * (seconds - start) / (end - start)

    @cached_property
    def above(self) -> Floats:
        """The raw signal over the baseline."""
        counts = self.raw.at(self.seconds) if self.raw else np.full(len(self.seconds), np.nan)
        return counts - self.baseline(self.seconds)

    @cached_property
    def others(self) -> Floats:
        """The share of the neighbours that are taken off."""
        start, end = self.bounds
        counted = [
            n.counts
            for n in (() if self.shade is Shade.WHOLE else self.neighbours)
            if not (self.drops[0] and n.apex_seconds < start)
            and not (self.drops[1] and n.apex_seconds > end)
        ]
        return sum(counted, np.zeros(len(self.seconds)))

    def profile(self) -> Profile:
        """`own`, as far as it is known. That of the trace can be read again, and is cut short."""
        first, last = np.searchsorted(self.seconds, self.bounds)
        kept = np.flatnonzero(np.isfinite(self.own))
        if self.shade is not Shade.FIT:
            kept = kept[(kept >= first - 1) & (kept <= last)]
        step = float(self.seconds[-1] - self.seconds[0]) / (len(self.seconds) - 1)
        points = slice(kept[0], kept[-1] + 1)
        return Profile(float(self.seconds[kept[0]]), step, np.nan_to_num(self.own[points]))

    def changed(
        self, bounds: Pair | None = None, levels: Pair | None = None, shade: Shade | None = None
    ) -> Picture:
        """What is not given stays. So does the area, if nothing differs."""
        bounds = bounds or self.bounds
        if not (math.isfinite(sum(bounds)) and bounds[0] < bounds[1]):
            raise UsageError("A peak must start before it ends.")
        if levels and not math.isfinite(sum(levels)):
            raise UsageError("A baseline's height must be a number.")
        asked = bounds, levels or self.levels, self.shade if shade is None else shade
        if asked == (self.bounds, self.levels, self.shade) and math.isfinite(self.area):
            return self
        moved = {
            side: self._parts(side, bounds) for side in (0, 1) if bounds[side] != self.bounds[side]
        }
        start, end = (moved.get(side, self.drops[side]) for side in (0, 1))
        if shade is None:
            shade = self.shade
        # A fit that was only on offer does not suit bounds that are drawn around something else.
        elsewhere = math.isnan(self.area) and not bounds[0] < self.apex_seconds < bounds[1]
        if shade is Shade.FIT and (any(moved.values()) or elsewhere or np.isnan(self.own).all()):
            shade = Shade.TRACE
        first, last = self.baseline(np.array(bounds)).tolist()
        new = replace(
            self, bounds=bounds, levels=levels or (first, last), shade=shade, drops=(start, end)
        )
        return new._measured(self._fit_in(new) if shade is Shade.FIT else new._traced())

    def _traced(self) -> Floats:
        own = self.above - self.others
        first, last = np.searchsorted(self.seconds, self.bounds)
        inside = own[first:last] if last > first else own[max(first - 1, 0) : last + 1]
        if not np.isfinite(inside).all():
            raise UsageError("No raw signal of this ion was recorded over some of that time.")
        return own

    def _fit_in(self, new: Picture) -> Floats:
        """The fit's top stays where it is. Where a bound goes beyond the fit, the trace goes on."""
        own, (start, end) = self.own.copy(), self.bounds
        old = np.searchsorted(self.seconds, [start + 1e-6, end - 1e-6])
        counted = slice(max(old[0] - 1, 0), old[1] + 1)
        own[counted] = np.nan_to_num(own[counted])
        own += self.baseline(self.seconds) - new.baseline(self.seconds)
        first, last = np.searchsorted(self.seconds, new.bounds)
        reached = slice(max(first - 1, 0), last + 1)
        trace = np.nan_to_num(new.above - new.others)
        own[reached] = np.where(np.isnan(own), trace, own)[reached]
        return own

    def _measured(self, own: Floats) -> Picture:
        """What lies below the floor counts against the area, so that noise adds nothing to it."""
        new, (start, end) = replace(self, own=own), self.bounds
        (area,) = integrate(Profiles.of([new.profile()]), np.array([start]), np.array([end]))
        if area <= 0:
            new = replace(new, own=own * 0, shade=max(self.shade, Shade(int(bool(self.raw)))))
        apex = self.apex_seconds
        if not start <= apex <= end:
            times = np.clip(self.seconds, start, end)
            apex = float(times[np.interp(times, self.seconds, np.nan_to_num(own)).argmax()])
        return replace(new, area=max(float(area), 0.0), apex_seconds=apex)

    def _parts(self, side: int, bounds: Pair) -> bool:
        """Whether that bound stands between this peak and one that overlaps it.

        It does in their valley, where they cross if they have none, and opposite a drop line.
        """
        bound, apex, sign = bounds[side], self.apex_seconds, 2 * side - 1
        own, beyond = np.nan_to_num(self.own), sign * (self.seconds - bound) > 0
        if not (self.raw and own.sum() > 0 and sign * (bound - apex) > 0):
            return False
        signal = np.convolve(np.nan_to_num(self.above), [0.25, 0.5, 0.25], "same")
        within = (self.seconds >= bounds[0]) & (self.seconds <= bounds[1])

        def at(seconds: float, curve: Floats = signal) -> float:
            return float(np.interp(seconds, self.seconds, curve))

        def meets(other: Neighbour) -> bool:
            given, taken = own[beyond & (other.counts > 0)].sum(), other.counts[within].sum()
            if other.drops[1 - side]:
                return True
            if given + taken < SHARED * min(own.sum(), other.counts.sum()):
                return False
            if at(other.apex_seconds, other.counts) < OWN_APEX * at(other.apex_seconds):
                return False
            ends = sorted((apex, other.apex_seconds))
            floor = signal[(self.seconds > ends[0]) & (self.seconds < ends[1])].min(initial=np.inf)
            top = min(map(at, ends))
            valley = floor < VALLEY * top and at(bound) <= (floor + top) / 2
            return bool(valley or max(given, taken) < CROSSING * min(given, taken))

        far = [n for n in self.neighbours if sign * (n.apex_seconds - bound) > 0]
        # The foot of a fit may lie in a valley by chance, and a touch there must change nothing.
        cuts = self.shade is not Shade.FIT or own[beyond].sum() > FOOT * own.sum()
        return bool(cuts and at(apex, own) > OWN_APEX * at(apex) and any(map(meets, far)))
