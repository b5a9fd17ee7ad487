"""What each cell would hold, going by its replicates and by how its sample ran as a whole."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from peakloom.model import Result, SampleType, State
from peakloom.model.arrays import Floats
from peakloom.numerics.normalisation import quietly

MAD = 1.4826  # turns a median deviation into a standard one
FLOOR = 3.0  # times a row's noise is added to its areas, so that faint and absent ones compare
SMALLEST_NOISE = 0.05  # of a row's smallest area, where the method does not give its noise
LEAST_SCATTER = 0.04
USUAL_SCATTER = 0.3  # of the logarithm of an area, where the study cannot tell
BORROWED_CELLS = 4  # a row's scatter is drawn towards the study's as if by so many cells
TRENDS, ROWS_FOR_TRENDS, SAMPLES_FOR_A_TREND = 3, 50, 6
UNLIKE_BY_DESIGN = (SampleType.STANDARD, SampleType.CHECK)


@dataclass(frozen=True, eq=False, kw_only=True)
class Expectation:
    """By row and sample. `level` and `expected` are logarithms of an area plus its row's `floor`.

    `expected` is NaN for a sample without replicates.
    """

    floor: Floats
    level: Floats
    expected: Floats
    scatter: Floats

    @classmethod
    def of(cls, result: Result) -> Expectation:
        cells = result.table.cells
        area = np.where(cells.state >= State.DETECTED, np.maximum(cells.area, 0), 0)
        with quietly():
            floor = FLOOR * _noise(area, cells.quality.get("signal_to_noise"))
            level = np.log(np.nan_to_num(area) + floor)
            known = np.where((cells.state == State.MISSING) | np.isnan(area), np.nan, level)
            groups, own = _replicates(result), area / (area + floor)
            # Weaker or stronger injections move a compound, but not the floor under it.
            shift = np.zeros(area.shape)
            for _ in range(2):
                residual = known - _of_the_others(known - shift, groups)
                shift = own * _sample_trends(np.where(own > 0.5, residual, np.nan))
            expected = _of_the_others(known - shift, groups) + shift
            scatter = _scatter(np.where(area > 0, known - expected, np.nan))
            # A row's scatter is that of its usual cells, and fainter ones have their noise too.
            scatter = np.hypot(scatter, floor / FLOOR / np.exp(np.fmax(level, expected)))
        floor = np.broadcast_to(floor, area.shape)
        return cls(floor=floor, level=level, expected=expected, scatter=scatter)

    def area(self, cell: tuple[int, int], level: float) -> float:
        return float(np.maximum(np.exp(level) - self.floor[cell], 0))


def _noise(area: Floats, signal_to_noise: Floats | None) -> Floats:
    """As an area. In a large peak it is the signal's own, so the smaller cells tell."""
    positive = np.where(area > 0, area, np.nan)
    noise = SMALLEST_NOISE * np.nanmin(positive, axis=1, keepdims=True)
    if signal_to_noise is not None:
        each = positive / np.where(signal_to_noise > 0, signal_to_noise, np.nan)
        middle = np.nanmedian(each, axis=1, keepdims=True)
        noise = np.where(np.isnan(middle), noise, middle)
    return np.asarray(np.nan_to_num(noise, nan=1))


def _replicates(result: Result) -> list[list[int]]:
    groups = defaultdict(list)
    for column, sample in enumerate(result.study.samples):
        if sample.type not in UNLIKE_BY_DESIGN:
            groups[sample.type, sample.group].append(column)
    return [columns for columns in groups.values() if len(columns) > 1]


def _of_the_others(values: Floats, groups: list[list[int]]) -> Floats:
    """For each cell, the median of its group without it."""
    medians = np.full(values.shape, np.nan)
    for columns in groups:
        own = values[:, columns]
        ranked, rank = np.sort(own, axis=1), own.argsort(axis=1).argsort(axis=1)
        others = np.isfinite(own).sum(axis=1, keepdims=True) - np.isfinite(own)
        middle = [np.maximum((others - 1) // 2, 0), others // 2]
        places = [np.minimum(place + (place >= rank), len(columns) - 1) for place in middle]
        low, high = (np.take_along_axis(ranked, place, axis=1) for place in places)
        medians[:, columns] = np.where(others > 0, (low + high) / 2, np.nan)
    return medians


def _sample_trends(residual: Floats) -> Floats:
    """What many rows do together, as when a fibre ages or light compounds evaporate."""
    used = np.isfinite(residual).sum(axis=0) >= BORROWED_CELLS
    overall = np.nan_to_num(np.nanmedian(residual, axis=0)) * used
    count = min(TRENDS, residual.shape[1] // SAMPLES_FOR_A_TREND)
    if len(residual) < ROWS_FOR_TRENDS or not count:
        return np.asarray(np.broadcast_to(overall, residual.shape))
    scale = _scatter(residual - overall)
    tame = np.clip(np.nan_to_num((residual - overall) / scale), -2, 2)  # no one cell is a trend
    trends = np.linalg.svd(tame, full_matrices=False)[2][:count]
    return np.asarray(overall + scale * (tame @ trends.T @ trends))


def _scatter(residual: Floats) -> Floats:
    count = np.isfinite(residual).sum(axis=1, keepdims=True)
    own = MAD * np.nanmedian(np.abs(residual), axis=1, keepdims=True)
    usual = np.nanmedian(own) if np.isfinite(own).sum() >= BORROWED_CELLS else USUAL_SCATTER
    pooled = (count * np.nan_to_num(own) ** 2 + BORROWED_CELLS * usual**2) / (
        count + BORROWED_CELLS
    )
    return np.asarray(np.sqrt(pooled + LEAST_SCATTER**2))
