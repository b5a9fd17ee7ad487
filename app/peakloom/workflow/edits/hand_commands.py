"""Commands that measure cells from their pictures, and keep what they found."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from peakloom.model import NO_PEAK, Feature, Spectrum, State, UsageError
from peakloom.store import Store
from peakloom.workflow.edits.cell import DROPS, LEVELS, Cell, nearest_ion, signal_at
from peakloom.workflow.edits.command import Command, samples_named
from peakloom.workflow.edits.draft import Draft
from peakloom.workflow.edits.drawn_cell import Drawn, as_cell, drawn, is_of
from peakloom.workflow.edits.ion_traces import read_spectrum
from peakloom.workflow.edits.picture import Pair, Picture, Shade
from peakloom.workflow.edits.picturing import Picturing
from peakloom.workflow.edits.row_commands import ChangeIon, unused_number

NO_SIGNAL = "It has neither a profile nor raw signal to integrate there."


class _Row:
    """A feature in the table as it stands. Take all its pictures before changing the draft."""

    def __init__(self, draft: Draft, number: int) -> None:
        self.row, self._draft = draft.row(number), draft
        self.feature, self._result = draft.features[self.row], draft.finish()
        self._place = self._result.table.features.index(self.feature)
        self._picturing = Picturing(self._result)

    def picture(self, column: int, reach: Pair | None = None, mz: float | None = None) -> Picture:
        if not (picture := self._picturing.of(self._place, column, reach, mz)):
            raise UsageError(NO_SIGNAL)
        return picture

    def drawn(self, picture: Picture, column: int) -> Drawn:
        return drawn(picture, self._result.study, column)


@contextmanager
def _naming(sample: str) -> Iterator[None]:
    try:
        yield
    except UsageError as error:
        raise UsageError(f"{sample}: {error}") from None


def _still_there(draft: Draft, cells: Mapping[str, Drawn]) -> dict[int, Drawn]:
    """By column, those whose samples are in the table with the runs that they had."""
    columns = {draft.column(name): cells[name] for name in cells.keys() & set(draft.samples)}
    return {n: kept for n, kept in sorted(columns.items()) if is_of(kept, draft.stored.study, n)}


def _keep_on_ion(draft: Draft, row: int, mz: float | None) -> None:
    """A later result may choose another ion. Its other cells give way to the person's."""
    feature = draft.features[row]
    if mz is None and feature.quant_mz is not None:
        raise UsageError(f"Feature {feature.number} is now measured on one ion, and was not then.")
    if mz is not None and feature.quant_mz != mz:
        ChangeIon(feature.number or 0, mz).apply(draft)


@dataclass(frozen=True)
class Integrate(Command):
    """`bounds` are each sample's start and end, in its own seconds.

    `levels` are the heights there of the baselines that move. `cells` keeps the outcome, on `mz`.
    """

    key = "area"
    feature: int
    bounds: Mapping[str, Sequence[float]]
    levels: Mapping[str, Sequence[float]] = field(default_factory=dict)
    shade: int | None = None
    cells: Mapping[str, Drawn] = field(default_factory=dict)
    mz: float | None = None

    def prepared(self, draft: Draft, store: Store, result: int) -> Self:
        if not self.bounds:
            raise UsageError(f"Feature {self.feature} has no peak to integrate.")
        row, cells = _Row(draft, self.feature), {}
        shade = None if self.shade is None else Shade(self.shade)
        for sample, (start, end) in self.bounds.items():
            column, levels = draft.column(sample), self.levels.get(sample)
            if not (math.isfinite(start + end) and start < end):
                raise UsageError("A peak must start before it ends.")
            with _naming(sample):
                picture = row.picture(column, (start, end))
                if math.isfinite(picture.area) and np.isnan(picture.own).all():  # a bare number
                    if picture.bounds == (start, end) and not levels and shade is None:
                        continue
                    picture = replace(picture, area=math.nan)
                heights = (levels[0], levels[1]) if levels else None
                cells[sample] = row.drawn(picture.changed((start, end), heights, shade), column)
        if not cells:
            raise UsageError("Nothing has moved, so the area stays. Fill to the Trace measures it.")
        bounds = {sample: self.bounds[sample] for sample in cells}
        return replace(self, bounds=bounds, cells=cells, mz=row.feature.quant_mz)

    def describe(self, draft: Draft) -> str:
        return f"Integrate feature {self.feature} in {samples_named(tuple(self.bounds))}"

    def apply(self, draft: Draft) -> None:
        row, asked = draft.row(self.feature), set(map(draft.column, self.bounds))
        if cells := _still_there(draft, self.cells):
            _keep_on_ion(draft, row, self.mz)
        for column, kept in cells.items():
            draft.put(row, column, as_cell(kept, draft.cell(row, column)))
        _tell_of_other_runs(draft, asked - cells.keys())


