"""The compounds found in one sample."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from peakloom.model.arrays import Floats, read_only
from peakloom.model.profile import Profile
from peakloom.model.spectrum import Spectrum


@dataclass(frozen=True, eq=False, kw_only=True, slots=True)
class Peak:
    """One compound in one sample. Only its time is always known.

    `area` (counts x seconds), `height` and `profile` are on the scale of the ion `quant_mz`
    where that is given, and of the whole signal otherwise. `mz` is the mass of an LC-MS feature.
    `rt2_seconds` is the second time of GCxGC. An `ignored` peak keeps its place in the list but
    is left out of new alignments. `quality` holds a method's own measures, such as `purity`.
    """

    rt_seconds: float
    area: float | None = None
    height: float | None = None
    spectrum: Spectrum | None = None
    quant_mz: float | None = None
    mz: float | None = None
    ri: float | None = None
    rt2_seconds: float | None = None
    start_seconds: float | None = None
    end_seconds: float | None = None
    profile: Profile | None = None
    name: str | None = None
    comment: str | None = None
    ignored: bool = False
    quality: Mapping[str, float] = field(default_factory=dict)
    attributes: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not math.isfinite(self.rt_seconds):
            raise ValueError("a peak's retention time must be a finite number")


@dataclass(frozen=True, eq=False)
class PeakList:
    """A sample's peaks, in the order of their file, which need not be that of time.

    `sample` is set where the file itself names the sample. `estimates` shows the user what the
    method learned from the run, with the unit in each name, such as `peak_width_seconds`.
    """

    peaks: tuple[Peak, ...]
    sample: str | None = field(default=None, kw_only=True)
    estimates: Mapping[str, float] = field(default_factory=dict, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "peaks", tuple(self.peaks))

    def __len__(self) -> int:
        return len(self.peaks)

    def __iter__(self) -> Iterator[Peak]:
        return iter(self.peaks)

    def __getitem__(self, index: int) -> Peak:
        return self.peaks[index]

    @cached_property
    def rt_seconds(self) -> Floats:
        return self.values("rt_seconds")

    def values(self, name: str) -> Floats:
        """A numeric field of every peak, with NaN where it is unknown."""
        return read_only(np.array([getattr(peak, name) for peak in self.peaks], float), np.float64)
