"""One target's value in each sample, once its slot is chosen, and the doubts about each."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peakloom.analysis.checks.wording import at
from peakloom.analysis.targets.areas import Bounds, integrals
from peakloom.analysis.targets.cautions import Caution
from peakloom.analysis.targets.finding.choosing import CLEAR_DEVIATIONS, RATIO_FACTOR, Case
from peakloom.analysis.targets.finding.deuterium import mean_shift, other_forms
from peakloom.analysis.targets.finding.outlines import MOST_DOUBT, outline_of, unseen_area
from peakloom.analysis.targets.finding.peaks import Summit, Survey
from peakloom.analysis.targets.finding.riders import hidden_height
from peakloom.analysis.targets.finding.slots import NONE, Slot, distances
from peakloom.analysis.targets.measurement import Measurement
from peakloom.kernels.compiler import kernel
from peakloom.model import State
from peakloom.model.arrays import Floats

SHIFTED_WIDTHS = 6.0  # without qualifiers, a lone peak is taken from no further away
LEAST_STRAY_HEIGHT = 0.05  # of the slot's
SHAPE_FACTOR = 2.5
HUMP_FACTOR = 6.0  # times the width of the study's peaks: it may be a hump that hides the target
MOST_BULK = 2.0  # area over height times width: 1.06 for a bell, and 1.44 for a pure tail
NEIGHBOUR_WIDTHS = 3.0
HIDING_SHARE = 0.15  # of a neighbour's height, or twice that of its own: a peak could hide there
APART_WIDTHS = 0.25  # between the apexes of two masses, beyond the time of one scan
CUT_SHARE, RUINED_SHARE = 0.05, 0.5  # of the height, at a break in the recording
BREAK_STEPS = 3.5  # one or two lost scans are bridged
CEILING_SHARE = 0.002
FLAT_READINGS, FLAT_SHARE = 3, 1e-4

_integrals = kernel()(integrals)


@dataclass(frozen=True, eq=False, kw_only=True)
class Filling:
    """Writes into `measurement`. `ceilings` are where detectors were seen to cut off."""

    measurement: Measurement
    surveys: Sequence[Survey | None]
    width: float
    ceilings: Sequence[float]
    deuterated: bool

    def fill(self, case: Case, slot: Slot | None, taken: Sequence[Slot]) -> None:
        """`taken` are the slots near it that are other targets."""
        if slot:
            self.measurement.expected_seconds += slot.apex
        strays = _strays(case, slot, taken, self.width) if slot else {}
        neighbours = [s for s in case.slots if slot and s not in taken and _is_beside(s, slot)]
        shift = self._usual_shift(case, slot) if slot and self.deuterated else None
        for sample, found in enumerate(self.surveys):
            if found is None:
                continue
            if slot and shift is not None and (forms := self._forms(sample, case, slot, shift)):
                self._integrate(sample, found, forms, slot, [])
                continue
            member, is_it = strays.get(sample, (slot.members[sample] if slot else NONE, True))
            if slot and member != NONE and is_it:
                summit = found.summits[case.pool.summit[member]]
                lacking = [s.apex - slot.apex for s in neighbours if s.members[sample] == NONE]
                self._integrate(sample, found, [summit], slot, lacking)
                self.flag(sample, Caution.SHIFTED, sample in strays)
            else:
                self._declare_empty(sample, found, slot.height if slot else 0)
                self.flag(sample, Caution.PEAK_NEARBY, sample in strays)

    def _usual_shift(self, case: Case, slot: Slot) -> float:
        shifts = [
            mean_shift(found, found.summits[case.pool.summit[member]])
            for found, member in zip(self.surveys, slot.members, strict=True)
            if found and member != NONE
        ]
        return float(np.median(shifts))

    def _forms(self, sample: int, case: Case, slot: Slot, usual_shift: float) -> list[Summit]:
        """A deuterated cluster's peaks in order, unless the slot's own is the only one."""
        found, member = self.surveys[sample], slot.members[sample]
        assert found is not None
        if member == NONE:
            seconds = self.measurement.expected_seconds[sample]
            return other_forms(found, seconds, usual_shift, self.width)
        own = found.summits[case.pool.summit[member]]
        others = other_forms(found, own.apex, mean_shift(found, own), self.width)
        return sorted([own, *others]) if others else []

    def flag(self, sample: int, caution: Caution, applies: object = True) -> None:
        if applies and caution not in self.measurement.flags[sample]:
            self.measurement.flags[sample].append(caution.value)

    def put(self, sample: int, apex: float, bounds: Bounds) -> float:
        """Returns how far up the peak the recording breaks, as a share of its height."""
        measured, found = self.measurement, self.surveys[sample]
        assert found is not None
        times, intensity = found.excerpt.rt_seconds, found.excerpt.intensity.astype(float)
        measured.state[sample], measured.reasons[sample] = State.DETECTED, None
        measured.integrate(sample, (times, intensity), bounds, _integrals)
        summed, levels = intensity[: measured.summed], np.ascontiguousarray(bounds.baseline)
        height, at_break = _heights(times, summed, *bounds[:2], levels, found.step_seconds)
        measured.rt_seconds[sample], measured.height[sample] = apex, height
        top, is_flat = _top(times, summed, *bounds[:2], found.noise)
        is_cut = any(abs(top - ceiling) <= CEILING_SHARE * ceiling for ceiling in self.ceilings)
        self.flag(sample, Caution.SATURATED, is_flat or is_cut)
        return at_break / height if height else 0.0

    def _integrate(
        self,
        sample: int,
        found: Survey,
        forms: Sequence[Summit],
        slot: Slot,
        neighbours: Sequence[float],
    ) -> None:
        summed = self.measurement.summed
        forms, bounds, overlaps, doubt = outline_of(found, forms, summed, slot.width, neighbours)
        summit = max(forms, key=lambda form: form.height)
        if (at_break := self.put(sample, summit.apex, bounds)) > RUINED_SHARE:
            reason = "the recording breaks off high on its peak"
            self.measurement.clear(sample, State.MISSING, reason)
            return
        areas = self.measurement.area[sample, : self.measurement.summed].tolist()
        if (area := sum(x for x in areas if not math.isnan(x))) <= 0:
            self.measurement.clear(sample, State.ABSENT)
            return
        self.flag(sample, Caution.CUT, at_break > CUT_SHARE)
        self.flag(sample, Caution.OVERLAP, overlaps)
        doubt = max(doubt, unseen_area(found, bounds, summed))
        self.flag(sample, Caution.UNSURE_BASELINE, doubt > MOST_DOUBT * area)
        if self.measurement.summed > 1 and not self.deuterated:
            apart = _spread_of_apexes(found, bounds) - found.step_seconds
            self.flag(sample, Caution.INTERFERENCE, apart > APART_WIDTHS * slot.width)
        wider = summit.width / slot.width
        self.flag(sample, Caution.SHAPE, max(wider, 1 / wider) > SHAPE_FACTOR)
        self.flag(sample, Caution.SHAPE, summit.width > HUMP_FACTOR * self.width)
        bulk = sum(form.height * form.width for form in forms)
        self.flag(sample, Caution.SHAPE, area > MOST_BULK * bulk)

    def _declare_empty(self, sample: int, found: Survey, usual_height: float) -> None:
        """It is absent only if it could have been seen."""
        measured, times = self.measurement, found.excerpt.rt_seconds
        seconds = measured.expected_seconds[sample]
        after = int(np.searchsorted(times, seconds))
        blind = after in (0, len(times))
        blind = blind or times[after] - times[after - 1] > BREAK_STEPS * found.step_seconds
        if blind or min(seconds - times[0], times[-1] - seconds) < self.width / 2:
            measured.reasons[sample] = f"its ion was not recorded at {at(seconds)}"
            return
        for summit in found.summits:
            if summit.first <= after <= summit.last:
                above = found.smooth[after] - found.smooth[summit.scan] + summit.height
                scale = np.clip(summit.height, 0.1 * usual_height, 2 * usual_height or np.inf)
                if above > HIDING_SHARE * scale:
                    measured.reasons[sample] = f"a peak at {at(summit.apex)} covers its place"
                    return
        hidden = hidden_height(found.smooth, found.noise, after, self.width / found.step_seconds)
        if hidden > HIDING_SHARE * 0.1 * usual_height:
            measured.reasons[sample] = "it could be hidden on a steep background"
            return
        measured.state[sample] = State.ABSENT


@kernel()
def _heights(
    times: Floats, intensity: Floats, start: float, end: float, baseline: Floats, step: float
) -> tuple[float, float]:
    """The most that the ions' sum is above its baseline: at all, and beside a break."""
    height, at_break, steps = 0.0, 0.0, baseline.shape[1] - 1
    for n in range(len(times)):
        if not start <= times[n] <= end:
            continue
        along = steps * (times[n] - start) / (end - start) if end > start else 0.0
        knot, excess = min(int(along), steps - 1), 0.0
        for ion in range(len(intensity)):
            if not np.isnan(intensity[ion, n]):
                left, right = baseline[ion, knot], baseline[ion, knot + 1]
                excess += intensity[ion, n] - left - (along - knot) * (right - left)
        height = max(height, excess)
        is_inner = 0 < n < len(times) - 1
        if (
            not is_inner
            or max(times[n] - times[n - 1], times[n + 1] - times[n]) > BREAK_STEPS * step
        ):
            at_break = max(at_break, excess)
    return height, at_break


