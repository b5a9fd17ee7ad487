"""The table, from every sample's fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from peakloom import Cells, Feature, FeatureTable, Profiles, State, integrate
from peakloom_plugins.compiled import Array
from peakloom_plugins.quantifiers.auto.amounts import IonHeights, commonness, settle_amounts
from peakloom_plugins.quantifiers.auto.consensus import Consensus
from peakloom_plugins.quantifiers.auto.measuring import Column


def tabulate(
    samples: Sequence[str], features: Sequence[Feature], rows: Consensus, columns: Sequence[Column]
) -> FeatureTable:
    """Rows that no sample bears out are left out."""
    state = np.column_stack([column.cells.state for column in columns])
    kept = np.flatnonzero((state == State.DETECTED).any(axis=1))
    ions = IonHeights(*(np.stack(field, axis=1) for field in zip(*(c.ions for c in columns))))  # noqa: B905
    height, departure = np.full((2, *state.shape), np.nan)
    common, settled = commonness(rows.spectrum), []
    for row in kept.tolist():
        present, own = state[row] >= State.DETECTED, rows.ions[row][rows.ions[row] >= 0]
        cells = IonHeights(
            ions.amount[row, present],
            *(values[row, present, : len(own)].astype(float) for values in ions[1:-1]),
            saturated=ions.saturated[row, present, : len(own)],
        )
        amounts = settle_amounts(cells, rows.mass[own], rows.shares(row), common[own])
        height[row, present], departure[row, present] = amounts.height, amounts.departure
        mass = rows.mass[own[amounts.quantifier]]
        settled.append(_with_quantifier(features[row], mass, amounts.relabelled))
    scaled = [
        _scaled(column, kept, height[kept, n], departure[kept, n])
        for n, column in enumerate(columns)
    ]
    return FeatureTable.from_columns(samples, settled, *zip(*scaled, strict=True))


def _with_quantifier(feature: Feature, mass: float, relabelled: bool) -> Feature:
    assert feature.spectrum is not None
    mz = feature.spectrum.mz
    quality = {"summed_cluster": 1.0} if relabelled else {}
    return replace(feature, quant_mz=float(mz[np.abs(mz - mass).argmin()]), quality=quality)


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
