"""A run made ready for fitting: its readings and baseline, ion by ion, without the zeros."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from peakloom import Acquisition
from peakloom_plugins.compiled import Array, bare_kernel, kernel
from peakloom_plugins.traces.channels import Channels
from peakloom_plugins.traces.detector import Detector, noise_floors
from peakloom_plugins.traces.matrix import Traces, looked_at, trace_ions
from peakloom_plugins.traces.scene import scene_of
from peakloom_plugins.traces.skew import remove_skew
from peakloom_plugins.traces.traits import Traits

BAND_POINTS = 500_000  # ions times scans: so much of a run is a matrix at one time
LEAST_BAND_IONS = 16  # each band has some work to do for every scan
LEAST_STRIDE_POWER = 4
NEGLIGIBLE = 0.2  # deviations: one stray reading leaves so low a baseline over many empty scans


class Readings(NamedTuple):
    """A `Scene` as a list of its points, by ion and then `scan`. All others are zero.

    `starts[ion, n]` is the ion's first point from the scan `n * 2**stride_power` on.
    `unseen[blind[ion]]` has a bit for each scan. `blind` is -1 for an ion that was always seen.
    """

    scan: Array
    reading: Array
    baseline: Array
    starts: Array
    unseen: Array
    blind: Array
    floors: Array
    stride_power: int
    detector: Detector

    def size_bytes(self) -> int:
        return sum(field.nbytes for field in self if isinstance(field, np.ndarray))


def time_axis(acquisition: Acquisition) -> Traces:
    """Traces of no ion."""
    return trace_ions(acquisition, Channels(np.empty(0), np.array([-1]), np.empty(0, int)))


def list_readings(axis: Traces, channels: Channels, traits: Traits, width_scans: Array) -> Readings:
    """Noise, skew and baseline are each trace's own, so a band of ions is done at a time."""
    scans, detector = len(axis.rt_seconds), traits.detector
    # The index is kept smaller than the points, however sparse they are.
    spacing = 4 * scans * len(channels.mass) // max(len(axis.acquisition.run.mz), 1)
    power, parts, listed = max(spacing.bit_length() - 2, LEAST_STRIDE_POWER), [], 0
    least = NEGLIGIBLE * np.sqrt(detector.constant)
    for band in _bands(axis, channels):
        floors = noise_floors(band.signal, detector)
        remove_skew(band, traits.sweep, detector)
        scene = scene_of(band, width_scans, detector, floors)
        starts = np.empty((len(floors), (scans >> power) + 2), np.uint32)
        points = _list_points(scene.excess, scene.baseline, least, 2**power, starts)
        partly = ~scene.seen.all(axis=1)
        unseen = np.packbits(~scene.seen[partly], axis=1)
        parts.append((*points, listed + starts, unseen, partly, floors))
        listed += len(points[0])
    *arrays, partly, floors = map(np.concatenate, zip(*parts, strict=True))
    blind = np.where(partly, np.cumsum(partly) - 1, -1)
    return Readings._make([*arrays, blind, floors, power, detector])


def _bands(axis: Traces, channels: Channels) -> Iterator[Traces]:
    run, times = axis.acquisition.run, axis.rt_seconds
    trace, place = channels.of(run.mz), np.searchsorted(times, run.rt_seconds)
    starts = np.cumsum(np.bincount(trace + 1, minlength=len(channels.mass) + 1))
    intensity = np.maximum(run.intensity, 0, dtype=np.float32)
    scan, intensity = _by_ion(trace, intensity, run.offsets, place, np.append(0, starts))
    ions = max(BAND_POINTS // len(times), LEAST_BAND_IONS)
    for first in range(0, len(channels.mass), ions):
        mass = channels.mass[first : first + ions]
        signal = np.zeros((len(mass), len(times)), np.float32)
        seen = looked_at(axis.acquisition, mass, times)
        _lay_down(scan, intensity, starts[first:], signal, seen)
        yield axis._replace(channels=channels._replace(mass=mass), signal=signal, seen=seen)


@kernel
def _by_ion(
    trace: Array, intensity: Array, offsets: Array, place: Array, free: Array
) -> tuple[Array, Array]:
    """The points' scans and intensities, by a counting sort. Those of no trace come first."""
    scans, ordered = np.empty(len(trace), np.int32), np.empty(len(trace), np.float32)
    for scan in range(len(offsets) - 1):
        for point in range(offsets[scan], offsets[scan + 1]):
            slot = free[trace[point] + 1]
            scans[slot], ordered[slot] = place[scan], intensity[point]
            free[trace[point] + 1] = slot + 1
    return scans, ordered


@kernel
def _lay_down(scan: Array, intensity: Array, starts: Array, signal: Array, seen: Array) -> None:
    for ion in range(len(signal)):
        for point in range(starts[ion], starts[ion + 1]):
            signal[ion, scan[point]] += intensity[point]
            seen[ion, scan[point]] |= intensity[point] > 0


@kernel
def _list_points(
    excess: Array, baseline: Array, least: float, stride: int, starts: Array
) -> tuple[Array, Array, Array]:
    """The scans with a reading or more than the `least` baseline, and both. `starts` is filled."""
    count, scans = 0, excess.shape[1]
    scan, reading = np.empty(excess.size + 1, np.int32), np.empty(excess.size + 1, np.float32)
    under = np.empty(excess.size + 1, np.float32)
    for ion in range(len(excess)):
        for step in range(starts.shape[1]):
            first, filled = max(step * stride, 0), np.int32(0)
            starts[ion, step], length = count, min(stride, scans - first)
            for n in range(length):
                level = baseline[ion, first + n]
                filled |= np.int32((excess[ion, first + n] != -level) | (level > least))
            for t in range(first, first + length * filled):
                scan[count], under[count] = t, baseline[ion, t]
                reading[count] = excess[ion, t] + baseline[ion, t]
                count += (excess[ion, t] != -baseline[ion, t]) | (baseline[ion, t] > least)
    return scan[:count].copy(), reading[:count].copy(), under[:count].copy()


@bare_kernel
def cut_out(
    readings: Readings, ion: int, first: int, end: int, reading: Array, baseline: Array
) -> float:
    """Fill in an ion's scans from `first` up to `end`, and give the highest baseline among them."""
    for t in range(end - first):
        reading[t] = baseline[t] = 0.0
    highest, starts, power = 0.0, readings.starts, readings.stride_power
    for point in range(starts[ion, first >> power], starts[ion, (end - 1 >> power) + 1]):
        t = readings.scan[point] - first
        if 0 <= t < end - first:
            reading[t], baseline[t] = readings.reading[point], readings.baseline[point]
            highest = max(highest, baseline[t])
    return highest


@bare_kernel
def is_seen(unseen: Array, blind: int, scan: int) -> bool:
    return blind < 0 or not unseen[blind, scan >> 3] & (128 >> (scan & 7))