def _tell_of_other_runs(draft: Draft, columns: Collection[int]) -> None:
    """Only a replay gets here, and what has followed of the edit stays."""
    if columns:
        names = samples_named(tuple(draft.samples[column] for column in sorted(columns)))
        raise UsageError(f"It was made on another run of {names}.")


@dataclass(frozen=True)
class Remeasure(Command):
    """Each value becomes the trace of another ion between its bounds, less its neighbours.

    A sample without raw signal is rescaled by the row's spectrum, and one in which the ion was not
    recorded becomes unknown. Samples that come later are measured as they come.
    """

    key = "remeasure"
    feature: int
    mz: float
    cells: Mapping[str, Drawn] = field(default_factory=dict)

    def prepared(self, draft: Draft, store: Store, result: int) -> Self:
        row = draft.row(self.feature)
        cells = self._measured(draft, draft.filled(row))
        if not cells and any(draft.stored.study.has_signal[n] for n in draft.filled(row)):
            raise UsageError(f"m/z {self.mz:g} was not recorded across feature {self.feature}.")
        return replace(self, cells={draft.samples[n]: kept for n, kept in cells.items()})

    def describe(self, draft: Draft) -> str:
        return f"Quantify feature {self.feature} on m/z {self.mz:g}"

    def apply(self, draft: Draft) -> None:
        row, cells = draft.row(self.feature), _still_there(draft, self.cells)
        filled = draft.filled(row)
        cells |= self._measured(draft, [column for column in filled if column not in cells])
        ChangeIon(self.feature, self.mz).apply(draft)
        for column in filled:
            cell = draft.cell(row, column)
            if column in cells:
                draft.put(row, column, as_cell(cells[column], cell, cell.state))
            elif draft.stored.study.has_signal[column]:
                draft.put(row, column, Cell())

    def _measured(self, draft: Draft, columns: Sequence[int]) -> dict[int, Drawn]:
        spectrum, cells = draft.features[draft.row(self.feature)].spectrum, {}
        ion = nearest_ion(spectrum, self.mz) if spectrum and math.isfinite(self.mz) else None
        if spectrum is None or ion is None:
            raise UsageError(f"The spectrum of feature {self.feature} has no m/z {self.mz:g}.")
        if columns := [column for column in columns if draft.stored.study.has_signal[column]]:
            row = _Row(draft, self.feature)
        for column in columns:
            try:
                picture = row.picture(column, mz=float(spectrum.mz[ion])).changed()
            except UsageError:
                continue
            cells[column] = row.drawn(picture, column)
        return cells


