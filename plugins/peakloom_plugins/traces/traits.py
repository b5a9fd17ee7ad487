"""Learning a run: its detector, its scan skew, and its peak width over time."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array
from peakloom_plugins.traces.baseline import estimate_baseline
from peakloom_plugins.traces.detector import Detector, learn_detector
from peakloom_plugins.traces.ion_peaks import SMOOTHING_WIDTHS, IonPeaks, find_ion_peaks
from peakloom_plugins.traces.matrix import Traces
from peakloom_plugins.traces.skew import estimate_skew

FWHM_SIGMAS = 2.355
USUAL_WIDTH_SCANS = 8.0  # what methods aim for; used until the run shows its own
WIDEST_SCANS = 60.0  # the first look must not mistake a wide peak for background
CLEAR_SNR = 15.0
NEIGHBOURS = 5  # the local width is the median over this many compounds to either side


class Traits(NamedTuple):
    detector: Detector
    skew: float  # scans for each unit of m/z
    accurate: bool  # whether masses are accurate
    width_seconds: float  # the typical full width at half height

    def estimates(self) -> dict[str, float]:
        named = {
            "peak_width_seconds": self.width_seconds,
            "noise_variance_at_zero": self.detector.constant,
            "noise_variance_per_count": self.detector.shot,
            "threshold_counts": self.detector.threshold,
            "ceiling_counts": self.detector.ceiling,
            "skew_scans_per_mz": self.skew,
            "accurate_masses": float(self.accurate),
        }
        return {name: value for name, value in named.items() if np.isfinite(value)}

    @classmethod
    def from_estimates(cls, estimates: Mapping[str, float]) -> Traits | None:
        try:
            detector = Detector(
                float(estimates["noise_variance_at_zero"]),
                float(estimates["noise_variance_per_count"]),
                float(estimates["threshold_counts"]),
                float(estimates.get("ceiling_counts", np.inf)),
            )
            return cls(
                detector,
                estimates["skew_scans_per_mz"],
                bool(estimates["accurate_masses"]),
                estimates["peak_width_seconds"],
            )
        except KeyError:
            return None


def learn_run(traces: Traces) -> tuple[Traits, Array]:
    """The run's traits, and the peak width in scans at each scan."""
    signal, scans = traces.signal, len(traces.rt_seconds)
    detector = learn_detector(signal)
    baseline = estimate_baseline(signal, np.full(scans, WIDEST_SCANS / 2), detector)
    guess = np.full(scans, USUAL_WIDTH_SCANS)
    peaks = find_ion_peaks(signal - baseline, baseline, np.zeros_like(signal), guess, detector)
    clear = (
        (peaks.snr > CLEAR_SNR) & (peaks.clearance > 0.7) & (peaks.height < detector.ceiling / 2)
    )
    peaks = peaks.take(clear)
    apex, width = _compound_widths(peaks)
    width_scans = local_widths(apex, width, scans) if len(apex) else guess
    typical = float(np.median(width if len(apex) else guess)) * traces.scan_seconds
    skew = estimate_skew(peaks, traces.mass)
    return Traits(detector, skew, traces.channels.accurate, typical), width_scans


def _compound_widths(peaks: IonPeaks) -> tuple[Array, Array]:
    """One width for each run of ions that peak together, so that rich spectra count no more."""
    blur = FWHM_SIGMAS * SMOOTHING_WIDTHS * USUAL_WIDTH_SCANS
    width = np.sqrt(np.maximum((peaks.left + peaks.right) ** 2 - blur**2, 1.5**2))
    groups = np.split(
        np.arange(len(width)), np.flatnonzero(np.diff(peaks.apex) > width[1:] / 4) + 1
    )
    groups = [g for g in groups if len(g) > 1] or [g for g in groups if len(g)]  # a spike is alone
    strongest = [g[np.argsort(-peaks.snr[g])[:5]] for g in groups]
    widths = [np.sort(width[g])[(len(g) - 1) // 2] for g in strongest]
    return np.array([peaks.apex[g[0]] for g in strongest]), np.array(widths)


def local_widths(apex: Array, width: Array, scans: int) -> Array:
    """A running median of the widths, which are in order of time, for every scan."""
    padded = np.pad(width, NEIGHBOURS, mode="symmetric")
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * NEIGHBOURS + 1)
    widths: Array = np.interp(np.arange(scans), apex, np.median(windows, axis=1))
    return widths
