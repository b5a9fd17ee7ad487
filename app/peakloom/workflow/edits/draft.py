"""A working copy of a result's table, for commands to change."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from peakloom.model import (
    NO_PEAK,
    Cells,
    Feature,
    FeatureTable,
    Peak,
    Profiles,
    Result,
    Spectrum,
    State,
    UsageError,
)
from peakloom.model.table import MEASURES
from peakloom.store.lazy import LazySequence
from peakloom.workflow.edits.cell import Cell
from peakloom.workflow.edits.membership import regrouped

ARRAYS = ("state", "peak", *MEASURES)


class Draft:
    """A `row` is a position here, and never moves: a deleted row is only emptied and hidden."""

    def __init__(self, stored: Result) -> None:
        self.stored = stored
        table = stored.table
        self.samples = table.samples
        self.features = list(table.features)
        self.arrays = {name: getattr(table.cells, name).copy() for name in ARRAYS}
        self._quality = {name: values.copy() for name, values in table.cells.quality.items()}
        self._columns = {name: column for column, name in enumerate(table.samples)}
        self._rows = {feature.number: row for row, feature in enumerate(table.features)}
        self._changed: dict[int, dict[int, Cell]] = defaultdict(dict)
        self._stored_profiles = cache(self._read_profiles)

    def row(self, number: int) -> int:
        if number not in self._rows:
            raise UsageError(f"There is no feature {number}.")
        return self._rows[number]

    def column(self, sample: str) -> int:
        if sample not in self._columns:
            raise UsageError(f"The table has no sample called {sample!r}.")
        return self._columns[sample]

    def peak(self, column: int, position: int) -> Peak:
        peaks = self.stored.study.peak_lists[column]
        if not 0 <= position < len(peaks):
            raise UsageError(f"{self.samples[column]} has no peak {position}.")
        return peaks[position]

    def holder(self, column: int, position: int) -> int | None:
        """The row that has a peak. One that was merged into another cannot be used alone."""
        for row, cells in self._changed.items():
            if column in cells and position in cells[column].merged:
                raise UsageError(
                    f"That peak was merged into feature {self.features[row].number}. "
                    "Remove the merged peak from that feature to free its parts."
                )
        rows = np.flatnonzero(self.arrays["peak"][:, column] == position)
        return int(rows[0]) if len(rows) else None

    def measured(self, column: int, position: int) -> tuple[Cell, float | None]:
        """A peak as a cell, and its ion. If it is in a row, that row's measurement goes with it."""
        peak, row = self.peak(column, position), self.holder(column, position)
        own = peak.quant_mz or peak.mz
        if row is None or not (cell := self.cell(row, column)).filled:
            return Cell.of_peak(peak, position), own
        return replace(cell, state=State.MANUAL, quality={}), self.features[row].quant_mz or own

    def filled(self, row: int) -> list[int]:
        """The columns in which a row has a value."""
        return list(np.flatnonzero(self.arrays["state"][row] >= State.DETECTED).tolist())

    def part(self, row: int) -> tuple[Spectrum | None, float | None, float]:
        """A row's spectrum, its ion and its area in all samples, for `added_up`."""
        feature = self.features[row]
        return feature.spectrum, feature.quant_mz, float(np.nansum(self.arrays["area"][row]))

    def cell(self, row: int, column: int) -> Cell:
        if cell := self._changed[row].get(column):
            return cell
        profiles = self._stored_profiles(row)
        values = {name: array[row, column].item() for name, array in self.arrays.items()}
        return Cell(
            state=State(values.pop("state")),
            **values,
            quality={name: float(array[row, column]) for name, array in self._quality.items()},
            profile=profiles[column] if profiles else None,
        )

    def put(self, row: int, column: int, cell: Cell) -> None:
        self._changed[row][column] = cell
        for name, array in self.arrays.items():
            array[row, column] = getattr(cell, name)
        for name in cell.quality.keys() - self._quality.keys():
            self._quality[name] = np.full(self.arrays["state"].shape, np.nan, np.float32)
        for name, array in self._quality.items():
            array[row, column] = cell.quality.get(name, np.nan)

    def take_out(self, row: int, column: int) -> None:
        """Empty a cell. A row goes with its last value."""
        self.put(row, column, Cell())
        if not self.filled(row):
            self.delete(row)

    def update(self, row: int, **fields: Any) -> None:
        self.features[row] = replace(self.features[row], **fields)

    def next_number(self) -> int:
        return max((feature.number or 0 for feature in self.features), default=0) + 1

    def add(self, feature: Feature) -> int:
        """A new, empty row."""
        number = max(feature.number or 0, self.next_number())
        self.features.append(replace(feature, number=number))
        for arrays in (self.arrays, self._quality):
            for name, array in arrays.items():
                empty = getattr(Cell(), name) if arrays is self.arrays else np.nan
                arrays[name] = np.vstack([array, np.full(len(self.samples), empty, array.dtype)])
        self._rows[number] = len(self.features) - 1
        return self._rows[number]

    def delete(self, row: int) -> None:
        del self._rows[self.features[row].number]
        self._changed.pop(row, None)
        for name, array in self.arrays.items():
            array[row] = getattr(Cell(), name)

    def retime(self, row: int) -> None:
        """Put a row at the median corrected time of its cells."""
        warps, times = self.stored.alignment.warps, self.arrays["rt_seconds"][row]
        if known := [warps[n].correct(times[n]) for n in np.flatnonzero(np.isfinite(times))]:
            self.update(row, rt_seconds=float(np.median(known)))

    def view(self) -> FeatureTable:
        """Every row in its place, for anchors. It is valid until the next change."""
        cells = Cells(**self.arrays)
        return FeatureTable(samples=self.samples, features=tuple(self.features), cells=cells)

    def finish(self) -> Result:
        order, stored = self._order(), self.stored
        with_profiles = stored.table.profiles is not None or any(
            cell.profile for cells in self._changed.values() for cell in cells.values()
        )
        profiles = LazySequence(len(order), lambda n: self._profiles(order[n]))
        table = FeatureTable(
            samples=self.samples,
            features=tuple(self.features[row] for row in order),
            cells=Cells(
                **{name: array[order] for name, array in self.arrays.items()},
                quality={name: array[order] for name, array in self._quality.items()},
            ),
            profiles=profiles if with_profiles else None,
        )
        before = np.full_like(self.arrays["peak"], NO_PEAK)
        before[: len(stored.table.features)] = stored.table.cells.peak
        alignment = regrouped(stored.alignment, before, self.arrays["peak"], order)
        return replace(stored, table=table, alignment=alignment)

    def _order(self) -> list[int]:
        """Stored rows keep their order, and a new one goes in at its time."""
        rows, count = sorted(self._rows.values()), len(self.stored.table.features)
        order = [row for row in rows if row < count]
        for new in rows[len(order) :]:
            seconds = self.features[new].rt_seconds
            order.insert(sum(self.features[row].rt_seconds <= seconds for row in order), new)
        return order

    def _read_profiles(self, row: int) -> Profiles | None:
        profiles = self.stored.table.profiles
        return profiles[row] if profiles is not None and row < len(profiles) else None

    def _profiles(self, row: int) -> Profiles:
        stored = self._read_profiles(row) or Profiles.of([None] * len(self.samples))
        if not (changed := self._changed.get(row)):
            return stored
        chosen = np.arange(len(stored))
        chosen[list(changed)] = len(stored) + np.arange(len(changed))
        return Profiles.join([stored, Profiles.of([c.profile for c in changed.values()])]).take(
            chosen
        )
