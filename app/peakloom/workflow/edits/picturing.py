"""The picture of a cell, from the table and the raw signal around it."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache

import numpy as np

from peakloom.model import NO_PEAK, Profile, Profiles, Result, Spectrum, State
from peakloom.model.arrays import Floats
from peakloom.numerics import integrate
from peakloom.workflow.edits.cell import DROPS, LEVELS, SHADE, signal_at
from peakloom.workflow.edits.ion_traces import IonTrace, read_trace
from peakloom.workflow.edits.picture import Neighbour, Pair, Picture, Shade
from peakloom.workflow.edits.trace_fit import TraceFit

USUAL_HALF_WIDTH_SECONDS = 5.0  # for a row whose cells have no bounds
FLANK = 0.5  # the baseline is also read on either side, over this share of the peak's width
LEAST_FLANK_SECONDS = 2.0  # a few scans, however close the bounds are
SHAPE_CELLS = 9  # a row's usual shape is that of its largest cells
MOST_POINTS = 20_000  # of a picture: a bound that is typed far off must not exhaust the memory


class Picturing:
    """It remembers the rows that it has read, so use one for all samples of a row."""

    def __init__(self, result: Result) -> None:
        self._result, self._table, self._cells = result, result.table, result.table.cells
        self._profiles = cache(self._read_profiles)
        self.usual_bounds = cache(self._median_bounds)
        self._usual_shape = cache(self._median_shape)

    def bounds(self, row: int, column: int) -> Pair:
        """In the sample's own time: the cell's, or else where the row's usual ones fall."""
        cells = self._cells
        start, end = float(cells.start_seconds[row, column]), float(cells.end_seconds[row, column])
        if not start < end:
            start, end = (
                self._result.alignment.warps[column].restore(self.usual_bounds(row)).tolist()
            )
        return start, end

    def ion(self, row: int, column: int) -> float | None:
        """A row with no quantifier ion has its peaks' own areas, each perhaps on its own ion."""
        ion, position = self._table.features[row].quant_mz, self._cells.peak[row, column]
        if ion is None and position != NO_PEAK and self._result.study.has_signal[column]:
            return self._result.study.peak_lists[column][position].quant_mz
        return ion

    def of(
        self, row: int, column: int, reach: Pair | None = None, mz: float | None = None
    ) -> Picture | None:
        """It covers `reach` too. An empty cell, or one on another ion `mz`, has no area yet.

        None if the cell has neither raw signal nor a profile.
        """
        valued = mz is None and self._cells.state[row, column] >= State.DETECTED
        shape = None if valued else self._shape(row, column, mz)
        return self._picture((row, column), self.bounds(row, column), reach, mz, shape, valued)

    def afresh(self, row: int, column: int) -> Picture | None:
        """The picture that the cell would have if it were empty."""
        start, end = self._result.alignment.warps[column].restore(self.usual_bounds(row)).tolist()
        shape = self._shape(row, column, None)
        return self._picture((row, column), (start, end), None, None, shape, False)

    def _picture(
        self,
        cell: tuple[int, int],
        bounds: Pair,
        reach: Pair | None,
        mz: float | None,
        shape: Profile | None,
        valued: bool,
    ) -> Picture | None:
        cells, (row, column) = self._cells, cell
        flank = max(FLANK * (bounds[1] - bounds[0]), LEAST_FLANK_SECONDS)
        span = bounds[0] - flank, bounds[1] + flank
        window = min(span[0], (reach or span)[0]), max(span[1], (reach or span)[1])
        raw = read_trace(self._result.study, column, mz or self.ion(row, column), *window)
        profile = self._profile(row, column) if valued else None
        if not (raw or profile) or (seconds := _grid(profile, raw, bounds, span, window)) is None:
            return None
        own = np.full(len(seconds), np.nan)
        if profile:
            first = round((profile.first_seconds - seconds[0]) / profile.step_seconds)
            own[first : first + len(profile.intensity)] = profile.intensity
        neighbours = self._neighbours(row, column, seconds, raw.masses) if raw else ()
        kept = {name: float(values[cell]) for name, values in cells.quality.items()}
        levels = (kept.get(LEVELS[0], math.nan), kept.get(LEVELS[1], math.nan))
        apex, shade = float(cells.rt_seconds[cell]), Shade(int(np.nan_to_num(kept.get(SHADE, 0))))
        if raw:
            fit = TraceFit(seconds, raw.at(seconds), [n.counts for n in neighbours], bounds, span)
            if shape:
                own, shift = fit.peak(shape, movable=mz is None)
                apex = float(shape.rt_seconds[shape.intensity.argmax()]) + shift
            if not (valued and math.isfinite(sum(levels))):
                levels = fit.baseline(own)
        return Picture(
            seconds=seconds,
            raw=raw,
            neighbours=neighbours,
            own=own,
            bounds=bounds,
            levels=levels if raw else (0.0, 0.0),
            apex_seconds=apex,
            area=float(cells.area[cell]) if valued else math.nan,
            shade=shade if np.isfinite(own).any() else max(shade, Shade.TRACE),
            drops=self._drops(row, column),
        )

    def _shape(self, row: int, column: int, mz: float | None) -> Profile | None:
        """What to fit, so that a new value is measured as the row's others were.

        A profile that was not fitted to many ions has the faults of its own, and suits no other.
        """
        cells, cell = self._cells, (row, column)
        if not (profiles := self._profiles(row)):
            return None
        if mz is not None:
            fitted = np.isfinite(cells.quality["fit"][cell]) if "fit" in cells.quality else False
            traced = SHADE in cells.quality and cells.quality[SHADE][cell] > Shade.FIT
            return profiles[column] if fitted and not traced else None
        if not (usual := self._usual_shape(row)):
            return None
        warp = self._result.alignment.warps[column]
        seconds = float(warp.restore(self._table.features[row].rt_seconds))
        return replace(usual, first_seconds=usual.first_seconds + seconds)

    def _median_shape(self, row: int) -> Profile | None:
        """Its times count from the apex."""
        profiles, area = self._profiles(row), np.nan_to_num(self._cells.area[row])
        largest = [
            (profile, self._cells.rt_seconds[row, column], area[column])
            for column in np.argsort(-area, kind="stable")[:SHAPE_CELLS].tolist()
            if area[column] > 0 and profiles and (profile := profiles[column])
        ]
        if not largest:
            return None
        start, end = np.subtract(self.usual_bounds(row), self._table.features[row].rt_seconds)
        step = largest[0][0].step_seconds / 2
        times = step * np.arange(math.floor(start / step), math.ceil(end / step) + 1)
        shapes = [np.interp(times + t, p.rt_seconds, p.intensity, 0, 0) / a for p, t, a in largest]
        shape = np.median(shapes, axis=0)
        return Profile(float(times[0]), step, shape) if shape.max() > 0 else None

    def _drops(self, row: int, column: int) -> tuple[bool, bool]:
        quality = self._cells.quality
        start, end = (name in quality and bool(quality[name][row, column] == 1) for name in DROPS)
        return start, end

    def _bounds(self, row: int) -> Floats:
        return np.stack([self._cells.start_seconds[row], self._cells.end_seconds[row]])

    def _median_bounds(self, row: int) -> Pair:
        """In corrected time."""
        seconds = self._table.features[row].rt_seconds
        shifted = self._bounds(row) - self._cells.rt_seconds[row] + seconds
        if not (known := shifted[:, shifted[0] < shifted[1]]).size:
            return seconds - USUAL_HALF_WIDTH_SECONDS, seconds + USUAL_HALF_WIDTH_SECONDS
        start, end = np.median(known, axis=1).tolist()
        return start, end

    def _profile(self, row: int, column: int) -> Profile | None:
        """The table's or, where that only lists peaks, the peak's on the scale of the cell."""
        if (profiles := self._profiles(row)) and (profile := profiles[column]):
            return profile
        if (position := self._cells.peak[row, column]) == NO_PEAK:
            return None
        if not (profile := self._result.study.peak_lists[column][position].profile):
            return None
        (area,) = integrate(Profiles.of([profile]), *np.array([self.bounds(row, column)]).T)
        if not (area > 0 and (value := self._cells.area[row, column]) > 0):
            return None
        return replace(profile, intensity=profile.intensity * (value / area))

    def _read_profiles(self, row: int) -> Profiles | None:
        return None if self._table.profiles is None else self._table.profiles[row]

    def _neighbours(
        self, row: int, column: int, seconds: Floats, masses: Pair
    ) -> tuple[Neighbour, ...]:
        """Each counts between its own bounds: what it has let go is anyone's."""
        starts, ends = self._cells.start_seconds[:, column], self._cells.end_seconds[:, column]
        filled, found = self._cells.state[:, column] >= State.DETECTED, []
        for other in np.flatnonzero(filled & (starts < seconds[-1]) & (ends > seconds[0])).tolist():
            spectrum = self._table.features[other].spectrum
            if other == row or not (ratio := _ratio(spectrum, masses, self.ion(other, column))):
                continue
            if profile := self._profile(other, column):
                counts = np.interp(seconds, profile.rt_seconds, profile.intensity, 0, 0)
                # A point next to a bound counts by the part of its step that lies inside.
                inside = np.minimum(seconds - starts[other], ends[other] - seconds)
                counts *= ratio * np.clip(inside / (seconds[1] - seconds[0]) + 0.5, 0, 1)
                apex = float(self._cells.rt_seconds[other, column])
                found.append(Neighbour(apex, counts, self._drops(other, column)))
        return tuple(found)


