"""The table, from every sample's fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from peakloom import Cells, Feature, FeatureTable, Profiles, State, integrate
from peakloom_plugins.compiled import Array
from peakloom_plugins.quantifiers.auto.amounts import (
    Amounts,
    IonHeights,
    commonness,
    is_measurable,
    settle_amounts,
)
from peakloom_plugins.quantifiers.auto.consensus import Consensus
from peakloom_plugins.quantifiers.auto.measuring import Column

VARYING = 0.2  # of a cell's signal is in other ions than the row's spectrum has it


def tabulate(
    samples: Sequence[str],
    features: Sequence[Feature],
    rows: Consensus,
    columns: Sequence[Column],
    keep_weak: bool,
) -> FeatureTable:
    """Rows that no sample bears out are left out."""
    state = np.column_stack([column.cells.state for column in columns])
    fields = zip(*(column.ions for column in columns), strict=True)
    ions = IonHeights(*(np.stack(field, axis=1) for field in fields))
    height, departure = np.full((2, *state.shape), np.nan)
    common, settled = commonness(rows.spectrum), {}
    for row in np.flatnonzero((state == State.DETECTED).any(axis=1)).tolist():
        present, own = state[row] >= State.DETECTED, rows.ions[row][rows.ions[row] >= 0]
        cells, share = _cells_of(ions, row, present, len(own)), rows.shares(row)
        if keep_weak or is_measurable(cells.amount, cells.variance, cells.others, share):
            amounts = settle_amounts(cells, rows.mass[own], share, common[own])
            height[row, present], departure[row, present] = amounts.height, amounts.departure
            settled[row] = _described(features[row], rows.mass[own[amounts.quantifier]], amounts)
    kept = np.array(list(settled), int)
    scaled = [
        _scaled(column, kept, height[kept, n], departure[kept, n])
        for n, column in enumerate(columns)
    ]
    cells_by_sample, profiles = zip(*scaled, strict=True)
    return FeatureTable.from_columns(samples, list(settled.values()), cells_by_sample, profiles)


def _cells_of(ions: IonHeights, row: int, present: Array, count: int) -> IonHeights:
    height, variance, others, saturated = (values[row, present, :count] for values in ions[1:])
    numbers = height.astype(float), variance.astype(float), others.astype(float)
    return IonHeights(ions.amount[row, present], *numbers, saturated)


def _described(feature: Feature, quantifier: float, amounts: Amounts) -> Feature:
    assert feature.spectrum is not None
    mz = feature.spectrum.mz
    facts = {
        "summed_cluster": amounts.relabelled,
        "varying_spectrum": amounts.relabelled or amounts.departure.max() > VARYING,
    }
    quality = {name: 1.0 for name, true in facts.items() if true}
    return replace(feature, quant_mz=float(mz[np.abs(mz - quantifier).argmin()]), quality=quality)


def _scaled(column: Column, kept: Array, height: Array, departure: Array) -> tuple[Cells, Profiles]:
    cells, shapes = column.cells, column.shapes.take(kept)
    intensity = shapes.intensity * np.repeat(height, np.diff(shapes.offsets))
    profiles = replace(shapes, intensity=intensity)
    start, end = cells.start_seconds[kept], cells.end_seconds[kept]
    quality = {name: values[kept] for name, values in cells.quality.items()}
    scaled = Cells(
        state=cells.state[kept],
        peak=cells.peak[kept],
        rt_seconds=cells.rt_seconds[kept],
        area=integrate(profiles, start, end),
        height=cells.height[kept] * height,
        start_seconds=start,
        end_seconds=end,
        quality=quality | {"spectrum_departure": departure},
    )
    return scaled, profiles
