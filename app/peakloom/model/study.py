"""The samples of a study, and what is known of each."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from peakloom.model.peaks import PeakList
from peakloom.model.run import Run


class SampleType(StrEnum):
    SAMPLE = "sample"
    BLANK = "blank"
    QC = "qc"
    LADDER = "ladder"
    STANDARD = "standard"  # of known concentration, to draw a curve
    CHECK = "check"  # of known concentration, to test a curve


@dataclass(frozen=True, kw_only=True)
class Sample:
    """A row of the sample sheet. `attributes` holds the sheet's further columns."""

    name: str
    group: str | None = None
    type: SampleType = SampleType.SAMPLE
    batch: str | None = None
    order: int | None = None
    amount: float | None = None
    attributes: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "type", SampleType(self.type))
        if not self.name.strip():
            raise ValueError("a sample needs a name")


@dataclass(frozen=True, eq=False, kw_only=True)
class Study:
    """Samples with their peaks and raw signal, position by position.

    The host sorts samples by name, so that no result depends on the order of the files. Its
    `runs` are read from the project each time one is asked for, and are `None` for a sample that
    came as a peak list alone, which `has_signal` tells without reading them. To work through
    them all, use `Context.map_runs`.
    """

    samples: Sequence[Sample]
    peak_lists: Sequence[PeakList]
    runs: Sequence[Run | None] = ()
    has_signal: Sequence[bool] = ()

    def __post_init__(self) -> None:
        if not len(self.runs):
            object.__setattr__(self, "runs", (None,) * len(self.samples))
        if not len(self.has_signal):
            object.__setattr__(self, "has_signal", tuple(run is not None for run in self.runs))
        if not len(self.samples) == len(self.peak_lists) == len(self.runs):
            raise ValueError("a study needs one peak list and one run, or None, for each sample")

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(sample.name for sample in self.samples)
