"""Gathers scans into a run, centroiding those that are profiles."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from peakloom import MAX_MZ, Run
from peakloom_plugins.importers.runs.limits import check_run_size
from peakloom_plugins.importers.runs.profile_spacing import (
    looks_like_profile,
)

Array = NDArray[Any]

# Even an empty scan takes the memory of about this many points while it is being gathered.
SCAN_OVERHEAD_POINTS = 25
TANDEM_SCANS = "MS/MS scans (MS2 and higher)"


def as_centroids(mz: Array, intensity: Array, profile: bool | None) -> tuple[Array, Array, bool]:
    """A spectrum's ions, and whether it was a profile. With None, its spacing tells."""
    if len(mz) != len(intensity):
        raise ValueError(f"it has {len(mz):,} masses but {len(intensity):,} intensities")
    if not len(mz):
        return mz, intensity, False
    if not (mz.min() >= 0 and mz.max() <= MAX_MZ):
        raise ValueError(f"it has an m/z outside 0 to {MAX_MZ:.0f}")
    if not np.isfinite(intensity).all():
        raise ValueError("it has an intensity that is not a number")
    if not (looks_like_profile(mz) if profile is None else profile):
        return mz, intensity, False
    from peakloom_plugins.importers.runs.centroiding import centroid

    return *centroid(mz, intensity), True


def series_name(*, negative: bool, selected_ions: bool) -> str:
    return (
        f"{'selected-ion' if selected_ions else 'full'}, {'negative' if negative else 'positive'}"
    )


def centroiding_note(spectra: int) -> str:
    return f"Profile spectra were centroided, each ion getting the sum of its points: {spectra:,}."


@dataclass(frozen=True, slots=True)
class _Scan:
    time: float
    mz: Array
    intensity: Array
    series: str


class Scans:
    """Its methods raise ValueError with the cause."""

    def __init__(self) -> None:
        self._scans: list[_Scan] = []
        self._points = self._profiles = 0

    def __len__(self) -> int:
        return len(self._scans)

    @property
    def times(self) -> Array:
        return np.array([scan.time for scan in self._scans])

    def add(
        self, time: float, mz: Array, intensity: Array, profile: bool | None, series: str = ""
    ) -> None:
        """`series` names the way of scanning, for instruments that alternate between several."""
        mz, intensity, centroided = as_centroids(mz, intensity, profile)
        self._profiles += centroided
        self._points += len(mz) + SCAN_OVERHEAD_POINTS
        check_run_size(self._points)
        self._scans.append(_Scan(time, mz, intensity, series))

    def require_some(self, left_out: Container[str] = ()) -> None:
        if not self._scans and TANDEM_SCANS in left_out:
            raise ValueError("holds only MS/MS scans, and no scans of the first stage (MS1)")
        if not self._scans:
            raise ValueError("holds no scans of a mass spectrometer")

    def run(
        self,
        assumed: list[str],
        dropped: list[str],
        attributes: Mapping[str, str],
        seconds_per_unit: float = 1.0,
    ) -> Run:
        self.require_some()
        if self._profiles:
            assumed.append(centroiding_note(self._profiles))
        listed = self._without_alternating_series(dropped)
        scans = sorted(listed, key=lambda scan: scan.time)
        if any(scan is not other for scan, other in zip(scans, listed, strict=True)):
            assumed.append("The scans were not in order of time, and were sorted.")
        filled = [scan for scan in scans if len(scan.mz)] or scans
        return Run(
            rt_seconds=np.array([scan.time * seconds_per_unit for scan in scans]),
            offsets=np.cumsum([0, *(len(scan.mz) for scan in scans)]),
            mz=np.concatenate([scan.mz for scan in filled]),
            intensity=np.concatenate([scan.intensity for scan in filled]),
            attributes=attributes,
        )

    def _without_alternating_series(self, dropped: list[str]) -> list[_Scan]:
        """Mixed series would make every trace a saw. The one with the most points is kept."""
        points: Counter[str] = Counter()
        for scan in self._scans:
            points[scan.series] += len(scan.mz)
        kept: list[_Scan] = []
        for series, _ in points.most_common():
            scans = [scan for scan in self._scans if scan.series == series]
            first, last = min(scan.time for scan in scans), max(scan.time for scan in scans)
            if sum(first <= scan.time <= last for scan in kept) > len(scans) / 2 > 0.5:
                dropped.append(
                    f"Scans that alternate with the main ones ({series}): {len(scans):,}."
                )
            else:
                kept += scans
        chosen = set(map(id, kept))
        return [scan for scan in self._scans if id(scan) in chosen]


def centroided(run: Run, profile: bool | None, assumed: list[str]) -> Run:
    """For formats that are read as whole arrays. With None, the fullest scan's spacing tells."""
    if profile is None:
        fullest = np.diff(run.offsets).argmax()
        profile = looks_like_profile(run.mz[run.offsets[fullest] : run.offsets[fullest + 1]])
    if not profile:
        return run
    scans = Scans()
    for time, start, end in zip(run.rt_seconds, run.offsets[:-1], run.offsets[1:], strict=True):
        scans.add(time, run.mz[start:end], run.intensity[start:end], True)
    return scans.run(assumed, [], run.attributes)
