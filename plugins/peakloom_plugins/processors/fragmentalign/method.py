"""From a run to its peaks: threshold, bin, find the mass peaks, and group them by their tops."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from peakloom import Acquisition, Peak, PeakList, Run, Spectrum
from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.processors.fragmentalign import Settings
from peakloom_plugins.processors.fragmentalign.mass_peaks import MassPeaks, find_mass_peaks
from peakloom_plugins.traces.matrix import bin_traces


def find_peaks(run: Run, settings: Settings) -> PeakList:
    run = Acquisition.of(run).run
    strongest = float(run.intensity.max(initial=0))
    if strongest <= 0:
        return PeakList(())
    threshold = settings.threshold_ratio * strongest
    mass, signal = bin_traces(replace(run, intensity=run.intensity * (run.intensity >= threshold)))
    ions = find_mass_peaks(signal, run.rt_seconds, settings.smoothing_points)
    by_top = np.argsort(ions.top, kind="stable")
    first_at = np.searchsorted(ions.top[by_top], np.arange(len(run) + 1))
    seed = _group(np.argsort(-ions.height, kind="stable"), ions.top, ions.trace, by_top, first_at)
    order = np.argsort(seed, kind="stable")
    seeds, starts = np.unique(seed[order], return_index=True)
    peaks = [
        _peak(ions, highest, members, mass, run.rt_seconds)
        for highest, members in zip(seeds, np.split(order, starts)[1:], strict=True)
    ]
    estimates = {"threshold_counts": threshold, "mass_peaks": len(seed)}
    return PeakList(tuple(sorted(peaks, key=lambda peak: peak.rt_seconds)), estimates=estimates)


@kernel
def _group(by_height: Array, top: Array, trace: Array, by_top: Array, first_at: Array) -> Array:
    """Each mass peak's seed: the highest free one takes all free tops within a scan of its own.

    Chaining neighbour to neighbour would join a whole noisy run into one peak.
    """
    seed = np.full(len(top), -1)
    taken_by = np.full(trace.max() + 1 if len(trace) else 0, -1)  # a group has each mass once
    for highest in by_height:
        if seed[highest] >= 0:
            continue
        scan = top[highest]  # never the first or the last scan
        for other in by_top[first_at[scan - 1] : first_at[scan + 2]]:
            if seed[other] < 0 and taken_by[trace[other]] != highest:
                seed[other] = taken_by[trace[other]] = highest
    return seed


def _peak(ions: MassPeaks, highest: int, members: Array, mass: Array, seconds: Array) -> Peak:
    areas = ions.area[members]
    return Peak(
        rt_seconds=float(seconds[ions.top[members]].mean()),
        area=float(areas.sum()),
        height=float(ions.height[members].sum()),
        spectrum=Spectrum(mass[ions.trace[members]], areas),
        start_seconds=float(seconds[ions.start[highest]]),
        end_seconds=float(seconds[ions.end[highest]]),
        quality={"width_seconds": float(ions.width[highest])},
    )
