"""Flags for features that come from the instrument or the solvent rather than the samples."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from peakloom.model import FeatureTable, Flag, Sample, SampleType, Spectrum, State
from peakloom.model.arrays import Floats
from peakloom.name_lists import natural_order
from peakloom.numerics import nominal_mass
from peakloom.numerics.normalisation import quietly

# Ions of cyclic and linear dimethylsiloxanes. Each counts with its two silicon isotopes.
SILOXANE_IONS = (
    193,
    207,
    221,
    249,
    251,
    267,
    281,
    295,
    325,
    327,
    341,
    355,
    369,
    401,
    415,
    429,
    503,
)
SILYL_IONS = (73, 147)  # derivatised metabolites have these too, so they are no evidence
SILOXANE_SHARE = 0.55


def areas_of(table: FeatureTable) -> Floats:
    """Raw areas, with 0 where a compound is absent and NaN where nothing is known."""
    area = np.where(table.cells.state == State.ABSENT, 0.0, table.cells.area)
    return np.where(table.cells.state == State.MISSING, np.nan, area)


def of_type(samples: Sequence[Sample], *kinds: SampleType) -> np.ndarray:
    return np.array([sample.type in kinds for sample in samples], bool)


def studied(samples: Sequence[Sample]) -> np.ndarray:
    """Those of the study's own material: samples and QCs. With none, all but the blanks."""
    own = of_type(samples, SampleType.SAMPLE, SampleType.QC)
    return own if own.any() else ~of_type(samples, SampleType.BLANK)


def groups_of(samples: Sequence[Sample]) -> dict[str, np.ndarray]:
    """Each group's members of type sample, in order of name. Those with no group are under ""."""
    labels, real = np.array([s.group or "" for s in samples]), of_type(samples, SampleType.SAMPLE)
    names = sorted(set(labels[real].tolist()), key=natural_order)
    return {name: real & (labels == name) for name in names}


def blank_levels(table: FeatureTable, samples: Sequence[Sample]) -> Floats:
    """Each feature's mean area in the blanks, where no peak counts as none; NaN with no blank."""
    with quietly():
        levels: Floats = np.nan_to_num(areas_of(table)[:, of_type(samples, SampleType.BLANK)]).mean(
            axis=1
        )
    return levels


def blank_ratios(table: FeatureTable, samples: Sequence[Sample]) -> Floats:
    """The mean area in the group that has most, over that in the blanks."""
    area, groups = areas_of(table), groups_of(samples)
    if not (groups and of_type(samples, SampleType.BLANK).any()):
        return np.full(len(area), np.nan)
    with quietly():
        means = [np.nanmean(area[:, members], axis=1) for members in groups.values()]
        ratios: Floats = np.nan_to_num(np.nanmax(means, axis=0)) / blank_levels(table, samples)
    return ratios


def is_siloxane(spectrum: Spectrum) -> bool:
    """Whether siloxane ions, with silicon's strong isotopes, hold most of the telling signal."""
    by_mass = np.bincount(nominal_mass(spectrum.mz), np.maximum(spectrum.intensity, 0), 510)
    by_mass[:70] = 0
    for mass in SILYL_IONS:
        by_mass[mass : mass + 3] = 0
    if int(by_mass.argmax()) not in SILOXANE_IONS:
        return False
    clusters = np.array([by_mass[mass : mass + 3] for mass in SILOXANE_IONS])
    strongest = clusters[clusters[:, 0].argmax()]
    silicon = strongest[1] > 0.1 * strongest[0]
    return bool(silicon and clusters[clusters[:, 0] > 0].sum() > SILOXANE_SHARE * by_mass.sum())


def with_flags(table: FeatureTable, samples: Sequence[Sample], least_ratio: float) -> FeatureTable:
    features = []
    for feature, ratio in zip(table.features, blank_ratios(table, samples).tolist(), strict=True):
        flags = (Flag.BLEED,) * bool(feature.spectrum and is_siloxane(feature.spectrum))
        flags_now = (*feature.flags, *flags, *(Flag.BLANK,) * (ratio < least_ratio))
        features.append(
            replace(feature, flags=flags_now) if flags_now != feature.flags else feature
        )
    return replace(table, features=tuple(features))
