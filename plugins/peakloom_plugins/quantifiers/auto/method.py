"""Quantification: settle the rows, learn them from many runs, and measure each in every run."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from peakloom import Acquisition, Alignment, Context, FeatureTable, Study
from peakloom_plugins.quantifiers import rows as plain
from peakloom_plugins.quantifiers.auto import Settings
from peakloom_plugins.quantifiers.auto.briefing import Briefing
from peakloom_plugins.quantifiers.auto.calibration import MassError, mass_errors, recalibrated
from peakloom_plugins.quantifiers.auto.consensus import with_clean_flanks
from peakloom_plugins.quantifiers.auto.learning import learn_rows
from peakloom_plugins.quantifiers.auto.measuring import LEAST_SCANS
from peakloom_plugins.quantifiers.auto.passes import Passes
from peakloom_plugins.quantifiers.auto.selection import settle_rows, without_twins
from peakloom_plugins.quantifiers.auto.tabulating import tabulate
from peakloom_plugins.traces.channels import find_channels
from peakloom_plugins.traces.traits import Traits, learn_traits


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
    nothing = replace(alignment, members=alignment.members[:0])
    if (traits := _typical_traits(study)) is None:
        return plain.table_of_peaks(study, nothing)
    errors = [MassError()] * len(study.samples)
    if traits.mass_tolerance:
        errors, tolerance = mass_errors(study, alignment.members)
        study = recalibrated(study, errors)
        traits = traits._replace(mass_tolerance=max(traits.mass_tolerance, tolerance))
    brief = partial(Briefing, study, alignment, traits, errors, settings.detection_limit)

    rows, passes = settle_rows(study, alignment, traits, settings.keep_weak_rows), Passes(context)
    if rows:
        rows = rows._replace(consensus=with_clean_flanks(rows.consensus))
        rows, changed = learn_rows(brief(rows), passes, part_blends=True)
        if rows and changed:  # those that remain have yet to settle into the room
            rows, _ = learn_rows(brief(rows), passes, part_blends=False)
    if not rows:
        return plain.table_of_peaks(study, nothing)
    briefing = brief(rows)
    columns = passes.measure(briefing)
    return tabulate(study.names, rows.features, briefing.job.rows, columns, settings.keep_weak_rows)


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
    return learn_traits(acquisition, find_channels(acquisition.run))