@dataclass(frozen=True)
class CutPeak(Command):
    """Every sample's area is parted at the corrected time `seconds`, and none of it is lost.

    The side that has the row's time stays, and the other, `later` or not, becomes a new row.
    `cells` keeps each sample's whole area, and `times` where it was cut, in its own seconds.
    """

    key = "cut"
    feature: int
    seconds: float
    number: int | None = None
    later: bool = True
    cells: Mapping[str, Drawn] = field(default_factory=dict)
    times: Mapping[str, float] = field(default_factory=dict)
    mz: float | None = None
    spectrum: Sequence[Sequence[float]] = ()

    def prepared(self, draft: Draft, store: Store, result: int) -> Self:
        row, warps, cells, times = _Row(draft, self.feature), draft.stored.alignment.warps, {}, {}
        later, largest = self.seconds >= row.feature.rt_seconds, 0.0
        for column in draft.filled(row.row):
            sample = draft.samples[column]
            with _naming(sample):
                picture = row.picture(column)
                if not np.isfinite(picture.own).any():
                    picture = replace(picture, area=math.nan).changed()
            cells[sample] = row.drawn(picture, column)
            times[sample] = float(warps[column].restore(self.seconds))
            parts = _parts(as_cell(cells[sample], Cell()), times[sample])
            if all(part.filled for part in parts) and parts[later].area > largest:
                largest, best = parts[later].area, (column, parts[later])
        if not largest:
            raise UsageError(f"That time is not within the peak of feature {self.feature}.")
        column, part = best
        foot = part.end_seconds if later else part.start_seconds
        spectrum = read_spectrum(draft.stored.study, column, part.rt_seconds, foot)
        return replace(
            self,
            number=unused_number(draft, store, result),
            later=later,
            cells=cells,
            times=times,
            mz=row.feature.quant_mz,
            spectrum=_within(spectrum, row.feature),
        )

    def describe(self, draft: Draft) -> str:
        minutes = self.seconds / 60
        return f"Split feature {self.feature} at {minutes:.3f} min, making feature {self.number}"

    def apply(self, draft: Draft) -> None:
        row, warps = draft.row(self.feature), draft.stored.alignment.warps
        kept = _still_there(draft, self.cells)
        if not kept:
            raise UsageError("The runs that it was made on have all left the study.")
        _keep_on_ion(draft, row, self.mz)
        times = {column: self.times[draft.samples[column]] for column in kept}
        # The study's time may have shifted since, so new samples follow the old ones.
        seconds = float(np.median([warps[column].correct(time) for column, time in times.items()]))
        old = draft.features[row]
        spectrum = Spectrum(*map(np.array, self.spectrum)) if self.spectrum else old.spectrum
        new = draft.add(
            Feature(
                number=self.number, rt_seconds=seconds, spectrum=spectrum, quant_mz=old.quant_mz
            )
        )
        for column in range(len(draft.samples)):
            cell = draft.cell(row, column)
            whole = as_cell(kept[column], cell) if column in kept else cell
            parts = _parts(whole, times.get(column, float(warps[column].restore(seconds))))
            draft.put(row, column, parts[not self.later])
            draft.put(new, column, parts[self.later])
        draft.retime(row)
        draft.retime(new)


def _parts(cell: Cell, seconds: float) -> tuple[Cell, Cell]:
    """Before and after. A side that the peak does not reach was never looked at."""
    if not cell.filled:
        return cell, Cell(state=cell.state)
    start, end = cell.start_seconds, cell.end_seconds
    if not (cell.profile and start < seconds < end):
        return (cell, Cell()) if cell.rt_seconds <= seconds else (Cell(), cell)
    parts = []
    for side, bounds in enumerate(((start, seconds), (seconds, end))):
        quality = dict(cell.quality)
        if LEVELS[0] in quality:
            level = np.interp(seconds, (start, end), [quality[name] for name in LEVELS])
            quality[LEVELS[1 - side]] = float(level)
        part = replace(cell, state=State.MANUAL, quality=quality | {DROPS[1 - side]: 1})
        if side != (cell.rt_seconds > seconds):
            part = replace(part, peak=NO_PEAK, merged=())
        parts.append(part.between(*bounds))
    return parts[0], parts[1]


def _within(spectrum: Spectrum | None, feature: Feature) -> Sequence[Sequence[float]]:
    """A spectrum as the log keeps it, if it has the ion on which the part is measured."""
    if not (spectrum and signal_at(spectrum, feature.quant_mz) > 0):
        return ()
    masses = spectrum.mz.tolist()
    if known := feature.spectrum:  # whose masses may be accurate
        ions = [nearest_ion(known, mz) for mz in masses]
        masses = [
            mz if n is None else float(known.mz[n]) for mz, n in zip(masses, ions, strict=True)
        ]
    return masses, spectrum.intensity.tolist()
