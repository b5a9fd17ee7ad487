"""Steps 4 to 6 of the paper: choose each row's ion from all samples, then measure it in each."""

from __future__ import annotations

import warnings
from dataclasses import replace
from functools import partial

import numpy as np

from peakloom import (
    MAX_MZ,
    Alignment,
    Context,
    Feature,
    FeatureTable,
    Spectrum,
    State,
    Study,
    nominal_mass,
)
from peakloom_plugins.aligners.qpmass.drift import fit_warps
from peakloom_plugins.aligners.qpmass.series import Ions, Series, ions_in_use
from peakloom_plugins.compiled import Array
from peakloom_plugins.peak_shapes import width_seconds
from peakloom_plugins.quantifiers.qpmass import Settings
from peakloom_plugins.quantifiers.qpmass.ion_choice import choose_ions
from peakloom_plugins.quantifiers.qpmass.measuring import (
    Column,
    Job,
    measure,
    measure_widths,
    rate_ions,
)
from peakloom_plugins.quantifiers.qpmass.repeats import with_repeats_marked
from peakloom_plugins.quantifiers.rows import table_of_peaks

NO_ION = -1
WIDTH_RANGE = (0.5, 5.0)  # of the study's usual width: beyond that, a row's own is a bad reading
FALLBACK_WIDTH_SECONDS = 2.0  # of capillary GC, for when not one peak can be found in the runs


def quantify(
    study: Study, alignment: Alignment, settings: Settings, context: Context
) -> FeatureTable:
    listed = table_of_peaks(study, alignment)
    if not listed.features:
        return listed
    members, rt = listed.cells.peak, listed.cells.rt_seconds
    spectra = [_usable_ions(feature.spectrum, settings) for feature in listed.features]
    candidates = _strongest(spectra, settings.top_n)
    widths = _peak_widths(study, members, rt, candidates[:, 0], context)
    rows = Series.of(np.array([feature.rt_seconds for feature in listed.features]), spectra)
    job = Job(settings, rows, *_row_widths(widths))

    totals, rated = np.zeros((2, *candidates.shape)), np.zeros(len(members))
    for ratios, seen in context.map_runs(partial(rate_ions, job, candidates), study, list(rt.T)):
        totals, rated = totals + ratios, rated + seen
    height_ratio, sum_ratio = totals / np.maximum(rated, 1)[:, None]
    chosen = np.arange(len(members)), choose_ions(height_ratio, sum_ratio, candidates != NO_ION)

    columns = map(Column, members.T, rt.T, widths.T, _expected_times(rt))
    work = partial(measure, job, candidates[chosen])
    cells, profiles = zip(*context.map_runs(work, study, columns), strict=True)
    choices = candidates[chosen], height_ratio[chosen], sum_ratio[chosen]
    features = list(map(_with_ion, listed.features, *choices))
    table = FeatureTable.from_columns(study.names, features, cells, profiles)
    _warn_of_unmeasured(table, context)
    return with_repeats_marked(table, job, candidates[chosen])


def _usable_ions(spectrum: Spectrum | None, settings: Settings) -> Ions:
    """A row with nothing in the mass range is better measured outside it than not at all."""
    ions = ions_in_use(spectrum, settings)
    if len(ions[0]):
        return ions
    return ions_in_use(spectrum, replace(settings, mz_min=0, mz_max=int(MAX_MZ)))


def _strongest(spectra: list[Ions], count: int) -> Array:
    """`[row, rank]`: the masses of each spectrum's strongest ions."""
    count = min(count, max(1, *(len(mass) for mass, _ in spectra)))
    strongest = np.full((len(spectra), count), NO_ION)
    for row, (mass, intensity) in zip(strongest, spectra, strict=True):
        row[: len(mass)] = mass[np.argsort(-intensity, kind="stable")[:count]]
    return strongest


def _peak_widths(study: Study, members: Array, rt: Array, mass: Array, context: Context) -> Array:
    """`[row, sample]`, in seconds. Where a list gives none, that of the row's strongest ion."""
    widths = np.column_stack(
        [
            np.array([*map(width_seconds, peaks), np.nan])[column]
            for peaks, column in zip(study.peak_lists, members.T, strict=True)
        ]
    )
    widths[widths <= 0] = np.nan
    if np.isnan(widths).all(axis=1).any():
        measured = context.map_runs(partial(measure_widths, mass), study, list(rt.T))
        widths = np.where(np.isnan(widths), np.column_stack(list(measured)), widths)
    return widths


def _row_widths(widths: Array) -> tuple[Array, float]:
    """Each row's width, and the study's usual one."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        own = np.nanmedian(widths, axis=1)
        usual = float(np.nan_to_num(np.nanmedian(widths), nan=FALLBACK_WIDTH_SECONDS))
    return np.clip(np.nan_to_num(own, nan=usual), *np.multiply(WIDTH_RANGE, usual)), usual


def _expected_times(rt: Array) -> list[Array]:
    """For each sample, when each row should elute. Not every aligner reports the drift."""
    warps = fit_warps(rt)
    corrected = [warp.correct(times) for warp, times in zip(warps, rt.T, strict=True)]
    centre = np.nanmedian(corrected, axis=0)
    return [warp.restore(centre) for warp in warps]


def _with_ion(feature: Feature, mass: int, height_ratio: float, sum_ratio: float) -> Feature:
    if feature.spectrum is None or mass == NO_ION:
        return feature
    mz = feature.spectrum.mz[np.abs(nominal_mass(feature.spectrum.mz) - mass).argmin()]
    quality = {"height_ratio": round(height_ratio, 4), "sum_ratio": round(sum_ratio, 3)}
    return replace(feature, quant_mz=float(mz), quality=quality)


def _warn_of_unmeasured(table: FeatureTable, context: Context) -> None:
    detected = table.cells.state == State.DETECTED
    empty = detected & ~(table.cells.area > 0)
    for sample, lacking, found in zip(table.samples, empty.T, detected.T, strict=True):
        if 2 * lacking.sum() > found.sum():
            context.warn(
                f"{sample}: {lacking.sum()} of its {found.sum()} peaks have no signal in the raw "
                "run. Check that the peak list belongs to that run, and the unit of its times."
            )
