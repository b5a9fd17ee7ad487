"""Which peaks of different samples are one compound, and how their times relate."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from peakloom.model.arrays import Floats, Integers, freeze

NO_PEAK = -1  # an integer array cannot hold None


@dataclass(frozen=True, eq=False)
class Warp:
    """Maps a sample's own time onto the study's, by straight lines between knots.

    Past either end the shift stays constant. With no knots it changes nothing.
    """

    observed_seconds: Floats = field(default_factory=lambda: np.empty(0))
    corrected_seconds: Floats = field(default_factory=lambda: np.empty(0))

    def __post_init__(self) -> None:
        freeze(self, np.float64, "observed_seconds", "corrected_seconds")
        if self.observed_seconds.shape != self.corrected_seconds.shape:
            raise ValueError("a warp needs one corrected time for each observed time")
        for knots in (self.observed_seconds, self.corrected_seconds):
            if not (np.isfinite(knots).all() and (np.diff(knots) > 0).all()):
                raise ValueError("a warp's times must rise")

    def correct(self, observed_seconds: ArrayLike) -> Floats:
        return _shift(observed_seconds, self.observed_seconds, self.corrected_seconds)

    def restore(self, corrected_seconds: ArrayLike) -> Floats:
        """The inverse of `correct`: when a compound is expected in this sample."""
        return _shift(corrected_seconds, self.corrected_seconds, self.observed_seconds)


def _shift(times: ArrayLike, source: Floats, target: Floats) -> Floats:
    seconds = np.array(times, float)
    if len(source):
        seconds += np.interp(seconds, source, target - source)
    return seconds


@dataclass(frozen=True, eq=False, kw_only=True)
class Alignment:
    """`members[row, sample]` is a position in that sample's peak list, or `NO_PEAK`.

    A peak is in one row at most, and may be in none. Left out, `warps` change no time.
    `estimates` shows the user what the method learned or counted.
    """

    samples: tuple[str, ...]
    members: Integers
    warps: tuple[Warp, ...] = ()
    estimates: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        freeze(self, np.int32, "members")
        object.__setattr__(self, "samples", tuple(self.samples))
        object.__setattr__(self, "warps", tuple(self.warps) or (Warp(),) * len(self.samples))
        if self.members.ndim != 2 or self.members.shape[1] != len(self.samples):
            raise ValueError("an alignment needs one column for each sample")
        if len(self.warps) != len(self.samples):
            raise ValueError("an alignment needs one warp for each sample")
        if (self.members < NO_PEAK).any():
            raise ValueError("a peak's position cannot be negative")
        for sample, column in zip(self.samples, self.members.T, strict=True):
            peaks, counts = np.unique(column[column != NO_PEAK], return_counts=True)
            if (counts > 1).any():
                raise ValueError(f"peak {peaks[counts.argmax()]} of {sample} is in several rows")

    def __len__(self) -> int:
        return len(self.members)
