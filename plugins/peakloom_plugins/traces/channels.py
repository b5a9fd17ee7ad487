"""Which trace each m/z belongs to: a nominal mass, or an accurate one where the data allow."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom import Run, nominal_mass
from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.masses import SAME_ION

STEPS = 20  # histogram bins in each unit of m/z
USUAL_EDGE = 13  # at .65
EDGE_REACH = 5  # an edge may move this many bins to keep an ion whole
EDGE_GAIN = 10  # but only to where this many times less signal lies
ACCURATE_SCATTER = 2e-5  # unit-mass instruments jitter ten times more than this, relative to m/z
LEAST_PAIRS = 5
MOST_ACCURATE_POINTS = 30_000_000  # traces times scans: this bounds the memory of one run
LEAST_ACCURATE_READINGS = 5


class Channels(NamedTuple):
    """A trace for each `mass`, in rising order.

    `by_step[int(mz * STEPS)]` is the trace of a nominal mass, or -1. In an accurate run the
    stronger ions have traces of their own, `sharp`, and nominal traces hold only what is left.
    """

    mass: Array
    by_step: Array
    sharp: Array
    accurate: bool

    def of(self, mz: Array) -> Array:
        """The trace of each m/z, or -1."""
        trace: Array = self.by_step[np.minimum((mz * STEPS).astype(int), len(self.by_step) - 1)]
        if len(self.sharp):
            centres = self.mass[self.sharp]
            nearest = self.sharp[np.searchsorted((centres[1:] + centres[:-1]) / 2, mz)]
            trace = np.where(np.abs(self.mass[nearest] - mz) <= SAME_ION * mz, nearest, trace)
        return trace


def nominal_channels(run: Run) -> Channels:
    signal = _signal_by_step(run)
    return _channels(signal, _usual_edges(signal), np.empty(0, int), accurate=False)


def find_channels(run: Run) -> Channels:
    signal = _signal_by_step(run)
    if has_accurate_masses(run):
        return _channels(signal, _usual_edges(signal), _accurate_ions(run), accurate=True)
    return _channels(signal, _edges(signal), np.empty(0, int), accurate=False)


def _signal_by_step(run: Run) -> Array:
    signal = np.bincount((run.mz * STEPS).astype(int), np.abs(run.intensity) + 1e-30, minlength=1)
    return np.pad(signal, (0, 3 * STEPS - len(signal) % STEPS))


def _usual_edges(signal: Array) -> Array:
    return np.arange(USUAL_EDGE, len(signal) - STEPS, STEPS)


def _channels(signal: Array, edges: Array, sharp: Array, *, accurate: bool) -> Channels:
    label = np.searchsorted(edges, np.arange(len(signal)), side="right")
    nominal = np.flatnonzero(np.bincount(label, signal) > 0)
    order = np.argsort(np.concatenate([nominal, sharp]), kind="stable")
    position = np.argsort(order)
    by_label = np.full(label[-1] + 1, -1)
    by_label[nominal] = position[: len(nominal)]
    mass = np.concatenate([nominal, sharp])[order]
    return Channels(mass, by_label[label], position[len(nominal) :], accurate)


def _edges(signal: Array) -> Array:
    """Where each nominal mass ends. An ion that straddled .65 would flicker between two traces."""
    usual = _usual_edges(signal)
    moves = np.array(sorted(range(-EDGE_REACH, EDGE_REACH + 1), key=abs))
    options = usual[:, None] + moves
    cut = signal[options - 2] + signal[options - 1] + signal[options] + signal[options + 1]
    # Both sides hold signal only where an edge divides an ion.
    below, above = signal[usual - 2] + signal[usual - 1], signal[usual] + signal[usual + 1]
    divides = np.minimum(below, above) > EDGE_GAIN * cut.min(axis=1) / 4
    edges: Array = np.where(divides, usual + moves[cut.argmin(axis=1)], usual)
    return edges


def has_accurate_masses(run: Run) -> bool:
    """True if the base peak keeps its m/z from scan to scan, and not for having been rounded."""
    base = _base_masses(run.mz, run.intensity, run.offsets)
    same = (nominal_mass(base[1:]) == nominal_mass(base[:-1])) & (base[1:] > 0)
    base, jitter = base[1:][same], np.abs(np.diff(base))[same] / base[1:][same]
    if len(base) < LEAST_PAIRS or np.mean(np.abs(base - base.round(2)) < 1e-4) > 0.5:
        return False
    moved = jitter[jitter > 0]
    return bool(len(moved) < 0.02 * len(base) or np.quantile(moved, 0.25) < ACCURATE_SCATTER)


@kernel
def _base_masses(mz: Array, intensity: Array, offsets: Array) -> Array:
    base = np.zeros(len(offsets) - 1)
    for scan in range(len(base)):
        top = 0.0
        for point in range(offsets[scan], offsets[scan + 1]):
            if intensity[point] > top:
                base[scan], top = mz[point], intensity[point]
    return base


def _accurate_ions(run: Run) -> Array:
    """The masses at which readings pile up, the strongest first to claim their surroundings."""
    used = (run.intensity > 0) & (run.mz > 1)
    mz, intensity = run.mz[used].astype(float), run.intensity[used].astype(float)
    fine = (np.log(mz) / (SAME_ION / 4)).astype(int)

    def nearby(weights: Array | None) -> Array:
        return np.convolve(np.bincount(fine, weights), np.ones(5), "same")

    signal, moment, readings = nearby(intensity), nearby(intensity * mz), nearby(None)
    options = np.flatnonzero(readings >= LEAST_ACCURATE_READINGS)
    taken, masses = np.zeros(len(signal) + 8, bool), []
    for step in options[np.argsort(-signal[options], kind="stable")].tolist():
        if not taken[step]:
            masses.append(moment[step] / signal[step])
            taken[max(step - 7, 0) : step + 8] = True
            if len(masses) * len(run) >= MOST_ACCURATE_POINTS:
                break
    return np.sort(masses)
