"""The table, from every sample's fit."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from peakloom import Cells, Feature, FeatureTable, Profiles, State, integrate
from peakloom_plugins.compiled import Array
from peakloom_plugins.quantifiers.auto.amounts import (
    IonHeights,
    are_measurable,
    commonness,
    settle_amounts,
)
from peakloom_plugins.quantifiers.auto.consensus import FIT_IONS, LEAST_SHARE, Consensus
from peakloom_plugins.quantifiers.auto.measuring import Column

CELLS_AT_ONCE = 4096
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
    common, settled, present = commonness(rows.spectrum), {}, state >= State.DETECTED
    for batch in _batches(rows, present, (state == State.DETECTED).any(axis=1)):
        own = rows.ions[batch, : np.count_nonzero(rows.ions[batch[0]] >= 0)]
        where = batch[:, None], np.nonzero(present[batch])[1].reshape(len(batch), -1)
        cells = _cells_of(ions, where, own.shape[1])
        # An ion that only some samples have is near 0 in the consensus.
        share = np.maximum(rows.spectrum[batch[:, None], own].astype(float), LEAST_SHARE)
        amounts = settle_amounts(cells, rows.mass[own], share, common[own])
        height[where], departure[where] = amounts.height, amounts.departure
        clear = keep_weak | are_measurable(cells.amount, cells.variance, cells.others, share)
        quantifier = rows.mass[own[np.arange(len(own)), amounts.quantifier]]
        varying = amounts.relabelled | (amounts.departure.max(axis=1) > VARYING)
        for n in np.flatnonzero(clear).tolist():
            facts = {"summed_cluster": amounts.relabelled[n], "varying_spectrum": varying[n]}
            settled[batch[n]] = _described(features[batch[n]], quantifier[n], facts)
    kept = np.array(sorted(settled), int)
    scaled = [
        _scaled(column, kept, height[kept, n], departure[kept, n])
        for n, column in enumerate(columns)
    ]
    cells_by_sample, profiles = zip(*scaled, strict=True)
    return FeatureTable.from_columns(
        samples, [settled[row] for row in kept], cells_by_sample, profiles
    )


def _batches(rows: Consensus, present: Array, wanted: Array) -> Iterator[Array]:
    """Rows with equally many cells and equally many ions, whose numbers fill one array."""
    kind = present.sum(axis=1) * (FIT_IONS + 1) + np.count_nonzero(rows.ions >= 0, axis=1)
    for each in np.unique(kind[wanted]):
        alike = np.flatnonzero(wanted & (kind == each))
        size = max(CELLS_AT_ONCE // int(present[alike[0]].sum()), 1)
        yield from (alike[first : first + size] for first in range(0, len(alike), size))


def _cells_of(ions: IonHeights, where: tuple[Array, Array], count: int) -> IonHeights:
    height, variance, others, saturated = (values[*where, :count] for values in ions[1:])
    numbers = (np.ascontiguousarray(values, float) for values in (height, variance, others))
    return IonHeights._make([ions.amount[where], *numbers, saturated])


def _described(feature: Feature, quantifier: float, facts: Mapping[str, bool]) -> Feature:
    assert feature.spectrum is not None
    mz = feature.spectrum.mz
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
