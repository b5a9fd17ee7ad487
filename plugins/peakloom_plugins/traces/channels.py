"""Which trace each m/z belongs to: a nominal mass, or an accurate one where the data allow."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom import Run, nominal_mass
from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.traces.mass_precision import accurate_tolerance

STEPS = 20  # histogram bins in each unit of m/z
USUAL_EDGE = 13  # at .65
EDGE_REACH = 5  # an edge may move this many bins to keep an ion whole
EDGE_GAIN = 10  # but only to where this many times less signal lies
USUAL_DEFECT = 0.1  # how far above the whole number a run's signal lies, on average
WORST_DEFECTS = (-0.15, 0.4)  # beyond these, the mass axis is off
LEAST_COHERENCE = 0.5
STRAY_TOLERANCES = 2.5  # faint readings scatter more than the strong ones that set the tolerance
PILE_STEPS = 4  # histogram bins in one tolerance, so each is about as wide as the scatter
MOST_ACCURATE_POINTS = 30_000_000  # traces times scans: this bounds the memory of one window
LASTING_SCANS = 3  # in a row: stray readings all but never fall on one mass so often
LEAST_ACCURATE_READINGS = 5


class Channels(NamedTuple):
    """A trace for each `mass`, in rising order.

    `by_step[int(mz * STEPS)]` is the trace of a nominal mass, or -1. In an accurate run the
    stronger ions have traces of their own, `sharp`, and nominal traces hold only what is left.
    `tolerance` is then the share of its mass within which an ion is taken to be the same.
    `offset` is how far the mass axis of a unit-mass run was found to be off.
    """

    mass: Array
    by_step: Array
    sharp: Array
    tolerance: float | None = None
    offset: float = 0.0

    def of(self, mz: Array) -> Array:
        """The trace of each reading's m/z, or -1."""
        trace: Array = self.by_step.take((mz * STEPS).astype(np.int32), mode="clip")
        if self.tolerance and len(self.sharp):
            centres, reach = self.mass[self.sharp].astype(float), STRAY_TOLERANCES * self.tolerance
            mz = np.array(mz, float)
            piles = _tops_of_piles(mz, self.tolerance / PILE_STEPS)
            _claim_nearest(trace, piles, centres, self.sharp, reach)
            # A rare ion makes no pile of its own on the flank of a constant one.
            _claim_nearest(trace, mz, centres, self.sharp, self.tolerance / 2)
        return trace


@kernel
def _tops_of_piles(mz: Array, step: float) -> Array:
    """The m/z at which the readings around each one are densest.

    An ion on the border of two traces then goes to one of them whole. Shared out reading by
    reading, it would leave holes in both, which can cost its compound the peak.
    """
    places, last = np.empty(len(mz), np.int64), 0
    for point in range(len(mz)):
        places[point] = int(np.log(max(mz[point], 1.0)) / step) + 2
        last = max(last, places[point])
    density, tops = np.zeros(last + 3, np.int32), np.empty(len(mz))
    for place in places:
        density[place - 1] += 1
        density[place] += 2
        density[place + 1] += 1
    for point, place in enumerate(places):
        for _ in range(PILE_STEPS):
            higher = place + 1 if density[place + 1] >= density[place - 1] else place - 1
            if density[higher] + (higher > place) <= density[place]:  # a level top ends above
                break
            place = higher
        tops[point] = np.exp((place - 1.5) * step)
    return tops


@kernel
def _claim_nearest(trace: Array, mz: Array, centres: Array, sharp: Array, reach: float) -> None:
    for point in range(len(mz)):
        low, high = 0, len(centres) - 1
        while low < high:
            middle = (low + high) // 2
            above = mz[point] > (centres[middle] + centres[middle + 1]) / 2
            low, high = (middle + 1, high) if above else (low, middle)
        if abs(centres[low] - mz[point]) <= reach * mz[point]:
            trace[point] = sharp[low]


def nominal_channels(run: Run) -> Channels:
    """With every edge at .65."""
    signal = _signal_by_step(run)
    return _channels(signal, _usual_edges(signal), np.empty(0, int))


def unit_channels(run: Run) -> Channels:
    """Nominal masses, with edges that follow the run's mass axis and keep each ion whole."""
    signal = _signal_by_step(run)
    offset = _axis_offset(signal)
    edges = _edges(signal, _usual_edges(signal) + round(offset * STEPS))
    return _channels(signal, edges, np.empty(0, int))._replace(offset=offset)


def find_channels(run: Run) -> Channels:
    if (tolerance := accurate_tolerance(run)) is None:
        return unit_channels(run)
    signal, sharp = _signal_by_step(run), _accurate_ions(run, tolerance)
    return _channels(signal, _usual_edges(signal), sharp)._replace(tolerance=tolerance)


def channels_for(run: Run, mass: Array, tolerance: float | None) -> Channels:
    """A trace for each of the given masses, and none for any other."""
    if tolerance is not None:
        return Channels(mass, np.array([-1]), np.arange(len(mass)), tolerance)
    own, wanted = unit_channels(run), nominal_mass(mass)
    place = np.minimum(np.searchsorted(wanted, own.mass), len(wanted) - 1)
    trace = np.append(np.where(wanted[place] == own.mass, place, -1), -1)
    return own._replace(mass=mass, by_step=trace[own.by_step])


