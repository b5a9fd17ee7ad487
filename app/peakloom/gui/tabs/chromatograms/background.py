"""A scan less the signal that lies under its peak."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from peakloom.model import Run, Spectrum
from peakloom.model.arrays import Floats, Integers
from peakloom.numerics import nominal_mass
from peakloom.numerics.acquisition.description import Acquisition

REACH_SECONDS = 10.0  # past the foot of a peak, and short enough for bleed to rise in a line
AVERAGED = 3  # scans on either side


@dataclass(frozen=True, eq=False)
class Cleaned:
    """`background_seconds` are the times of the scans that were subtracted."""

    spectrum: Spectrum | None
    rt_seconds: float
    background_seconds: tuple[float, ...]


def less_background(
    acquisition: Acquisition, seconds: float, chosen_seconds: float | None = None
) -> Cleaned:
    """By whole mass. The background is the scan that was chosen, or else a line from the lowest
    scans before this one to the lowest after it.

    Those are of the same series and follow the same ions: in any other, an ion that was not looked
    at would pass for one with no background.
    """
    run, times = acquisition.run, acquisition.run.rt_seconds
    if not len(run):
        return Cleaned(None, seconds, ())
    scan = int(np.abs(times - seconds).argmin())
    seconds, spectrum = float(times[scan]), run.scan(scan)
    if chosen_seconds is None:
        sides = _lowest_around(acquisition, scan)
    else:
        sides = [np.abs(times - chosen_seconds).argmin(keepdims=True)]
    if not (sides and spectrum):
        return Cleaned(spectrum, seconds, ())
    masses = nominal_mass(spectrum.mz)
    levels = [_mean_by_mass(run, scans, masses) for scans in sides]
    later = np.interp(seconds, [times[scans].mean() for scans in sides], range(len(sides)))
    under = (1 - later) * levels[0] + later * levels[-1]
    whole = _mean_by_mass(run, np.array([scan]), masses)
    left = spectrum.intensity * (1 - under / np.where(whole > 0, whole, 1))
    rest = Spectrum(spectrum.mz[left > 0], left[left > 0])
    return Cleaned(rest, seconds, tuple(times[np.concatenate(sides)].tolist()))


def _lowest_around(acquisition: Acquisition, scan: int) -> list[Integers]:
    run, times = acquisition.run, acquisition.run.rt_seconds
    groups = np.searchsorted([group.start_seconds for group in acquisition.groups], times, "right")
    near = np.flatnonzero((np.abs(times - times[scan]) <= REACH_SECONDS) & (groups == groups[scan]))
    sides: list[Integers] = []
    for scans in (near[near < scan], near[near > scan]):
        if len(scans):
            totals = [run.intensity[run.offsets[n] : run.offsets[n + 1]].sum() for n in scans]
            count = min(AVERAGED, len(scans))
            first = int(np.convolve(totals, np.ones(count), "valid").argmin())
            sides.append(scans[first : first + count])
    return sides


def _mean_by_mass(run: Run, scans: Integers, masses: Integers) -> Floats:
    """For each of the `masses`, over scans that follow one another."""
    points = slice(run.offsets[scans[0]], run.offsets[scans[-1] + 1])
    sums = np.bincount(nominal_mass(run.mz[points]), run.intensity[points], int(masses.max()) + 1)
    return np.asarray(sums[masses] / len(scans), float)
