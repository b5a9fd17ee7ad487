"""The work on one run. Each function here is a task for a worker."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom import NO_PEAK, Cells, Profile, Profiles, Run, State, integrate
from peakloom_plugins.aligners.qpmass.series import Series
from peakloom_plugins.compiled import Array
from peakloom_plugins.peak_shapes import BASE_WIDTHS
from peakloom_plugins.quantifiers.qpmass import Settings
from peakloom_plugins.quantifiers.qpmass.backfill import find_peak
from peakloom_plugins.quantifiers.qpmass.cleaning import Chromatograms, clean, raw_chromatograms
from peakloom_plugins.quantifiers.qpmass.ion_choice import ion_ratios
from peakloom_plugins.quantifiers.qpmass.outlines import border, half_height_width, summit

MOST_BROADENING = 3.0  # an overloaded peak may be this much wider than its row
SEARCH_WIDTHS = 0.5  # a maximum further from the expected time is another compound's


class Job(NamedTuple):
    """What is the same for every sample. `rows` holds the aligned spectra; widths are seconds."""

    settings: Settings
    rows: Series
    width: Array
    usual_width: float


class Column(NamedTuple):
    """A sample's peak in each row, that peak's time and width, and when the row is expected."""

    peak: Array
    rt: Array
    width: Array
    expected: Array


def measure_widths(mass: Array, run: Run | None, rt: Array) -> Array:
    """The width in seconds of the ion `mass[row]` at the time `rt[row]`; NaN if it has none."""
    widths = np.zeros(len(rt))
    if raw := raw_chromatograms(run):
        traces, apex = raw.traces_of(mass), raw.scans_at(rt)
        for row in np.flatnonzero((traces >= 0) & (apex >= 0)):
            widths[row] = half_height_width(raw.signal[traces[row]], apex[row])
        widths *= raw.scan_seconds
    return np.where(widths > 0, widths, np.nan)


def rate_ions(job: Job, mass: Array, run: Run | None, rt: Array) -> tuple[Array, Array]:
    """The two ratios of each ion `mass[row, ion]`, and which rows this run could rate."""
    if not (raw := raw_chromatograms(run)):
        return np.zeros((2, *mass.shape)), np.zeros(len(rt), bool)
    apex = raw.scans_at(rt)
    reach = np.ceil(job.width * BASE_WIDTHS / 2 / raw.scan_seconds).astype(np.int64)
    cleaned = clean(raw, job.usual_width, job.settings)
    recorded = raw.signal[raw.signal > 0]
    floor = np.maximum(cleaned.noise, recorded.min() if len(recorded) else 0)
    return ion_ratios(cleaned.signal, floor, raw.traces_of(mass), apex, reach), apex >= 0


def measure(job: Job, mass: Array, run: Run | None, column: Column) -> tuple[Cells, Profiles]:
    """Each row's cell, on the ion `mass[row]`."""
    detected = column.peak != NO_PEAK
    state = np.where(detected, State.DETECTED, State.MISSING)
    rt = column.rt.copy()
    start, end, height, similarity = np.full((4, len(rt)), np.nan)
    profiles: list[Profile | None] = [None] * len(rt)
    if raw := raw_chromatograms(run):
        cleaned = clean(raw, job.usual_width, job.settings)
        traces = cleaned.traces_of(mass)
        if job.settings.backfill:
            sought = np.flatnonzero(~detected & (mass >= 0) & (raw.scans_at(column.expected) >= 0))
            rt[sought], similarity[sought] = _search(job, cleaned, traces, column.expected, sought)
            state[sought] = np.where(np.isnan(rt[sought]), State.ABSENT, State.BACKFILLED)
        width = np.clip(np.fmax(column.width, job.width), None, MOST_BROADENING * job.width)
        width, apex = width / raw.scan_seconds, raw.scans_at(rt)
        for row in np.flatnonzero((apex >= 0) & (traces >= 0)):
            profile = profiles[row] = _profile(cleaned, traces[row], apex[row], width[row])
            if profile:
                start[row], end[row] = profile.rt_seconds[[0, -1]]
                height[row] = cleaned.signal[traces[row], apex[row]]
    joined = Profiles.of(profiles)
    cells = Cells(
        state=state,
        peak=column.peak,
        rt_seconds=rt,
        area=integrate(joined, start, end),
        height=height,
        start_seconds=start,
        end_seconds=end,
        quality={"similarity": similarity},
    )
    return cells, joined


def _search(
    job: Job, cleaned: Chromatograms, traces: Array, expected: Array, rows: Array
) -> tuple[Array, Array]:
    """The time of each row's peak, NaN if none passes the threshold, and the best cosine met."""
    settings, times, step = job.settings, cleaned.rt_seconds, cleaned.scan_seconds
    given = settings.dt_range_seconds
    reach = (SEARCH_WIDTHS * job.width if given is None else given) + step / 2
    first = np.searchsorted(times, expected - reach)
    last = np.searchsorted(times, expected + reach, side="right") - 1
    in_range = (cleaned.mass >= settings.mz_min) & (cleaned.mass <= settings.mz_max)
    scans, similarity = np.full(len(rows), np.nan), np.zeros(len(rows))
    for n, row in enumerate(rows):
        if (trace := traces[row]) < 0:
            continue
        mass, weight = job.rows.ions(row)
        spectrum = np.zeros(len(cleaned.mass) + 1)  # the last takes the ions that the run lacks
        spectrum[cleaned.traces_of(mass)] = weight
        in_use = in_range | (spectrum[:-1] > 0)
        window = first[row], last[row], job.width[row] / step
        apex, similarity[n] = find_peak(
            cleaned.signal, cleaned.noise, trace, spectrum, in_use, *window
        )
        if apex >= 0 and similarity[n] >= settings.sim_threshold:
            scans[n] = summit(cleaned.signal[trace], apex)
    return np.interp(scans, np.arange(len(times)), times), similarity


def _profile(cleaned: Chromatograms, trace: int, apex: int, width: float) -> Profile | None:
    signal, noise = cleaned.signal[trace], float(cleaned.noise[trace, apex])
    left, right = (border(signal, noise, apex, width, step) for step in (-1, 1))
    times = cleaned.rt_seconds[left : right + 1]
    if times[-1] <= times[0]:
        return None
    even, step = np.linspace(times[0], times[-1], len(times), retstep=True)
    return Profile(times[0], float(step), np.interp(even, times, signal[left : right + 1]))
