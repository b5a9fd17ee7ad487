"""Laying a study out for the revision: its features, their spectra and the landmarks."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from peakloom import NO_PEAK, Context, PeakloomError, Spectrum, Study
from peakloom_plugins.compiled import Array
from peakloom_plugins.revisers.matchedions import MsmsSettings, Settings
from peakloom_plugins.revisers.matchedions.fragments import read_fragments
from peakloom_plugins.revisers.matchedions.revision import (
    Features,
    Landmarks,
    Margins,
    Spectra,
    revise_rows,
)

ROWS_AT_ONCE = 200  # between two chances to cancel


def revise(
    study: Study, members: Array, settings: Settings, plugin: str, context: Context
) -> tuple[Array, int]:
    """The new members, with rows in order of time and some now empty, and the landmarks' number."""
    peaks = [peak for peak_list in study.peak_lists for peak in peak_list]
    offsets = np.cumsum([0, *map(len, study.peak_lists)])
    rt, mz = (np.array([getattr(p, name) for p in peaks], float) for name in ("rt_seconds", "mz"))
    spectra = _spectra_to_compare(study, mz, settings, plugin, context)
    members = members[(members != NO_PEAK).any(axis=1)]
    if not len(members):
        return members, 0

    # The matrix holds each peak's number in the whole study.
    matrix = np.where(members == NO_PEAK, NO_PEAK, members + offsets[:-1]).astype(np.int32)
    filled = np.count_nonzero(matrix != NO_PEAK, axis=1)
    row, sample = np.nonzero(matrix != NO_PEAK)
    order = np.argsort(np.bincount(row, rt[matrix[row, sample]]) / filled, kind="stable")
    matrix, filled = matrix[order], filled[order]
    row, sample = np.nonzero(matrix != NO_PEAK)
    row_of, sample_of = np.full((2, len(peaks)), NO_PEAK)
    row_of[matrix[row, sample]], sample_of[matrix[row, sample]] = row, sample

    # The MS/MS variant takes as a landmark any row that the two samples in question share.
    full = filled == len(study.samples)
    is_landmark = filled > 1 if isinstance(settings, MsmsSettings) else full
    if not is_landmark.any():
        context.warn(f"{plugin}: no row can serve as a landmark, so times were not corrected.")
    landmarks = _landmarks(matrix[is_landmark], np.flatnonzero(is_landmark), rt, offsets)

    movable = (row_of != NO_PEAK) & ~full[row_of] & ~np.array([peak.ignored for peak in peaks])
    by_mz = bool(np.isfinite(mz).any())
    if by_mz:
        key, reach = mz, mz * settings.mz_margin_ppm * 1e-6
        movable &= np.isfinite(mz)
    else:
        drift = np.nan_to_num(np.fmax.reduce(landmarks.rt, 1) - np.fmin.reduce(landmarks.rt, 1))
        key, reach = rt, settings.rt_margin_seconds + drift.max(initial=0)
        movable &= np.diff(spectra.offsets) > 0
    by_key = np.flatnonzero(movable)[np.argsort(key[movable], kind="stable")]
    low = np.searchsorted(key[by_key], key - reach)
    high = np.where(movable, np.searchsorted(key[by_key], key + reach, side="right"), low)
    features = Features(rt, sample_of, row_of, movable, by_key, low, high)
    margins = Margins(
        float(settings.rt_margin_seconds),
        float(settings.fragment_margin_mz),
        float(settings.min_cosine),
    )
    for start in range(0, len(matrix), ROWS_AT_ONCE):
        context.progress(start, len(matrix))
        stop = min(start + ROWS_AT_ONCE, len(matrix))
        revise_rows(matrix, start, stop, features, landmarks, spectra, margins)
    return np.where(matrix == NO_PEAK, NO_PEAK, matrix - offsets[:-1]), int(is_landmark.sum())


def _spectra_to_compare(
    study: Study, mz: Array, settings: Settings, plugin: str, context: Context
) -> Spectra:
    """The MS/MS variant always compares spectra. The other does where peaks have no m/z."""
    spectra = [peak.spectrum for peaks in study.peak_lists for peak in peaks]
    if isinstance(settings, MsmsSettings):
        if settings.fragments:
            spectra = read_fragments(settings.fragments, study, context)
        elif spectra and not any(spectra):
            raise PeakloomError(
                f"The reviser {plugin} needs fragments, and the peaks have no spectra. "
                f"Give a table of them as {plugin}.fragments."
            )
    elif np.isfinite(mz).any():
        spectra = [None] * len(spectra)
    if spectra and not any(spectra) and not np.isfinite(mz).any():
        raise PeakloomError(
            f"The reviser {plugin} needs m/z values or spectra, and these peaks have only times."
        )
    return _packed(spectra)


def _packed(spectra: Sequence[Spectrum | None]) -> Spectra:
    given = [s if s and s.intensity.max() > 0 else None for s in spectra]
    intensities = [np.maximum(s.intensity, 0) for s in given if s]
    return Spectra(
        np.cumsum([0, *(len(s or ()) for s in given)]),
        np.concatenate([np.empty(0), *(s.mz for s in given if s)]),
        np.concatenate([np.empty(0), *(np.sqrt(i / i.sum()) for i in intensities)]),
    )


def _landmarks(matrix: Array, rows: Array, rt: Array, offsets: Array) -> Landmarks:
    times = np.where(matrix == NO_PEAK, np.nan, rt[matrix])
    by_time = np.ascontiguousarray(np.argsort(times, axis=0, kind="stable").T)
    following = np.concatenate(
        [
            np.searchsorted(times[order, sample], rt[offsets[sample] : offsets[sample + 1]])
            for sample, order in enumerate(by_time)
        ]
    )
    return Landmarks(times, rows, by_time, np.isfinite(times).sum(axis=0), following)
