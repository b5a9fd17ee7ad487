"""The feature table: a row for each compound, a column for each sample."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum

import numpy as np

from peakloom.model.arrays import Floats, Integers, freeze, read_only
from peakloom.model.naming import Confidence
from peakloom.model.profile import Profiles
from peakloom.model.spectrum import Spectrum

MEASURES = ("rt_seconds", "area", "height", "start_seconds", "end_seconds")


class State(IntEnum):
    """How a cell got its value. Projects store these numbers, so they never change."""

    MISSING = 0  # not looked for
    ABSENT = 1  # looked for in the raw signal, and not there
    DETECTED = 2
    BACKFILLED = 3
    MANUAL = 4


class Flag(StrEnum):
    """A reason to read a feature with care. The host sets these."""

    OUTSIDE_LADDER = "outside-ladder"  # its index is extrapolated
    ISOMERS = "isomers"  # another compound fits about as well as the one that names it
    BLEED = "bleed"  # a siloxane, from the column, septum or fibre
    BLANK = "blank"  # not clearly above the blanks
    SATURATED = "saturated"  # the detector cut off one of its ions, in some sample
    VARYING_SPECTRUM = "varying-spectrum"  # its spectrum differs much between samples
    UNSURE_BASELINE = "unsure-baseline"  # in a single signal, some sample's area hangs on it


@dataclass(frozen=True, eq=False, kw_only=True, slots=True)
class Feature:
    """One compound across the study, at its corrected time.

    `number` identifies it in exports; the host counts from 1 where a quantifier leaves it out.
    `quality` holds a method's own measures of the row.
    """

    rt_seconds: float
    spectrum: Spectrum | None = None
    quant_mz: float | None = None
    ri: float | None = None
    rt2_seconds: float | None = None
    name: str | None = None
    inchikey: str | None = None
    formula: str | None = None
    score: float | None = None
    confidence: Confidence | None = None
    flags: tuple[Flag, ...] = ()
    comment: str | None = None
    number: int | None = None
    quality: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not math.isfinite(self.rt_seconds):
            raise ValueError("a feature's retention time must be a finite number")


@dataclass(frozen=True, eq=False, kw_only=True)
class Cells:
    """Arrays of one shape: by feature for one sample, or by feature and sample for a table.

    `peak` is a position in the sample's peak list, or `NO_PEAK`. Times are the sample's own.
    NaN means unknown. `quality` holds a method's own measures of each cell.
    """

    state: Integers
    peak: Integers
    rt_seconds: Floats
    area: Floats
    height: Floats
    start_seconds: Floats
    end_seconds: Floats
    quality: Mapping[str, Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        freeze(self, np.int8, "state")
        freeze(self, np.int32, "peak")
        freeze(self, np.float64, *MEASURES)
        quality = {name: read_only(values, np.float32) for name, values in self.quality.items()}
        object.__setattr__(self, "quality", quality)
        arrays = [self.peak, *(getattr(self, name) for name in MEASURES), *quality.values()]
        if any(array.shape != self.state.shape for array in arrays):
            raise ValueError("all arrays of cells must have one shape")
        if ((self.state < min(State)) | (self.state > max(State))).any():
            raise ValueError("a cell's state must be a member of State")


@dataclass(frozen=True, eq=False, kw_only=True)
class FeatureTable:
    """`cells` is indexed `[feature, sample]`, and `profiles[feature][sample]` likewise.

    A cell with a profile has as its area that profile's integral between the cell's bounds.
    """

    samples: tuple[str, ...]
    features: tuple[Feature, ...]
    cells: Cells
    profiles: Sequence[Profiles] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "samples", tuple(self.samples))
        object.__setattr__(self, "features", tuple(self.features))
        if self.cells.state.shape != (len(self.features), len(self.samples)):
            raise ValueError("a table needs one cell for each feature and sample")
        if self.profiles is not None and len(self.profiles) != len(self.features):
            raise ValueError("a table needs profiles for each feature, or none at all")

    @classmethod
    def from_columns(
        cls,
        samples: Sequence[str],
        features: Sequence[Feature],
        columns: Sequence[Cells],
        profiles: Sequence[Profiles] | None = None,
    ) -> FeatureTable:
        """Build a table from each sample's cells and, optionally, each sample's profiles."""
        unknown = np.full(len(features), np.nan)
        cells = Cells(
            **{
                name: np.column_stack([getattr(column, name) for column in columns])
                for name in ("state", "peak", *MEASURES)
            },
            quality={
                name: np.column_stack([column.quality.get(name, unknown) for column in columns])
                for name in sorted({name for column in columns for name in column.quality})
            },
        )
        rows = None
        if profiles is not None:
            if [len(column) for column in profiles] != [len(features)] * len(samples):
                raise ValueError("a table needs one profile, or an empty one, for each cell")
            joined, starts = Profiles.join(profiles), np.arange(len(samples)) * len(features)
            rows = tuple(joined.take(starts + row) for row in range(len(features)))
        return cls(samples=tuple(samples), features=tuple(features), cells=cells, profiles=rows)
