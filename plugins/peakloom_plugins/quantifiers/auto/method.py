"""Quantification: settle the rows, then measure every one in every sample in the same way."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from peakloom import (
    NO_PEAK,
    Alignment,
    Cells,
    Context,
    Feature,
    FeatureTable,
    Profiles,
    Run,
    State,
    Study,
)
from peakloom_plugins.compiled import Array
from peakloom_plugins.peak_shapes import width_seconds
from peakloom_plugins.quantifiers import rows as plain
from peakloom_plugins.quantifiers.auto import Settings
from peakloom_plugins.quantifiers.auto.consensus import (
    Consensus,
    choose_ions,
    template_of,
)
from peakloom_plugins.quantifiers.auto.measuring import LEAST_SCANS, Job, Known, measure
from peakloom_plugins.quantifiers.auto.selection import settle_rows, without_twins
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
    traits = _typical_traits(study)
    settled = settle_rows(study, alignment, traits, settings.keep_weak_rows)
    if settled is None:
        return plain.table_of_peaks(study, replace(alignment, members=alignment.members[:0]))
    members = settled.members
    rows, quantifier = choose_ions(
        settled.consensus, traits.detector.constant, traits.detector.shot
    )
    alignment = replace(alignment, members=members)
    scale = rows.spectrum[np.arange(len(members)), quantifier]
    job = Job(rows, scale, _retention_scatter(study, alignment, rows), settings.detection_limit)
    known = (_known_of(study, alignment, rows, sample) for sample in range(len(study.samples)))
    columns, profiles = zip(*context.map_runs(partial(_measure, job), study, known), strict=True)
    features = list(map(_with_quantifier, settled.features, rows.mass[quantifier]))
    return _without_empty_rows(FeatureTable.from_columns(study.names, features, columns, profiles))


def _typical_traits(study: Study) -> Traits:
    """Those of the sample with the most peaks."""
    richest = int(np.argmax([len(peaks) for peaks in study.peak_lists]))
    if traits := Traits.from_estimates(study.peak_lists[richest].estimates):
        return traits
    run = study.runs[richest]
    assert run is not None
    return learn_run(trace_ions(run))[0]


def _retention_scatter(study: Study, alignment: Alignment, rows: Consensus) -> Array:
    """How far each row's peaks stray from it, and at least as far as the typical row's."""
    stray = np.abs(plain.corrected_times(study, alignment) - rows.rt[:, None])
    scatter = 1.5 * np.nanmedian(stray, axis=1)
    usual = np.median(scatter)
    bounded: Array = np.clip(scatter, usual, np.maximum(rows.width / 3, usual))
    return bounded


def _known_of(study: Study, alignment: Alignment, rows: Consensus, sample: int) -> Known:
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
    return Known(column, rt, width, height, shapes, alignment.warps[sample], peaks.estimates)


def _measure(job: Job, run: Run | None, known: Known) -> tuple[Cells, Profiles]:
    if run is not None and len(run) >= LEAST_SCANS and np.median(np.diff(run.rt_seconds)) > 0:
        return measure(job, run, known)
    unknown = np.full(len(known.peak), np.nan)
    cells = Cells(
        state=np.full(len(unknown), State.MISSING),
        peak=np.full(len(unknown), NO_PEAK),
        **dict.fromkeys(plain.MEASURES, unknown),  # type: ignore[arg-type]
    )
    return cells, Profiles.of([None] * len(unknown))


def _with_quantifier(feature: Feature, mass: float) -> Feature:
    assert feature.spectrum is not None
    mz = feature.spectrum.mz
    return replace(feature, quant_mz=float(mz[np.abs(mz - mass).argmin()]))


def _without_empty_rows(table: FeatureTable) -> FeatureTable:
    kept = np.flatnonzero((table.cells.state == State.DETECTED).any(axis=1)).tolist()
    arrays = {name: getattr(table.cells, name)[kept] for name in ("state", "peak", *plain.MEASURES)}
    quality = {name: values[kept] for name, values in table.cells.quality.items()}
    return replace(
        table,
        features=tuple(table.features[row] for row in kept),
        cells=Cells(**arrays, quality=quality),
        profiles=table.profiles and [table.profiles[row] for row in kept],
    )
