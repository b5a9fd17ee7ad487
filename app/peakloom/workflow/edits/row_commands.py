"""Commands that make, delete, split, merge and rescale whole rows."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from peakloom.model import NO_PEAK, Confidence, Feature, FeatureTable, State, UsageError
from peakloom.store import Store
from peakloom.workflow.edits.cell import Cell, added_up, ion_ratio, nearest_ion, signal_at
from peakloom.workflow.edits.command import Command, samples_named
from peakloom.workflow.edits.draft import Draft
from peakloom.workflow.edits.label_commands import NAMING_FIELDS

# Which of two cells says more about a compound.
EVIDENCE = (State.MISSING, State.ABSENT, State.BACKFILLED, State.DETECTED, State.MANUAL)
PEAK_STATES = (State.DETECTED, State.MANUAL)


def conflicts(table: FeatureTable, first: int, second: int) -> list[int]:
    """The columns in which two rows each have a peak of their own."""
    both = np.isin(table.cells.state[[first, second]], PEAK_STATES).all(axis=0)
    return list(np.flatnonzero(both).tolist())


def unused_number(draft: Draft, store: Store, result: int) -> int:
    """Not that of an undone feature either, whose library hits would name the new one."""
    return max(draft.next_number(), max(store.annotations.hits(result), default=0) + 1)


def _ion_of(draft: Draft, row: int, column: int) -> float | None:
    """A row with no quantifier ion has its peaks' own areas, each perhaps on its own ion."""
    ion, position = draft.features[row].quant_mz, draft.arrays["peak"][row, column]
    return draft.peak(column, position).quant_mz if ion is None and position != NO_PEAK else ion


@dataclass(frozen=True)
class DeleteGroup(Command):
    """Its peaks stay in their samples, in no group."""

    key = "delete"
    feature: int

    def describe(self, draft: Draft) -> str:
        return f"Delete feature {self.feature}"

    def apply(self, draft: Draft) -> None:
        draft.delete(draft.row(self.feature))


@dataclass(frozen=True)
class NewGroup(Command):
    """A row of one peak, which leaves the row that it was in."""

    key = "new"
    sample: str
    peak: int
    number: int | None = None

    def prepared(self, draft: Draft, store: Store, result: int) -> Self:
        return replace(self, number=unused_number(draft, store, result))

    def describe(self, draft: Draft) -> str:
        return f"Make feature {self.number} from a peak of {self.sample}"

    def apply(self, draft: Draft) -> None:
        column = draft.column(self.sample)
        peak, holder = draft.peak(column, self.peak), draft.holder(column, self.peak)
        cell, own = draft.measured(column, self.peak)
        ion = own
        if ion is None and peak.spectrum and any(f.quant_mz for f in draft.features):
            ion = peak.spectrum.base_mz  # like its neighbours, it is measured on one ion
        cell = cell.scaled(ion_ratio(own, ion, peak.spectrum))
        feature = Feature(
            number=self.number,
            rt_seconds=float(draft.stored.alignment.warps[column].correct(peak.rt_seconds)),
            spectrum=peak.spectrum,
            quant_mz=ion,
            ri=peak.ri,
            rt2_seconds=peak.rt2_seconds,
            name=peak.name,
        )
        if holder is not None:
            draft.take_out(holder, column)
        draft.put(draft.add(feature), column, cell)


