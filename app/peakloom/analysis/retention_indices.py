"""Which ladder serves each sample, and the index that this gives each feature."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from peakloom.model import (
    Calibration,
    FeatureTable,
    Flag,
    Sample,
)
from peakloom.numerics.normalisation import quietly
from peakloom.numerics.retention import is_outside, retention_index

FIEHN_FROM = 200_000  # no alkane scale comes near this


def assign(
    calibrations: Sequence[Calibration], samples: Sequence[Sample]
) -> list[Calibration | None]:
    """Each sample's own ladder, else its batch's, else the study's. The first of each wins."""
    by_scope = {(c.sample, c.batch): c for c in reversed(calibrations)}
    shared = [c for c in by_scope.values() if c.sample is None]
    fallback = by_scope.get((None, None)) or (shared[0] if len(shared) == 1 else None)
    return [
        by_scope.get((s.name, None)) or by_scope.get((None, s.batch)) or fallback for s in samples
    ]


def with_indices(table: FeatureTable, assigned: Sequence[Calibration | None]) -> FeatureTable:
    """A feature's index is the median over samples, each at its own time on its own ladder."""
    if not any(assigned) or not table.features:
        return table
    indices, outside = np.full((2, *table.cells.state.shape), np.nan)
    for calibration in {id(c): c for c in assigned if c}.values():
        columns = np.array([c is calibration for c in assigned])
        times = table.cells.rt_seconds[:, columns]
        indices[:, columns] = retention_index(calibration, times)
        outside[:, columns] = np.where(np.isnan(times), np.nan, is_outside(calibration, times))
    with quietly():
        typical, flagged = np.nanmedian(indices, axis=1), np.nanmean(outside, axis=1) > 0.5
    features = [
        replace(
            f,
            ri=None if np.isnan(ri) else float(ri),
            flags=f.flags + (Flag.OUTSIDE_LADDER,) * bool(flag),
        )
        for f, ri, flag in zip(table.features, typical, flagged, strict=True)
    ]
    return replace(table, features=tuple(features))
