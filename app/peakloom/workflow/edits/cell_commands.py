"""Commands that change single cells."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from peakloom.model import Profile, State, UsageError
from peakloom.store import Store
from peakloom.workflow.edits.cell import ACCEPTED, Cell, added_up, ion_ratio, signal_at
from peakloom.workflow.edits.command import Command, samples_named
from peakloom.workflow.edits.draft import Draft
from peakloom.workflow.edits.raw_profile import raw_profile


@dataclass(frozen=True)
class AddPeak(Command):
    """The peak leaves the row that it was in, and takes the place of what the cell held."""

    key = "add"
    feature: int
    sample: str
    peak: int

    def describe(self, draft: Draft) -> str:
        return f"Add a peak of {self.sample} to feature {self.feature}"

    def apply(self, draft: Draft) -> None:
        row, column = draft.row(self.feature), draft.column(self.sample)
        (new, ion), holder = draft.measured(column, self.peak), draft.holder(column, self.peak)
        if holder == row:
            raise UsageError(f"That peak is in feature {self.feature} already.")
        cell = self._combined(draft, row, column, new, ion)
        if holder is not None:
            draft.take_out(holder, column)
        draft.put(row, column, cell)

    def _combined(self, draft: Draft, row: int, column: int, new: Cell, ion: float | None) -> Cell:
        peak, feature = draft.peak(column, self.peak), draft.features[row]
        return new.scaled(ion_ratio(ion, feature.quant_mz, peak.spectrum, feature.spectrum))


@dataclass(frozen=True)
class MergePeaks(AddPeak):
    """The peak is another part of the one in the cell.

    It adds its share of the row's ion to the cell, and its ions to the row's spectrum.
    """

    key = "merge-peaks"

    def describe(self, draft: Draft) -> str:
        return f"Merge two peaks of {self.sample} in feature {self.feature}"

    def _combined(self, draft: Draft, row: int, column: int, new: Cell, ion: float | None) -> Cell:
        if not (held := draft.cell(row, column)).filled:
            raise UsageError(f"Feature {self.feature} has no peak in {self.sample} to merge with.")
        spectrum = draft.peak(column, self.peak).spectrum
        lacks_ion = spectrum and not signal_at(spectrum, draft.features[row].quant_mz)
        share = new.scaled(0) if lacks_ion else super()._combined(draft, row, column, new, ion)
        draft.update(row, spectrum=added_up(draft.part(row), (spectrum, ion, new.area)))
        return held.plus(share)


@dataclass(frozen=True)
class RemovePeak(Command):
    """The cell becomes unknown. A row goes with its last value."""

    key = "remove"
    feature: int
    sample: str

    def describe(self, draft: Draft) -> str:
        return f"Remove the peak of {self.sample} from feature {self.feature}"

    def apply(self, draft: Draft) -> None:
        row, column = draft.row(self.feature), draft.column(self.sample)
        if not draft.cell(row, column).filled:
            raise UsageError(f"Feature {self.feature} has no peak in {self.sample}.")
        draft.take_out(row, column)


@dataclass(frozen=True)
class MarkAbsent(Command):
    key = "absent"
    feature: int
    sample: str

    def describe(self, draft: Draft) -> str:
        return f"Mark feature {self.feature} absent from {self.sample}"

    def apply(self, draft: Draft) -> None:
        absent = Cell(state=State.ABSENT, quality={ACCEPTED: 1})
        draft.put(draft.row(self.feature), draft.column(self.sample), absent)


@dataclass(frozen=True)
class Reintegrate(Command):
    """As projects of format 1 have it; `Integrate` makes new ones. `bounds` are in own seconds.

    `traces` keeps the raw signal at `mz` of the cells that had no profile.
    """

    key = "integrate"
    feature: int
    bounds: Mapping[str, Sequence[float]]
    traces: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    mz: float | None = None

    def prepared(self, draft: Draft, store: Store, result: int) -> Self:
        if not self.bounds:
            raise UsageError(f"Feature {self.feature} has no peak to integrate.")
        row, columns, traces = draft.row(self.feature), store.results.columns(result), {}
        mz = draft.features[row].quant_mz
        for sample, (start, end) in self.bounds.items():
            if not (math.isfinite(start + end) and start < end):
                raise UsageError("A peak must start before it ends.")
            column = draft.column(sample)
            if _has_profile(draft.cell(row, column)) or not (key := columns[column].signal):
                continue
            if found := raw_profile(store.inputs, key, mz, start, end):
                traces[sample] = found.first_seconds, found.step_seconds, found.intensity.tolist()
        return replace(self, traces=traces, mz=mz)

    def describe(self, draft: Draft) -> str:
        return f"Integrate feature {self.feature} in {samples_named(tuple(self.bounds))}"

    def apply(self, draft: Draft) -> None:
        row = draft.row(self.feature)
        cells = {draft.column(name): self._integrated(draft, row, name) for name in self.bounds}
        for column, cell in cells.items():
            draft.put(row, column, replace(cell, state=State.MANUAL))

    def _integrated(self, draft: Draft, row: int, sample: str) -> Cell:
        cell, feature = draft.cell(row, draft.column(sample)), draft.features[row]
        start, end = self.bounds[sample]
        if cell.filled and (start, end) == (cell.start_seconds, cell.end_seconds):
            return cell
        if _has_profile(cell):
            return cell.between(start, end)
        if sample not in self.traces:
            raise UsageError(f"{sample} has neither a profile nor raw signal to integrate there.")
        first, step, intensity = self.traces[sample]
        factor = ion_ratio(self.mz, feature.quant_mz, feature.spectrum)
        profile = Profile(first, step, np.array(intensity) * factor)
        return replace(cell, profile=profile, raw=True, height=math.nan).between(start, end)


def _has_profile(cell: Cell) -> bool:
    """One that was cut from the raw trace is cut again, since it may not reach the new bounds."""
    return cell.filled and cell.profile is not None and not cell.raw
