"""One cell as a value, and the arithmetic of edits on it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from peakloom.model import NO_PEAK, Peak, Profile, Profiles, Spectrum, State, UsageError
from peakloom.model.table import MEASURES
from peakloom.numerics import integrate, nominal_mass

ACCEPTED = "accepted"  # the measure of quality that says a person has looked, and agrees
# Those that keep how a cell was integrated by hand: its baseline, its drop lines and its `Shade`.
LEVELS, DROPS = ("baseline_at_start", "baseline_at_end"), ("drop_at_start", "drop_at_end")
SHADE = "shade"


@dataclass(frozen=True, kw_only=True)
class Cell:
    """`merged` are further peaks that it holds. A `raw` profile was cut from the ion's trace."""

    state: State = State.MISSING
    peak: int = NO_PEAK
    rt_seconds: float = math.nan
    area: float = math.nan
    height: float = math.nan
    start_seconds: float = math.nan
    end_seconds: float = math.nan
    quality: Mapping[str, float] = field(default_factory=dict)
    profile: Profile | None = None
    merged: tuple[int, ...] = ()
    raw: bool = False

    @classmethod
    def of_peak(cls, peak: Peak, position: int) -> Cell:
        known = {name: value for name in MEASURES if (value := getattr(peak, name)) is not None}
        cell = cls(state=State.MANUAL, peak=position, profile=peak.profile, **known)
        if peak.profile is None:
            return cell
        times = peak.profile.rt_seconds
        return cell.between(
            known.get("start_seconds", times[0]), known.get("end_seconds", times[-1])
        )

    @property
    def filled(self) -> bool:
        return self.state >= State.DETECTED

    def scaled(self, factor: float) -> Cell:
        profile = self.profile and replace(self.profile, intensity=self.profile.intensity * factor)
        # A baseline is that of one ion's trace.
        quality = {k: v for k, v in self.quality.items() if factor == 1 or k not in LEVELS}
        area, height = self.area * factor, self.height * factor
        return replace(self, area=area, height=height, profile=profile, quality=quality)

    def between(self, start: float, end: float) -> Cell:
        """Its profile integrated anew. The apex moves only if the bounds leave it out."""
        assert self.profile is not None
        (area,) = integrate(Profiles.of([self.profile]), np.array([start]), np.array([end]))
        cell = replace(self, area=float(area), start_seconds=start, end_seconds=end)
        if start <= self.rt_seconds <= end and not math.isnan(self.height):
            return cell
        times = np.clip(self.profile.rt_seconds, start, end)
        heights = _sampled(self.profile, times)
        return replace(cell, rt_seconds=float(times[heights.argmax()]), height=float(heights.max()))

    def plus(self, other: Cell) -> Cell:
        """Two parts of one peak as one. Both must be on the scale of the same ion."""
        main = other if other.area > self.area else self
        peaks = [p for c in (self, other) for p in (c.peak, *c.merged) if p != NO_PEAK]
        start = float(np.fmin(self.start_seconds, other.start_seconds))
        end = float(np.fmax(self.end_seconds, other.end_seconds))
        cell = Cell(
            state=State.MANUAL,
            peak=peaks[0] if peaks else NO_PEAK,
            merged=tuple(peaks[1:]),
            rt_seconds=main.rt_seconds,
            area=self.area + other.area,
            start_seconds=start,
            end_seconds=end,
        )
        if not (self.profile and other.profile):
            return replace(cell, height=main.height)
        step = min(self.profile.step_seconds, other.profile.step_seconds)
        first = min(self.profile.first_seconds, other.profile.first_seconds)
        last = max(self.profile.rt_seconds[-1], other.profile.rt_seconds[-1])
        times = first + step * np.arange(round((last - first) / step) + 1)
        summed = _sampled(self.profile, times) + _sampled(other.profile, times)
        return replace(cell, profile=Profile(first, step, summed)).between(start, end)


def _sampled(profile: Profile, seconds: np.ndarray) -> np.ndarray:
    return np.asarray(np.interp(seconds, profile.rt_seconds, profile.intensity, left=0, right=0))


def nearest_ion(spectrum: Spectrum, mz: float) -> int | None:
    """The position of the closest ion of the same nominal mass."""
    same = np.flatnonzero(
        (nominal_mass(spectrum.mz) == nominal_mass(mz)) & (spectrum.intensity > 0)
    )
    return int(same[np.abs(spectrum.mz[same] - mz).argmin()]) if len(same) else None


def signal_at(spectrum: Spectrum, mz: float | None) -> float:
    """The intensity of one ion, or with None that of them all."""
    if mz is None:
        return float(spectrum.intensity.sum())
    ion = nearest_ion(spectrum, mz)
    return 0.0 if ion is None else float(spectrum.intensity[ion])


def ion_ratio(old: float | None, new: float | None, *spectra: Spectrum | None) -> float:
    """What turns an area on the `old` ion into one on the `new`, by the first spectrum with both.

    Areas stay as they are where there is no new ion, or no spectrum to convert by.
    """
    known = [spectrum for spectrum in spectra if spectrum]
    if new is None or old == new or not known:
        return 1.0
    for spectrum in known:
        if (before := signal_at(spectrum, old)) > 0 and (after := signal_at(spectrum, new)) > 0:
            return after / before
    source = "the whole signal" if old is None else f"m/z {old:g}"
    raise UsageError(
        f"An area on {source} cannot be converted to m/z {new:g}, since no spectrum has both. "
        "Choose a quantifier ion that they share."
    )


def added_up(*parts: tuple[Spectrum | None, float | None, float]) -> Spectrum | None:
    """The spectrum of a compound that came in parts, on the scale of the first.

    Each part is a spectrum, the ion that it was measured on, and its area on that ion.
    """
    known = [
        (spectrum, area / signal)
        for spectrum, ion, area in parts
        if spectrum and (signal := signal_at(spectrum, ion)) > 0 and area > 0
    ]
    if len(known) < len(parts):
        return parts[0][0]
    mz = np.concatenate([spectrum.mz for spectrum, _ in known])
    intensity = np.concatenate([s.intensity * (weight / known[0][1]) for s, weight in known])
    own, places = known[0][0], mz.copy()
    for at in range(len(own), len(mz)):
        if (ion := nearest_ion(own, mz[at])) is not None:
            places[at] = own.mz[ion]
    masses, position = np.unique(places, return_inverse=True)
    return Spectrum(masses, np.bincount(position, intensity).astype(float))