@dataclass(frozen=True)
class SplitGroup(Command):
    """The cells of `samples` become a new row, with the spectrum of their largest peak."""

    key = "split"
    feature: int
    samples: tuple[str, ...]
    number: int | None = None

    def prepared(self, draft: Draft, store: Store, result: int) -> Self:
        return replace(self, number=unused_number(draft, store, result))

    def describe(self, draft: Draft) -> str:
        moved = samples_named(self.samples)
        return f"Split {moved} off feature {self.feature}, as feature {self.number}"

    def apply(self, draft: Draft) -> None:
        row = draft.row(self.feature)
        old, filled = draft.features[row], set(draft.filled(row))
        moved = sorted(filled.intersection(map(draft.column, self.samples)))
        if not 0 < len(moved) < len(filled):
            raise UsageError("A split needs at least one sample with a value on each side.")
        cells = {column: draft.cell(row, column) for column in moved}
        spectrum = old.spectrum
        if peaked := [column for column in moved if cells[column].peak != NO_PEAK]:
            largest = max(peaked, key=lambda column: cells[column].area)
            own = draft.peak(largest, cells[largest].peak).spectrum
            spectrum = own if own and signal_at(own, old.quant_mz) > 0 else spectrum
        new = draft.add(
            Feature(
                number=self.number,
                rt_seconds=old.rt_seconds,
                rt2_seconds=old.rt2_seconds,
                spectrum=spectrum,
                quant_mz=old.quant_mz,
            )
        )
        for column, cell in cells.items():
            draft.put(new, column, cell)
            draft.put(row, column, Cell())
        draft.retime(row)
        draft.retime(new)


@dataclass(frozen=True)
class MergeGroups(Command):
    """`other` joins `feature`. Of two peaks in one sample the larger stays, or their sum.

    Adding up joins the spectra too, for a compound whose ions were split between the two.
    """

    key = "merge"
    feature: int
    other: int
    add_up: bool = False

    def describe(self, draft: Draft) -> str:
        columns = conflicts(draft.view(), draft.row(self.feature), draft.row(self.other))
        text = f"Merge feature {self.other} into {self.feature}"
        if not columns:
            return text
        where = samples_named(tuple(draft.samples[column] for column in columns))
        outcome = "adding up both peaks" if self.add_up else "keeping the larger peak"
        return f"{text}, {outcome} in {where}"

    def apply(self, draft: Draft) -> None:
        row, source = draft.row(self.feature), draft.row(self.other)
        if row == source:
            raise UsageError("These are one feature already.")
        kept, gone = draft.features[row], draft.features[source]
        joined = added_up(draft.part(row), draft.part(source)) if self.add_up else kept.spectrum
        factor = ion_ratio(gone.quant_mz, kept.quant_mz, gone.spectrum, joined)
        lacks_ion = gone.spectrum and not signal_at(gone.spectrum, kept.quant_mz)
        for column in range(len(draft.samples)):
            mine, theirs = draft.cell(row, column), draft.cell(source, column).scaled(factor)
            if mine.state in PEAK_STATES and theirs.state in PEAK_STATES:
                if self.add_up:
                    draft.put(row, column, mine.plus(theirs.scaled(0) if lacks_ion else theirs))
                elif theirs.area > mine.area:
                    draft.put(row, column, theirs)
            elif EVIDENCE.index(theirs.state) > EVIDENCE.index(mine.state):
                draft.put(row, column, theirs)
        draft.delete(source)
        draft.update(row, spectrum=joined)
        draft.retime(row)
        if gone.confidence is Confidence.GIVEN and kept.confidence is not Confidence.GIVEN:
            draft.update(row, **{field: getattr(gone, field) for field in NAMING_FIELDS})
        draft.update(row, comment="; ".join(filter(None, (kept.comment, gone.comment))) or None)


@dataclass(frozen=True)
class ChangeIon(Command):
    """Areas, heights and profiles rescale by the two ions' ratio in the row's spectrum."""

    key = "ion"
    feature: int
    mz: float

    def describe(self, draft: Draft) -> str:
        return f"Quantify feature {self.feature} on m/z {self.mz:g}"

    def apply(self, draft: Draft) -> None:
        row = draft.row(self.feature)
        spectrum = draft.features[row].spectrum
        ion = nearest_ion(spectrum, self.mz) if spectrum and math.isfinite(self.mz) else None
        if spectrum is None or ion is None:
            raise UsageError(f"The spectrum of feature {self.feature} has no m/z {self.mz:g}.")
        mz = float(spectrum.mz[ion])
        ions = {column: _ion_of(draft, row, column) for column in draft.filled(row)}
        factors = {old: ion_ratio(old, mz, spectrum) for old in set(ions.values())}
        for column, old in ions.items():
            draft.put(row, column, draft.cell(row, column).scaled(factors[old]))
        draft.update(row, quant_mz=mz)
