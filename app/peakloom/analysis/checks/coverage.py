"""Whether a table accounts for the large peaks of a raw run."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from peakloom.analysis.checks.facts import Unexplained
from peakloom.analysis.checks.raw_peaks import RawPeak
from peakloom.model import Feature, FeatureTable, State
from peakloom.model.arrays import Floats

# A raw area holds all ions and some background, so only a loss of most of it is beyond doubt.
LEAST_EXPLAINED = 1 / 3
SPIKE_SCANS = 1.2  # one reading alone is one scan wide


class Reported(NamedTuple):
    """One sample's measured cells. `signal` is the area over all ions: infinite if unknown.

    `listed_seconds` are the times in its peak list, if that was imported.
    """

    rt_seconds: Floats
    start_seconds: Floats
    end_seconds: Floats
    signal: Floats
    listed_seconds: Floats | None = None


def reported_by_sample(table: FeatureTable) -> Iterator[Reported]:
    cells = table.cells
    scale = whole_signal_factors(table)
    if table.profiles is None:  # then areas may be another program's, in its own units
        scale = np.full(len(scale), np.nan)
    for column in range(len(table.samples)):
        rows = np.flatnonzero(cells.state[:, column] >= State.DETECTED)
        signal = cells.area[rows, column] * scale[rows]
        yield Reported(
            cells.rt_seconds[rows, column],
            cells.start_seconds[rows, column],
            cells.end_seconds[rows, column],
            np.where(np.isnan(signal), np.inf, signal),
        )


def whole_signal_factors(table: FeatureTable) -> Floats:
    """For each row, the signal of all its ions over its area; NaN where that is unknown."""
    return np.array([_whole_signal_factor(feature) for feature in table.features], float)


def _whole_signal_factor(feature: Feature) -> float:
    if feature.quant_mz is None:
        return 1.0
    if not (spectrum := feature.spectrum):
        return np.nan
    distance = np.abs(spectrum.mz - feature.quant_mz)
    own = spectrum.intensity[distance.argmin()]
    return float(spectrum.intensity.sum() / own) if own > 0 and distance.min() < 0.5 else np.nan


def is_spike(peak: RawPeak) -> bool:
    return peak.width_scans < SPIKE_SCANS


def unexplained(peaks: Sequence[RawPeak], cells: Reported) -> tuple[Unexplained, ...]:
    return tuple(
        Unexplained(peak.rt_seconds, peak.base_mz)
        for peak in peaks
        if not is_spike(peak) and _signal_in(peak, cells) < LEAST_EXPLAINED * peak.area
    )


def listed_among(peaks: Sequence[RawPeak], cells: Reported) -> tuple[int, int] | None:
    """Backfill can hide what a list lacks, so its own times are judged, and not the table."""
    if (times := cells.listed_seconds) is None:
        return None
    wide = [peak for peak in peaks if not is_spike(peak)]
    near = [np.abs(times - p.rt_seconds) <= p.end_seconds - p.start_seconds for p in wide]
    return sum(bool(found.any()) for found in near), len(wide)


def _signal_in(peak: RawPeak, cells: Reported) -> float:
    """All of each cell that peaks there, and of its neighbours the share that reaches in."""
    inside = (cells.rt_seconds >= peak.start_seconds) & (cells.rt_seconds <= peak.end_seconds)
    overlap = np.minimum(cells.end_seconds, peak.end_seconds)
    overlap -= np.maximum(cells.start_seconds, peak.start_seconds)
    near = ~inside & (overlap > 0)
    shares = overlap[near] / (cells.end_seconds - cells.start_seconds)[near]
    return float(cells.signal[inside].sum() + shares @ cells.signal[near])
