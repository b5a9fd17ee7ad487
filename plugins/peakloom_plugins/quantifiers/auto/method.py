"""Quantification: settle the rows, then measure every one in every sample in the same way."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from peakloom import NO_PEAK, Acquisition, Alignment, Context, FeatureTable, Spectrum, Study
from peakloom_plugins.compiled import Array
from peakloom_plugins.peak_shapes import width_seconds
from peakloom_plugins.quantifiers import rows as plain
from peakloom_plugins.quantifiers.auto import Settings
from peakloom_plugins.quantifiers.auto.calibration import MassError, mass_errors, recalibrated
from peakloom_plugins.quantifiers.auto.clusters import relabelled_peaks
from peakloom_plugins.quantifiers.auto.consensus import (
    Consensus,
    template_of,
    with_ions,
    with_variants,
)
from peakloom_plugins.quantifiers.auto.measuring import LEAST_SCANS, Job, Known, measure
from peakloom_plugins.quantifiers.auto.selection import Rows, settle_rows, without_twins
from peakloom_plugins.quantifiers.auto.tabulating import tabulate
from peakloom_plugins.traces.channels import find_channels
from peakloom_plugins.traces.matrix import trace_ions
from peakloom_plugins.traces.traits import Traits, learn_run

DEFORMED = 1.3  # times the usual width
SURE_SHAPE_SNR = 150.0


def quantify(
    study: Study, alignment: Alignment, settings: Settings, context: Context
) -> FeatureTable:
    with_spectra = any(peak.spectrum for peaks in study.peak_lists for peak in peaks)
    if not (with_spectra and all(study.has_signal)):
        if with_spectra and any(study.has_signal):
            context.warn(
                "Some samples have no raw signal, so no gap is filled and every area is its "
                "peak's own. Areas from different programs may be on different scales."
            )
        return plain.table_of_peaks(study, without_twins(study, alignment))
    traits, errors = _typical_traits(study), [MassError()] * len(study.samples)
    if traits and traits.mass_tolerance:
        errors, tolerance = mass_errors(study, alignment.members)
        study = recalibrated(study, errors)
        traits = traits._replace(mass_tolerance=max(traits.mass_tolerance, tolerance))
    settled = traits and settle_rows(study, alignment, traits, settings.keep_weak_rows)
    if not (traits and settled):
        return plain.table_of_peaks(study, replace(alignment, members=alignment.members[:0]))
    alignment = replace(alignment, members=settled.members)
    tolerance_of_ions = traits.mass_tolerance
    rows, variants = with_variants(settled.consensus, _variants(study, settled), tolerance_of_ions)
    rows = with_ions(rows, variants, traits.detector)
    scatter = _retention_scatter(study, alignment, rows)
    job = Job(rows, scatter, traits.mass_tolerance, settings.detection_limit)
    known = (
        _known_of(study, alignment, rows, variants, sample, error)
        for sample, error in enumerate(errors)
    )
    columns = list(context.map_runs(partial(measure, job), study, known))
    return tabulate(study.names, settled.features, rows, columns)


def _typical_traits(study: Study) -> Traits | None:
    """Those of the sample with the most peaks, with a tolerance that suits every run's masses."""
    richest = int(np.argmax([len(peaks) for peaks in study.peak_lists]))
    known = [Traits.from_estimates(peaks.estimates) for peaks in study.peak_lists]
    if traits := known[richest]:
        lists = zip(known, study.peak_lists, strict=True)
        tolerances = [each.mass_tolerance or np.inf for each, peaks in lists if each and len(peaks)]
        return traits._replace(mass_tolerance=None if np.inf in tolerances else max(tolerances))
    run = study.runs[richest]
    assert run is not None
    acquisition = Acquisition.of(run)
    if len(acquisition.run) < LEAST_SCANS or not acquisition.groups:
        return None
    return learn_run(trace_ions(acquisition, find_channels(acquisition.run)))[0]


def _variants(study: Study, rows: Rows) -> dict[tuple[int, int], Spectrum]:
    """By row and sample, the spectra that are labelled otherwise than their row's."""
    found = {}
    for row, peaks in enumerate(plain.peaks_in_rows(study, rows.members)):
        samples, consensus = (
            np.flatnonzero(rows.members[row] != NO_PEAK),
            rows.features[row].spectrum,
        )
        for n in relabelled_peaks(peaks, consensus) if consensus else ():
            if spectrum := peaks[n].spectrum:
                found[row, int(samples[n])] = spectrum
    return found


def _retention_scatter(study: Study, alignment: Alignment, rows: Consensus) -> Array:
    """How far each row's peaks stray from it, and at least as far as the typical row's."""
    stray = np.abs(plain.corrected_times(study, alignment) - rows.rt[:, None])
    scatter = 1.5 * np.nanmedian(stray, axis=1)
    usual = np.median(scatter)
    bounded: Array = np.clip(scatter, usual, np.maximum(rows.width / 3, usual))
    return bounded


def _known_of(
    study: Study,
    alignment: Alignment,
    rows: Consensus,
    variants: Mapping[tuple[int, int], Array],
    sample: int,
    error: MassError,
) -> Known:
    peaks, column = study.peak_lists[sample], alignment.members[:, sample]
    widths = np.array([*map(width_seconds, peaks), np.nan])
    rt, height = (
        np.append(peaks.values(name), np.nan)[column] for name in ("rt_seconds", "height")
    )
    width = widths[column]
    deformed = (width > DEFORMED * rows.width) | (width < rows.width / DEFORMED)
    shapes = {
        row: template_of([peak], width[row])
        for row in np.flatnonzero(deformed).tolist()
        if (peak := peaks[column[row]]).profile
        and peak.quality.get("signal_to_noise", 0) > SURE_SHAPE_SNR
    }
    spectra = {row: variants[row, sample] for row in range(len(rt)) if (row, sample) in variants}
    warp = alignment.warps[sample]
    return Known(column, rt, width, height, shapes, spectra, warp, error, peaks.estimates)
