"""MET-COFEI's steps in order, from a run to its groups of ion peaks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom import Acquisition, Context, Peak, PeakList, Profile, Run, Spectrum
from peakloom_plugins.compiled import Array
from peakloom_plugins.processors.metcofei.cutoffs import centroided, select_points
from peakloom_plugins.processors.metcofei.grouping import group_peaks
from peakloom_plugins.processors.metcofei.identification import identify, load_library
from peakloom_plugins.processors.metcofei.ion_peaks import IonPeaks, find_ion_peaks, rejections
from peakloom_plugins.processors.metcofei.settings import Settings
from peakloom_plugins.processors.metcofei.tracing import MassTraces, trace_masses
from peakloom_plugins.traces.mass_precision import has_accurate_masses

UNIT_MASS_FLOOR = 0.3  # Da: above a quadrupole's jitter, and below the 0.5 to a doubly charged ion
WARNING_SHARE = 1 / 3  # of the detected intensity: a filter that takes more removes compounds


class Extraction(NamedTuple):
    """Each of `groups` lists positions in `peaks`, the strongest first. They are in time order."""

    traces: MassTraces
    peaks: IonPeaks
    groups: list[Array]
    estimates: dict[str, float]


def find_peaks(run: Run, settings: Settings, context: Context) -> PeakList:
    library = load_library(settings.library) if settings.library else None
    run = Acquisition.of(run).run
    found = extract(run, settings, context)
    peaks = [_compound(found.peaks.take(g), found.traces, run.rt_seconds) for g in found.groups]
    if library:
        peaks = list(identify(peaks, library, settings))
    return PeakList(tuple(peaks), estimates=found.estimates)


def extract(run: Run, settings: Settings, context: Context) -> Extraction:
    if not settings.centroided:
        run = centroided(run)
    floor_mz = settings.trace_floor_mz
    if floor_mz is None:
        floor_mz = 0.0 if has_accurate_masses(run) else UNIT_MASS_FLOOR
    traces = trace_masses(select_points(run, settings), settings, floor_mz)
    detected = find_ion_peaks(traces, settings)
    timed = run.rt_seconds[detected.right] > run.rt_seconds[detected.left]
    peaks = _filter(detected.take(timed), settings, context)
    leader = group_peaks(
        peaks, traces.intensity, float(settings.group_shift), float(settings.group_angle)
    )
    order = np.lexsort((-peaks.intensity, leader))
    groups = np.split(order, np.flatnonzero(np.diff(leader[order])) + 1)
    groups = [group for group in groups if len(group) >= settings.min_ions]
    if settings.start_scan > max(len(run), 1):
        context.warn(f"metcofei.start_scan lies past the last of the run's {len(run)} scans.")
    if len(leader) and not groups:
        context.warn(f"No group has the {settings.min_ions} ions that metcofei.min_ions asks for.")
    estimates = {
        "trace_floor_mz": floor_mz,
        "mass_traces": len(traces.first_scan),
        "ion_peaks_detected": len(detected.apex),
        "ion_peaks_kept": len(peaks.apex),
    }
    return Extraction(traces, peaks, groups, estimates)


def _filter(peaks: IonPeaks, settings: Settings, context: Context) -> IonPeaks:
    """Widths are in scans, so the defaults do not suit every run, and the user must hear of it."""
    rejected = rejections(peaks, settings)
    for name, lost in rejected.items():
        share = peaks.intensity[lost].sum() / (peaks.intensity.sum() or 1)
        if share > WARNING_SHARE:
            context.warn(
                f"metcofei.{name}={getattr(settings, name):g} leaves out {share:.0%} of the "
                "detected peaks' intensity."
            )
    return peaks.take(~np.any([*rejected.values()], axis=0))


def _compound(ions: IonPeaks, traces: MassTraces, rt_seconds: Array) -> Peak:
    """A group's spectrum is its ions' apex intensities, and its shape the strongest ion's."""
    values = traces.intensity[ions.point[0] : ions.point[0] + ions.width[0]]
    times = rt_seconds[ions.left[0] : ions.right[0] + 1]
    apex = int(ions.apex[0] - ions.left[0])
    baseline = np.minimum(min(values[0], values[-1]), values)
    height = float(ions.intensity.sum())
    even, step = np.linspace(times[0], times[-1], len(times), retstep=True)
    shape = np.interp(even, times, values - baseline) * height / values[apex]
    profile = Profile(float(times[0]), float(step), shape)
    return Peak(
        rt_seconds=float(np.interp(_vertex(values, apex), np.arange(len(times)), times)),
        area=float(np.trapezoid(profile.intensity, dx=profile.step_seconds)),
        height=float(shape.max()),
        spectrum=Spectrum(ions.mz, ions.intensity),
        start_seconds=float(times[0]),
        end_seconds=float(times[-1]),
        profile=profile,
        quality={"signal_to_noise": round(float(np.linalg.norm(ions.signal_to_noise)), 1)},
    )


def _vertex(values: Array, apex: int) -> float:
    """The top of the parabola through the apex and its neighbours."""
    if not 0 < apex < len(values) - 1:
        return apex
    before, top, after = values[apex - 1 : apex + 2]
    bend = 2 * top - before - after
    return apex + (float(np.clip((after - before) / (2 * bend), -1, 1)) if bend > 0 else 0.0)
