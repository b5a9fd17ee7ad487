"""A library in the form that a search reads: a few columns, and entries only on demand."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peakloom.analysis.identification.ionisation import ionisation_of
from peakloom.model import LibraryEntry
from peakloom.model.arrays import Floats, Integers
from peakloom.numerics.joined_spectra import JoinedSpectra


@dataclass(frozen=True, eq=False, kw_only=True)
class Catalogue:
    """`ri` and `rt_seconds` are NaN where an entry has none."""

    name: str
    entries: Sequence[LibraryEntry]
    spectra: JoinedSpectra
    ri: Floats
    rt_seconds: Floats
    ionisation: Integers

    @classmethod
    def of(cls, name: str, entries: Sequence[LibraryEntry]) -> Catalogue:
        return cls(
            name=name,
            entries=entries,
            spectra=JoinedSpectra.of([entry.spectrum for entry in entries]),
            ri=np.array([entry.ri for entry in entries], float),
            rt_seconds=np.array([entry.rt_seconds for entry in entries], float),
            ionisation=np.array([ionisation_of(entry.attributes) for entry in entries], np.int8),
        )