def lasting_channels(channels: Channels, run: Run) -> Channels:
    """Without the accurate ions that no scans in a row hold. Their readings count as nominal."""
    if not len(channels.sharp):
        return channels
    trace, count = channels.of(run.mz), len(channels.mass)
    lasting = channels.sharp[_streaks(trace, run.offsets, count)[channels.sharp] >= LASTING_SCANS]
    signal = np.bincount(trace + 1, run.intensity, count + 1)[1:]
    strongest = np.argsort(-signal[lasting], kind="stable")[: MOST_ACCURATE_POINTS // len(run)]
    sharp, kept = np.sort(lasting[strongest]), np.ones(count, bool)
    kept[channels.sharp], kept[sharp] = False, True
    place = np.append(np.cumsum(kept) - 1, -1)
    return channels._replace(
        mass=channels.mass[kept], by_step=place[channels.by_step], sharp=place[sharp]
    )


@kernel
def _streaks(trace: Array, offsets: Array, count: int) -> Array:
    """The most scans in a row in which each trace has a reading."""
    longest, began = np.zeros(count, np.int64), np.zeros(count, np.int64)
    latest = np.full(count, -2)
    for scan in range(len(offsets) - 1):
        for ion in trace[offsets[scan] : offsets[scan + 1]]:
            if ion >= 0:
                began[ion] = scan if latest[ion] < scan - 1 else began[ion]
                latest[ion], longest[ion] = scan, max(longest[ion], scan - began[ion] + 1)
    return longest


def _signal_by_step(run: Run) -> Array:
    signal = np.bincount((run.mz * STEPS).astype(int), np.abs(run.intensity) + 1e-30, minlength=1)
    return np.pad(signal, (0, 3 * STEPS - len(signal) % STEPS))


def _usual_edges(signal: Array) -> Array:
    return np.arange(USUAL_EDGE, len(signal) - STEPS, STEPS)


def _channels(signal: Array, edges: Array, sharp: Array) -> Channels:
    label = np.searchsorted(edges, np.arange(len(signal)), side="right")
    nominal = np.flatnonzero(np.bincount(label, signal) > 0)
    order = np.argsort(np.concatenate([nominal, sharp]), kind="stable")
    position = np.argsort(order)
    by_label = np.full(label[-1] + 1, -1)
    by_label[nominal] = position[: len(nominal)]
    mass = np.concatenate([nominal, sharp])[order]
    return Channels(mass, by_label[label], position[len(nominal) :])


def _axis_offset(signal: Array) -> float:
    """Where in the mass unit the readings gather, if no compound's mass defect would explain it."""
    weight = np.sqrt(signal)
    phasor = weight @ np.exp(2j * np.pi * (np.arange(len(signal)) + 0.5) / STEPS)
    offset = float(np.angle(phasor * np.exp(-2j * np.pi * USUAL_DEFECT)) / (2 * np.pi))
    usual = WORST_DEFECTS[0] < USUAL_DEFECT + offset < WORST_DEFECTS[1]
    return 0.0 if usual or abs(phasor) <= LEAST_COHERENCE * weight.sum() else offset


def _edges(signal: Array, usual: Array) -> Array:
    """Where each nominal mass ends. An ion that straddled .65 would flicker between two traces."""
    moves = np.array(sorted(range(-EDGE_REACH, EDGE_REACH + 1), key=abs))
    options = usual[:, None] + moves
    cut = signal[options - 2] + signal[options - 1] + signal[options] + signal[options + 1]
    # Both sides hold signal only where an edge divides an ion.
    below, above = signal[usual - 2] + signal[usual - 1], signal[usual] + signal[usual + 1]
    divides = np.minimum(below, above) > EDGE_GAIN * cut.min(axis=1) / 4
    edges: Array = np.where(divides, usual + moves[cut.argmin(axis=1)], usual)
    return edges


def _accurate_ions(run: Run, tolerance: float) -> Array:
    """The masses at which readings pile up, the strongest first to claim their surroundings."""
    used = (run.intensity > 0) & (run.mz > 1)
    mz, intensity = run.mz[used].astype(float), run.intensity[used].astype(float)
    fine = (np.log(mz) / (tolerance / 4)).astype(int)

    def nearby(weights: Array | None) -> Array:
        return np.convolve(np.bincount(fine, weights), np.ones(5), "same")

    signal, moment, readings = nearby(intensity), nearby(intensity * mz), nearby(None)
    # The flank of a pile, where faint readings stray, is no ion.
    around = np.lib.stride_tricks.sliding_window_view(np.pad(signal, 3), 7).max(axis=1)
    options = np.flatnonzero((readings >= LEAST_ACCURATE_READINGS) & (signal >= around))
    taken, masses = np.zeros(len(signal) + 8, bool), []
    for step in options[np.argsort(-signal[options], kind="stable")].tolist():
        if not taken[step]:
            masses.append(moment[step] / signal[step])
            taken[max(step - 7, 0) : step + 8] = True
    return np.sort(masses)
