"""Elution profiles: one compound's signal over time, free of baseline and neighbours."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peakloom.model.arrays import Floats, Integers, freeze, offsets_of, take_ragged


@dataclass(frozen=True, eq=False, slots=True)
class Profile:
    """Intensities at even steps of the sample's own, uncorrected time."""

    first_seconds: float
    step_seconds: float
    intensity: Floats

    def __post_init__(self) -> None:
        freeze(self, np.float32, "intensity")
        if self.intensity.ndim != 1 or not self.step_seconds > 0:
            raise ValueError("a profile needs a row of intensities and a positive time step")

    @property
    def rt_seconds(self) -> Floats:
        return self.first_seconds + self.step_seconds * np.arange(len(self.intensity))


@dataclass(frozen=True, eq=False, kw_only=True)
class Profiles:
    """Many profiles joined end to end. One with no points stands for no profile."""

    first_seconds: Floats
    step_seconds: Floats
    offsets: Integers
    intensity: Floats

    def __post_init__(self) -> None:
        freeze(self, np.float64, "first_seconds", "step_seconds")
        freeze(self, np.int64, "offsets")
        freeze(self, np.float32, "intensity")
        counts = {len(self.first_seconds), len(self.step_seconds), len(self.offsets) - 1}
        if len(counts) != 1 or self.offsets[-1] != len(self.intensity):
            raise ValueError("the profiles' offsets do not match their times and intensities")

    @classmethod
    def of(cls, profiles: Sequence[Profile | None]) -> Profiles:
        present = [profile.intensity for profile in profiles if profile]
        return cls(
            first_seconds=np.array([p.first_seconds if p else np.nan for p in profiles]),
            step_seconds=np.array([p.step_seconds if p else np.nan for p in profiles]),
            offsets=offsets_of([len(p.intensity) if p else 0 for p in profiles]),
            intensity=np.concatenate(present) if present else np.empty(0),
        )

    @classmethod
    def join(cls, parts: Sequence[Profiles]) -> Profiles:
        return cls(
            first_seconds=np.concatenate([part.first_seconds for part in parts]),
            step_seconds=np.concatenate([part.step_seconds for part in parts]),
            offsets=offsets_of(np.concatenate([np.diff(part.offsets) for part in parts])),
            intensity=np.concatenate([part.intensity for part in parts]),
        )

    def take(self, chosen: Integers) -> Profiles:
        """The profiles at the `chosen` positions."""
        return Profiles(
            first_seconds=self.first_seconds[chosen],
            step_seconds=self.step_seconds[chosen],
            offsets=offsets_of(self.offsets[chosen + 1] - self.offsets[chosen]),
            intensity=self.intensity[take_ragged(self.offsets, chosen)],
        )

    def __len__(self) -> int:
        return len(self.first_seconds)

    def __getitem__(self, index: int) -> Profile | None:
        index = range(len(self))[index]
        points = self.intensity[self.offsets[index] : self.offsets[index + 1]]
        if not len(points):
            return None
        return Profile(float(self.first_seconds[index]), float(self.step_seconds[index]), points)