def _ratio(spectrum: Spectrum | None, masses: Pair, ion: float | None) -> float:
    """A compound's signal in a range of masses, over that on the ion of its profile."""
    if not spectrum:  # as with a detector that gives a single signal
        return float(masses[1] == math.inf if ion is None else masses[0] <= ion < masses[1])
    if (whole := signal_at(spectrum, ion)) <= 0:
        return 0.0
    return float(
        spectrum.intensity[(spectrum.mz >= masses[0]) & (spectrum.mz < masses[1])].sum() / whole
    )


def _grid(
    profile: Profile | None, raw: IonTrace | None, bounds: Pair, span: Pair, window: Pair
) -> Floats | None:
    """Even times that continue the profile's or the scans', and are the same for any `window`."""
    if profile:
        origin, step = profile.first_seconds, profile.step_seconds
        window = min(window[0], origin), max(window[1], float(profile.rt_seconds[-1]))
    else:
        assert raw is not None
        if len(scans := raw.between(*span).seconds) < 2:
            return None
        origin, waits = scans[np.abs(scans - sum(bounds) / 2).argmin()], np.diff(scans)
        step = float(waits[waits < 1.5 * np.median(waits)].mean())
    first = max(math.floor((window[0] - origin) / step) - 1, -MOST_POINTS)
    last = min(math.ceil((window[1] - origin) / step) + 1, MOST_POINTS)
    return np.asarray(origin + step * np.arange(first, last + 1))
