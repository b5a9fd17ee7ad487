"""Learning a run: its detector, its scan skew, and its peak width over time."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from peakloom_plugins.compiled import Array
from peakloom_plugins.traces.detector import Detector, learn_detector, noise_floors
from peakloom_plugins.traces.ion_peaks import SMOOTHING_WIDTHS, IonPeaks, find_ion_peaks
from peakloom_plugins.traces.matrix import Traces
from peakloom_plugins.traces.scene import scene_of
from peakloom_plugins.traces.skew import estimate_sweep

FWHM_SIGMAS = 2.355
USUAL_WIDTH_SCANS = 8.0  # what methods aim for; used until the run shows its own
WIDEST_SCANS = 60.0  # the first look must not mistake a wide peak for background
NARROWEST_SCANS = 1.5
CLEAR_SNR = 15.0
NEIGHBOURS = 5  # the local width is the median over this many compounds to either side


class Traits(NamedTuple):
    detector: Detector
    sweep: float  # how many scans later the heaviest ion peaks than the lightest
    mass_tolerance: float | None  # as a share of the mass, where masses are accurate
    width_seconds: float  # the typical full width at half height

    def estimates(self, traces: Traces) -> dict[str, float]:
        groups = traces.acquisition.groups
        low, high = min(g.low_mz for g in groups), max(g.high_mz for g in groups)
        named = {
            "peak_width_seconds": self.width_seconds,
            "noise_variance_at_zero": self.detector.constant,
            "noise_variance_per_count": self.detector.shot,
            "threshold_counts": self.detector.threshold,
            "ceiling_counts": self.detector.ceiling,
            "sweep_scans": self.sweep,
            "skew_scans_per_mz": self.sweep / max(high - low, 1),
            "accurate_masses": float(self.mass_tolerance is not None),
            "mass_tolerance_ppm": 1e6 * (self.mass_tolerance or np.nan),
            "mass_offset_mz": traces.channels.offset or np.nan,
            "lowest_mz": low,
            "highest_mz": high,
        }
        return {name: float(value) for name, value in named.items() if np.isfinite(value)}

    @classmethod
    def from_estimates(cls, estimates: Mapping[str, float]) -> Traits | None:
        try:
            detector = Detector(
                float(estimates["noise_variance_at_zero"]),
                float(estimates["noise_variance_per_count"]),
                float(estimates["threshold_counts"]),
                float(estimates.get("ceiling_counts", np.inf)),
            )
            tolerance = 1e-6 * estimates.get("mass_tolerance_ppm", 0) or None
            return cls(
                detector, estimates["sweep_scans"], tolerance, estimates["peak_width_seconds"]
            )
        except KeyError:
            return None


def learn_run(traces: Traces) -> tuple[Traits, Array]:
    """The run's traits, and the peak width in scans at each scan."""
    scans = len(traces.rt_seconds)
    detector = learn_detector(traces)
    floors = noise_floors(traces.signal, detector)
    scene = scene_of(traces, np.full(scans, WIDEST_SCANS / 2), detector, floors)
    guess = np.full(scans, USUAL_WIDTH_SCANS)
    peaks = find_ion_peaks(scene._replace(width_scans=guess), np.zeros_like(traces.signal))
    clear = (
        (peaks.snr > CLEAR_SNR) & (peaks.clearance > 0.7) & (peaks.height < detector.ceiling / 2)
    )
    peaks = peaks.take(clear)
    apex, width = _compound_widths(peaks)
    # The column sets the width in seconds, whatever the rate of scanning at the time.
    seconds = width * traces.cycle_at(apex) if len(apex) else guess * traces.cycle
    width_scans = local_widths(apex, seconds, traces) if len(apex) else guess
    sweep, typical = estimate_sweep(peaks, traces), float(np.median(seconds))
    return Traits(detector, sweep, traces.channels.tolerance, typical), width_scans


def _compound_widths(peaks: IonPeaks) -> tuple[Array, Array]:
    """One width for each run of ions that peak together, so that rich spectra count no more."""
    blur = FWHM_SIGMAS * SMOOTHING_WIDTHS * USUAL_WIDTH_SCANS
    width = np.sqrt(np.maximum((peaks.left + peaks.right) ** 2 - blur**2, NARROWEST_SCANS**2))
    groups = np.split(
        np.arange(len(width)), np.flatnonzero(np.diff(peaks.apex) > width[1:] / 4) + 1
    )
    groups = [g for g in groups if len(g) > 1] or [g for g in groups if len(g)]  # a spike is alone
    strongest = [g[np.argsort(-peaks.snr[g])[:5]] for g in groups]
    widths = [np.sort(width[g])[(len(g) - 1) // 2] for g in strongest]
    return np.array([peaks.apex[g[0]] for g in strongest]), np.array(widths)


def local_widths(apex: Array, seconds: Array, traces: Traces) -> Array:
    """A running median of widths that are in order of time, in scans and for every scan."""
    padded = np.pad(seconds, NEIGHBOURS, mode="symmetric")
    windows = np.lib.stride_tricks.sliding_window_view(padded, 2 * NEIGHBOURS + 1)
    local = np.interp(np.arange(len(traces.cycle)), apex, np.median(windows, axis=1))
    widths: Array = np.maximum(local / traces.cycle, NARROWEST_SCANS)
    return widths
