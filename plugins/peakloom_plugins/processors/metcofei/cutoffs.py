"""The points of a run that go into mass traces."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from peakloom import Run
from peakloom_plugins.compiled import Array
from peakloom_plugins.importers.runs.centroiding import centroid
from peakloom_plugins.processors.metcofei.settings import Settings


class Points(NamedTuple):
    """In order of scan, and the strongest first within a scan."""

    scan: Array
    mz: Array
    intensity: Array


def centroided(run: Run) -> Run:
    scans = [centroid(scan.mz, scan.intensity) for scan in map(run.scan, range(len(run)))]
    return replace(
        run,
        offsets=np.cumsum([0, *(len(mz) for mz, _ in scans)]),
        mz=np.concatenate([np.empty(0), *(mz for mz, _ in scans)]),
        intensity=np.concatenate([np.empty(0), *(intensity for _, intensity in scans)]),
    )


def select_points(run: Run, settings: Settings) -> Points:
    scan = np.repeat(np.arange(len(run)), np.diff(run.offsets))
    floor = settings.cutoff_intensity if settings.cutoff_mode == "intensity" else 0
    inside = (scan + 1 >= settings.start_scan) & (scan < (settings.end_scan or len(run)))
    kept = np.flatnonzero(inside & (run.intensity > floor))
    kept = kept[np.lexsort((run.mz[kept], -run.intensity[kept], scan[kept]))]
    if settings.cutoff_mode != "intensity":
        counts = np.bincount(scan[kept])
        rank = np.arange(len(kept)) - (np.cumsum(counts) - counts)[scan[kept]]
        if settings.cutoff_mode == "top":
            kept = kept[rank < settings.cutoff_top]
        else:
            dropped = np.floor(np.round(counts * settings.cutoff_share, 9))
            kept = kept[rank < (counts - dropped)[scan[kept]]]
    return Points(scan[kept], run.mz[kept].astype(float), run.intensity[kept].astype(float))
