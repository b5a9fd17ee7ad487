"""Rows that measure one compound twice. The paper leaves them in, to be known by equal areas."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from peakloom import FeatureTable, State
from peakloom_plugins.compiled import Array
from peakloom_plugins.quantifiers.qpmass.measuring import Job

SAME_APEX_WIDTHS = 0.25  # nearer than this, no ion's trace shows two peaks
SAME_SPECTRUM = 0.8  # the usual least cosine for calling two spectra one compound's


def with_repeats_marked(table: FeatureTable, job: Job, mass: Array) -> FeatureTable:
    """Number the rows. One that repeats a more often detected row says so in its comment."""
    features = [replace(feature, number=n) for n, feature in enumerate(table.features, start=1)]
    detected = np.count_nonzero(table.cells.state == State.DETECTED, axis=1)
    for pair in _neighbours(job):
        if _same_peaks(table, job, mass, pair):
            original, repeat = sorted(pair, key=lambda row: -detected[row])
            features[repeat] = replace(features[repeat], comment=f"Repeats feature {original + 1}")
    return replace(table, features=tuple(features))


def _neighbours(job: Job) -> Iterator[list[int]]:
    ends = np.searchsorted(job.rows.rt, job.rows.rt + job.width, side="right")
    return ([row, other] for row, end in enumerate(ends) for other in range(row + 1, end))


def _same_peaks(table: FeatureTable, job: Job, mass: Array, pair: list[int]) -> bool:
    both = (table.cells.area[pair] > 0).all(axis=0)
    if not both.any():
        return False
    apart = np.median(np.abs(np.diff(table.cells.rt_seconds[pair][:, both], axis=0)))
    size = job.rows.mass.max() + 1
    spectra = np.array([np.bincount(*job.rows.ions(row), size) for row in pair])
    if apart > SAME_APEX_WIDTHS * job.width[pair].min() or spectra[0] @ spectra[1] < SAME_SPECTRUM:
        return False
    # The two rows may use different ions, so each area is scaled up to its whole spectrum.
    areas = table.cells.area[pair][:, both] / spectra[[0, 1], mass[pair]][:, None]
    return bool(np.median(1 - areas.min(axis=0) / areas.max(axis=0)) <= job.settings.area_tolerance)