@kernel()
def _top(
    times: Floats, intensity: Floats, start: float, end: float, noise: float
) -> tuple[float, bool]:
    """The highest reading of any ion within the bounds, and whether it is that of a flat top."""
    top, least, near_top = 0.0, np.inf, 0
    for is_counting in (False, True):
        for ion in range(len(intensity)):
            for n in range(len(times)):
                if start <= times[n] <= end and not np.isnan(intensity[ion, n]):
                    top, least = max(top, intensity[ion, n]), min(least, intensity[ion, n])
                    near_top += is_counting and intensity[ion, n] >= top * (1 - FLAT_SHARE)
    return top, near_top >= FLAT_READINGS and top > max(noise / FLAT_SHARE / 10, 2 * least)


def _spread_of_apexes(found: Survey, bounds: Bounds) -> float:
    """Among a cluster's clear masses. Heavy carbon or nitrogen does not move a peak."""
    scans = (found.excerpt.rt_seconds >= bounds.start) & (found.excerpt.rt_seconds <= bounds.end)
    times = found.excerpt.rt_seconds[scans]
    excess = np.nan_to_num(found.excerpt.intensity[:, scans] - bounds.under(times))
    tops = excess.max(axis=1, keepdims=True)
    is_clear = tops[:, 0] > max(LEAST_STRAY_HEIGHT * tops.max(), CLEAR_DEVIATIONS * found.noise)
    upper = (excess - tops / 2).clip(0)[is_clear]
    return float(np.ptp(upper @ times / upper.sum(axis=1))) if is_clear.any() else 0.0


