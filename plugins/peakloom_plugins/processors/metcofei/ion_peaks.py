"""The chromatographic peaks of single ions, measured and filtered."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.processors.metcofei.detection import detect_peaks
from peakloom_plugins.processors.metcofei.quality import significance, tpasr, zigzag
from peakloom_plugins.processors.metcofei.settings import Settings
from peakloom_plugins.processors.metcofei.tracing import MassTraces
from peakloom_plugins.processors.metcofei.wavelet import scales_for


class IonPeaks(NamedTuple):
    """Bounds and apex are scans, from 0. `point` is the left bound among the traces' points."""

    point: Array
    left: Array
    apex: Array
    right: Array
    mz: Array
    intensity: Array
    signal_to_noise: Array
    significance: Array
    tpasr: Array
    zigzag: Array

    @property
    def width(self) -> Array:
        scans: Array = self.right - self.left + 1
        return scans

    def take(self, chosen: Array) -> IonPeaks:
        return IonPeaks(*(values[chosen] for values in self))


def find_ion_peaks(traces: MassTraces, settings: Settings) -> IonPeaks:
    """Every peak, before filtering, in order of apex and then of mass."""
    places, signal_to_noise = detect_peaks(
        traces,
        float(settings.min_peak_intensity),
        scales_for(settings.max_peak_width, settings.min_branch_length),
        settings.min_search_span,
        settings.max_branch_gap,
        settings.min_branch_length,
        float(settings.marker_distance),
    )
    trace = np.searchsorted(traces.offsets, places[:, 0], side="right") - 1
    left, apex, right = places.T - traces.offsets[trace] + traces.first_scan[trace]
    mz, *measures = _measure(traces, places)
    intensity = traces.intensity[places[:, 1]]
    peaks = IonPeaks(places[:, 0], left, apex, right, mz, intensity, signal_to_noise, *measures)
    return peaks.take(np.lexsort((mz, apex)))


def rejections(peaks: IonPeaks, settings: Settings) -> dict[str, Array]:
    """The peaks that each filter leaves out, by the name of its setting."""
    return {
        "min_peak_width": peaks.width < settings.min_peak_width,
        "max_peak_width": peaks.width > settings.max_peak_width,
        "min_peak_intensity": peaks.intensity < settings.min_peak_intensity,
        "min_signal_to_noise": peaks.signal_to_noise < settings.min_signal_to_noise,
        "min_significance": peaks.significance < settings.min_significance,
        "max_tpasr": peaks.tpasr > settings.max_tpasr,
        "max_zigzag": peaks.zigzag > settings.max_zigzag,
    }


@kernel
def _measure(traces: MassTraces, places: Array) -> Array:
    measures = np.empty((4, len(places)))
    for n, (left, apex, right) in enumerate(places):
        values = traces.intensity[left : right + 1]
        measures[0, n] = round((traces.mz[left : right + 1] * values).sum() / values.sum(), 5)
        measures[1, n] = significance(values, apex - left)
        measures[2, n] = tpasr(values, apex - left)
        measures[3, n] = zigzag(values, apex - left)
    return measures
