"""The table of a study of single signals: each peak's own area, and gaps looked for again."""

from __future__ import annotations

from functools import partial
from typing import NamedTuple

import numpy as np

from peakloom import (
    NO_PEAK,
    Alignment,
    Cells,
    Context,
    Feature,
    FeatureTable,
    Peak,
    PeakList,
    Profiles,
    Run,
    State,
    Study,
    integrate,
)
from peakloom_plugins.peak_shapes import width_seconds
from peakloom_plugins.quantifiers import rows as plain
from peakloom_plugins.single_signal.peaks import DOUBT, FAINTEST, find_peaks
from peakloom_plugins.single_signal.trace import Array

SAME_PEAK = 0.5  # of a width: tops that are nearer could not be told apart in one run
HIDING = 0.5  # of a row's usual height: under so much of another peak, it might not show


class Sought(NamedTuple):
    """By row: the sample's peak or `NO_PEAK`, and when, how wide and how high one is expected."""

    peaks: PeakList
    positions: Array
    seconds: Array
    widths: Array
    heights: Array


def tabulate(
    study: Study, alignment: Alignment, detection_limit: float, keep_weak: bool, context: Context
) -> FeatureTable:
    members = _without_twins(study, alignment)
    rows = plain.peaks_in_rows(study, members)
    kept = [keep_weak or plain.is_believable(row, len(study.samples)) for row in rows]
    members = members[np.array(kept, bool)]
    alignment = Alignment(samples=alignment.samples, members=members, warps=alignment.warps)
    if not len(members):
        return plain.table_of_peaks(study, alignment)
    rows, times = plain.peaks_in_rows(study, members), plain.row_times(study, alignment)
    widths = np.array([np.median([width_seconds(peak) for peak in row]) for row in rows])
    heights = np.array([np.median([peak.height or 0 for peak in row]) for row in rows])
    sought = (
        Sought(peaks, positions, warp.restore(times), widths, heights)
        for peaks, positions, warp in zip(study.peak_lists, members.T, alignment.warps, strict=True)
    )
    measured = context.map_runs(partial(_measure, detection_limit), study, sought)
    cells, profiles = zip(*measured, strict=True)
    features = [Feature(rt_seconds=time) for time in times.tolist()]
    return FeatureTable.from_columns(study.names, features, cells, profiles)


def _without_twins(study: Study, alignment: Alignment) -> Array:
    """Rows in order of time. Two that are so close, and never in one sample, are one compound."""
    times, peaks = plain.row_times(study, alignment), plain.peaks_in_rows(study, alignment.members)
    merged: list[Array] = []
    last_time = last_width = 0.0
    for n in np.argsort(times, kind="stable")[: np.count_nonzero(~np.isnan(times))]:
        row, width = alignment.members[n], float(np.median([width_seconds(p) for p in peaks[n]]))
        is_near = times[n] - last_time < SAME_PEAK * max(width, last_width)
        if merged and is_near and not ((row != NO_PEAK) & (merged[-1] != NO_PEAK)).any():
            merged[-1] = np.maximum(merged[-1], row)
        else:
            merged.append(row)
            last_time, last_width = times[n], width
    return np.array(merged, int).reshape(-1, len(study.samples))


def _measure(detection_limit: float, run: Run | None, sought: Sought) -> tuple[Cells, Profiles]:
    found = [None if n == NO_PEAK else sought.peaks[n] for n in sought.positions.tolist()]
    state = np.where(sought.positions == NO_PEAK, State.MISSING, State.DETECTED)
    if run is not None and (sought.positions == NO_PEAK).any():
        every = find_peaks(run, FAINTEST)
        for row, peak in _backfilled(every, found, sought, detection_limit).items():
            found[row], state[row] = peak, State.BACKFILLED
        recorded = (sought.seconds > run.rt_seconds[0]) & (sought.seconds < run.rt_seconds[-1])
        is_clear = _signal_at(every, sought.seconds) < HIDING * sought.heights
        state[(state == State.MISSING) & recorded & is_clear] = State.ABSENT

    def values(name: str) -> Array:
        return np.array([getattr(peak, name, None) for peak in found], float)

    profiles = Profiles.of([peak.profile if peak else None for peak in found])
    start, end = values("start_seconds"), values("end_seconds")
    cells = Cells(
        state=state,
        peak=sought.positions,
        rt_seconds=values("rt_seconds"),
        area=integrate(profiles, start, end),
        height=values("height"),
        start_seconds=start,
        end_seconds=end,
        quality={
            name: np.array([peak.quality.get(name) if peak else None for peak in found], float)
            for name in ("signal_to_noise", DOUBT)
        },
    )
    return cells, profiles


def _backfilled(
    every: PeakList, found: list[Peak | None], sought: Sought, detection_limit: float
) -> dict[int, Peak]:
    """Each free peak goes to the nearest gap, if that is within half a width."""
    taken = [peak.rt_seconds for peak in found if peak]
    taken += [peak.rt_seconds for peak in sought.peaks if peak.ignored]
    offers = []
    for n, peak in enumerate(every):
        is_free = not np.isclose(taken, peak.rt_seconds, rtol=0, atol=1e-3).any()
        if is_free and peak.quality["signal_to_noise"] >= detection_limit:
            apart = np.abs(sought.seconds - peak.rt_seconds) / sought.widths
            gaps = np.flatnonzero((apart <= SAME_PEAK) & (sought.positions == NO_PEAK))
            offers += [(apart[row], row, n) for row in gaps.tolist()]
    filled: dict[int, int] = {}
    for _, row, n in sorted(offers):
        if row not in filled and n not in filled.values():
            filled[row] = n
    return {row: every[n] for row, n in filled.items()}


def _signal_at(peaks: PeakList, seconds: Array) -> Array:
    """What all of them add to the baseline."""
    total = np.zeros(len(seconds))
    for profile in (peak.profile for peak in peaks if peak.profile):
        total += np.interp(seconds, profile.rt_seconds, profile.intensity, left=0, right=0)
    return total