def _is_beside(other: Slot, slot: Slot) -> bool:
    together = ((other.members != NONE) & (slot.members != NONE)).any()
    close = abs(other.apex - slot.apex) < NEIGHBOUR_WIDTHS * slot.width
    return bool(together and close and other.height > LEAST_STRAY_HEIGHT * slot.height)


def _strays(
    case: Case, slot: Slot, taken: Sequence[Slot], width: float
) -> dict[int, tuple[int, bool]]:
    """For samples that lack it, the highest peak that could be it out of place, and whether it is.

    A peak that stands beside it in any sample is another compound.
    """
    pool, has = case.pool, slot.members != NONE
    free = ~has[pool.sample] & (pool.height > LEAST_STRAY_HEIGHT * slot.height)
    for other in case.slots:
        members = other.members[other.members != NONE]
        beside = pool.height[other.members[has & (other.members != NONE)]]
        if other in taken or (beside > LEAST_STRAY_HEIGHT * other.height).any():
            free[members] = False
    off = distances(pool, slot.times, max(slot.width, width), slot.height)
    with np.errstate(divide="ignore", invalid="ignore"):
        factors = np.abs(np.log(pool.ratios / slot.ratios))
    free &= ~(factors > np.log(RATIO_FACTOR)).any(axis=1)
    confirmed = (factors <= np.log(RATIO_FACTOR)).any(axis=1)
    alike = np.abs(np.log(pool.width / slot.width)) < np.log(SHAPE_FACTOR)
    is_it = alike & (confirmed | (off <= SHIFTED_WIDTHS))
    order = np.flatnonzero(free)[np.argsort(pool.height[free])]
    return {int(pool.sample[n]): (int(n), bool(is_it[n])) for n in order}
