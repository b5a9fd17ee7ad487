"""The two steps: find the endogenous standards, then align on the scale that they correct."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from peakloom import NO_PEAK, Alignment, Context, PeakList, PeakloomError, Study
from peakloom_plugins.aligners.fragmentalign import Settings, correction
from peakloom_plugins.aligners.fragmentalign.grouping import group
from peakloom_plugins.aligners.fragmentalign.score import Patterns, prepare
from peakloom_plugins.compiled import Array
from peakloom_plugins.exporters.fragmentalign.records import intensity_of
from peakloom_plugins.importers.fragmentalign.standards import read_standards
from peakloom_plugins.quantifiers.rows import member_values

FIELDS = {"time": "rt_seconds", "ri": "ri"}


def align(study: Study, settings: Settings, context: Context) -> Alignment:
    patterns = [_patterns(peaks, settings) for peaks in study.peak_lists]
    positions = [
        _positions(name, peaks, own, settings)
        for name, peaks, own in zip(study.names, study.peak_lists, patterns, strict=True)
    ]
    rejected = sum(int(np.isnan(own).sum()) for own in positions)
    if 0 < rejected == sum(map(len, positions)):
        context.warn(
            f"No peak in use has {settings.min_ions} ions to compare, so there are no rows. "
            "Lower fragmentalign.min_ions."
        )
    standards = _standards(study, patterns, positions, settings, context)
    warps = correction.warps_onto_means(standards)
    corrected = [warp.correct(own) for warp, own in zip(warps, positions, strict=True)]
    members = group(
        patterns,
        corrected,
        settings,
        strict=settings.mode == "strict",
        context=context,
        progress=lambda done: context.progress(1 + done, 2),
    )
    if settings.scale == "ri":
        warps = correction.warps_from_indices([p.rt_seconds for p in study.peak_lists], corrected)
    estimates = {
        "endogenous_standards": len(standards),
        "rejected_peaks": rejected,
        "unmatched_peaks": int(((members != NO_PEAK).sum(axis=1) == 1).sum()),
    }
    return Alignment(samples=study.names, members=members, warps=tuple(warps), estimates=estimates)


def _positions(sample: str, peaks: PeakList, patterns: Patterns, settings: Settings) -> Array:
    """Times or indices, with NaN for the peaks that take no part."""
    positions = peaks.values(FIELDS[settings.scale])
    used = np.array([not peak.ignored for peak in peaks], bool)
    if settings.intensity_cutoff:
        intensity = np.array(list(map(intensity_of, peaks)))
        used &= intensity >= settings.intensity_cutoff * intensity[used].max(initial=0)
    used &= np.diff(patterns.offsets) > 0
    if len(lacking := np.flatnonzero(used & np.isnan(positions))):
        raise PeakloomError(
            f"fragmentalign.scale=ri needs retention indices, and peak {lacking[0]} of {sample} "
            f"(at {peaks.rt_seconds[lacking[0]]:g} s) has none. Use fragmentalign.scale=time."
        )
    return np.where(used, positions, np.nan)


def _patterns(peaks: PeakList, settings: Settings) -> Patterns:
    spectra = (peak.spectrum for peak in peaks)
    return prepare(((s.mz, s.intensity) if s else ((), ()) for s in spectra), settings)


def _standards(
    study: Study,
    patterns: Sequence[Patterns],
    positions: Sequence[Array],
    settings: Settings,
    context: Context,
) -> Array:
    """Their positions, `[standard, sample]`."""
    if not settings.use_standards or len(study.samples) < 2:
        return np.empty((0, len(study.samples)))
    if settings.standards:
        members = read_standards(settings.standards, study, settings.standards_range, context)
    else:
        members = group(
            patterns,
            positions,
            replace(settings, range=settings.standards_range),
            strict=settings.standards_mode == "strict",
            context=context,
            progress=lambda done: context.progress(done, 2),
        )
        members = members[(members != NO_PEAK).all(axis=1)]
    found = member_values(study, members, FIELDS[settings.scale])
    found = found[~np.isnan(found).all(axis=1)]
    kept = correction.in_common_order(found)
    if not len(found):
        context.warn(
            "fragmentalign found no peak that all samples share, so retention is not corrected. "
            "Widen fragmentalign.standards_range, or give fragmentalign.standards."
        )
    elif settings.standards and len(kept) < len(found):
        places = ", ".join(f"{at:g}" for at in np.nanmean(np.delete(found, kept, axis=0), axis=1))
        context.warn(
            f"{settings.standards}: the standards at {places} are left out, because they change "
            "places with others in some samples."
        )
    ordered: Array = found[kept]
    return ordered
