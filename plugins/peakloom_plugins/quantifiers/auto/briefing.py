"""What a worker is told before it fits the rows to a run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from peakloom import NO_PEAK, Alignment, Spectrum, Study
from peakloom_plugins.compiled import Array
from peakloom_plugins.peak_shapes import width_seconds
from peakloom_plugins.quantifiers import rows as plain
from peakloom_plugins.quantifiers.auto.calibration import MassError
from peakloom_plugins.quantifiers.auto.clusters import relabelled_peaks
from peakloom_plugins.quantifiers.auto.consensus import template_of, with_ions, with_variants
from peakloom_plugins.quantifiers.auto.measuring import Job, Known
from peakloom_plugins.quantifiers.auto.selection import Rows
from peakloom_plugins.traces.traits import Traits

DEFORMED = 1.3  # times the usual width
SURE_SHAPE_SNR = 150.0
SURE_PLACE_SNR = 60.0  # the time and width of a fainter peak are better known from the study


class Briefing:
    """`job` is for all samples. `relabelled` are the rows that have a variant in some sample."""

    def __init__(
        self,
        study: Study,
        alignment: Alignment,
        traits: Traits,
        errors: Sequence[MassError],
        detection_limit: float,
        rows: Rows,
    ) -> None:
        self.study, self.alignment = study, replace(alignment, members=rows.members)
        self._errors, tolerance = errors, traits.mass_tolerance
        self.threshold = traits.detector.threshold
        consensus, self._variants = with_variants(rows.consensus, _variants(study, rows), tolerance)
        self.rows = rows._replace(consensus=with_ions(consensus, self._variants, traits.detector))
        self.relabelled = sorted({row for row, _ in self._variants})
        self.job = Job(self.rows.consensus, self._retention_scatter(), tolerance, detection_limit)

    def known(self, sample: int) -> Known:
        peaks, column = self.study.peak_lists[sample], self.rows.members[:, sample]

        def by_row(values: Sequence[float] | Array) -> Array:
            return np.asarray(np.append(values, np.nan)[column])

        snr = by_row([peak.quality.get("signal_to_noise", np.nan) for peak in peaks])
        rt, width = (
            np.where(snr < SURE_PLACE_SNR, np.nan, by_row(values))
            for values in (peaks.rt_seconds, list(map(width_seconds, peaks)))
        )
        deformed = np.abs(np.log(width / self.job.rows.width)) > np.log(DEFORMED)
        shapes = {
            row: template_of([peak], width[row])
            for row in np.flatnonzero(deformed & (snr > SURE_SHAPE_SNR)).tolist()
            if (peak := peaks[column[row]]).profile
        }
        variants = self._variants
        return Known(
            peak=column,
            rt=rt,
            width=width,
            height=by_row(peaks.values("height")),
            shapes=shapes,
            spectra={r: variants[r, sample] for r in self.relabelled if (r, sample) in variants},
            warp=self.alignment.warps[sample],
            mass_error=self._errors[sample],
            estimates=peaks.estimates,
        )

    def _retention_scatter(self) -> Array:
        """How far each row's peaks stray from it, and at least as far as the typical row's."""
        rows = self.rows.consensus
        stray = np.abs(plain.corrected_times(self.study, self.alignment) - rows.rt[:, None])
        scatter = 1.5 * np.nanmedian(stray, axis=1)
        usual = np.median(scatter)
        bounded: Array = np.clip(scatter, usual, np.maximum(rows.width / 3, usual))
        return bounded


def _variants(study: Study, rows: Rows) -> dict[tuple[int, int], Spectrum]:
    """By row and sample, the spectra that are labelled otherwise than their row's."""
    found = {}
    for row, peaks in enumerate(plain.peaks_in_rows(study, rows.members)):
        samples = np.flatnonzero(rows.members[row] != NO_PEAK).tolist()
        consensus = rows.features[row].spectrum
        for n in relabelled_peaks(peaks, consensus) if consensus else ():
            if spectrum := peaks[n].spectrum:
                found[row, samples[n]] = spectrum
    return found
