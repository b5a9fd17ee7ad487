"""The shared selection, worked out against one reading of the project. It knows no Qt."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from peakloom.gui.document import Document
from peakloom.gui.state import Selection, ViewState
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.model import NO_PEAK, Feature, FeatureTable, Result, Spectrum, State, Warp
from peakloom.workflow.edits.hand_commands import Integrate
from peakloom.workflow.edits.picturing import Picturing

Bounds = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Focus:
    """`column` is None where the selection is a whole row. `corrected` is the scale of times."""

    document: Document
    result: Result
    row: int
    column: int | None
    chosen_peak: int | None
    corrected: bool

    @classmethod
    def of(cls, state: ViewState, selection: Selection | None = None) -> Focus | None:
        document, selection = state.document.value, selection or state.selection.value
        if document is None or document.result is None or selection.feature is None:
            return None
        samples = document.result.table.samples
        column = samples.index(selection.sample) if selection.sample in samples else None
        peak = None if column is None else selection.peak
        corrected = state.corrected_times.value
        return cls(document, document.result, selection.feature, column, peak, corrected)

    @property
    def table(self) -> FeatureTable:
        return self.result.table

    @property
    def feature(self) -> Feature:
        return self.table.features[self.row]

    @property
    def number(self) -> int:
        return self.feature.number or 0

    @property
    def sample(self) -> str | None:
        return None if self.column is None else self.table.samples[self.column]

    @property
    def peak(self) -> int | None:
        """The peak that was chosen, or else the cell's."""
        if self.column is None or self.chosen_peak is not None:
            return self.chosen_peak
        held = int(self.table.cells.peak[self.row, self.column])
        return None if held == NO_PEAK else held

    @property
    def filled(self) -> list[int]:
        return list(np.flatnonzero(self.table.cells.state[self.row] >= State.DETECTED).tolist())

    def spectrum(self) -> tuple[str, Spectrum | None]:
        """The label and spectrum of the peak, or else of the row. It reads the peak list."""
        if self.column is None or self.peak is None:
            return f"Feature {self.number}", self.feature.spectrum
        peak = self.result.study.peak_lists[self.column][self.peak]
        return f"{self.sample} at {peak.rt_seconds / SECONDS_IN_MINUTE:.3f} min", peak.spectrum

    def bounds(self) -> Bounds:
        """As the plots show them: the cell's, or the row's usual ones."""
        if self.column is None:
            return self._usual(self.corrected)
        start, end = self._shown(self.column).correct(self._own(self.column)).tolist()
        return start, end

    def reintegration(self, start: float | None, end: float | None) -> Integrate:
        """Move bounds, given as shown, in the cell or in all that have a value. None stays put."""
        bounds = {}
        for column in self.filled if self.column is None else [self.column]:
            bounds[self.table.samples[column]] = [
                old if new is None else float(self._shown(column).restore(new))
                for old, new in zip(self._own(column), (start, end), strict=True)
            ]
        return Integrate(self.number, bounds)

    def _shown(self, column: int) -> Warp:
        return self.result.alignment.warps[column] if self.corrected else Warp()

    def _own(self, column: int) -> Bounds:
        return Picturing(self.result).bounds(self.row, column)

    def _usual(self, corrected: bool) -> Bounds:
        if corrected or not self.filled:
            return Picturing(self.result).usual_bounds(self.row)
        start, end = np.median([self._own(column) for column in self.filled], axis=0).tolist()
        return start, end


@dataclass(frozen=True)
class Anchor:
    """A row or a peak that is kept in mind, to compare others with. It outlasts edits."""

    number: int
    sample: str | None
    peak: int | None

    def focus(self, state: ViewState) -> Focus | None:
        document = state.document.value
        features = document.result.table.features if document and document.result else ()
        row = next((n for n, f in enumerate(features) if f.number == self.number), None)
        return Focus.of(state, Selection(row, self.sample, self.peak))
