"""Another tool's alignment, in place of an aligner."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from peakloom.extensions.contract import checked_alignment
from peakloom.model import NO_PEAK, Alignment, InputError, Study, Warp
from peakloom.store.inputs import Origin


@dataclass(frozen=True)
class ImportedAlignment:
    """Another tool's alignment, whose samples already have the project's names."""

    alignment: Alignment
    origin: Origin

    def arrange(self, study: Study) -> Alignment:
        """Its columns in the study's order. A sample that it lacks has no peak in any row."""
        given = self.alignment
        members = np.full((len(given), len(study.samples)), NO_PEAK)
        warps = [Warp()] * len(study.samples)
        for position, name in enumerate(study.names):
            if name in given.samples:
                column = given.samples.index(name)
                members[:, position] = given.members[:, column]
                warps[position] = given.warps[column]
        alignment = replace(given, samples=study.names, members=members, warps=tuple(warps))
        try:
            return checked_alignment(alignment, study)
        except ValueError as error:
            raise InputError(Path(self.origin.path), str(error)) from None
