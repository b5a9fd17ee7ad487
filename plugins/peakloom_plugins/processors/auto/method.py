"""Deconvolution, from a run to its peaks."""

from __future__ import annotations

import numpy as np

from peakloom import Acquisition, Peak, PeakList, Run, Spectrum, nominal_mass
from peakloom_plugins.compiled import Array
from peakloom_plugins.peak_shapes import even_profile
from peakloom_plugins.processors.auto import Settings
from peakloom_plugins.processors.auto.candidates import find_candidates
from peakloom_plugins.processors.auto.components import Components
from peakloom_plugins.processors.auto.dependents import drop_dependents
from peakloom_plugins.processors.auto.profiles import read_profiles
from peakloom_plugins.processors.auto.shoulders import absorb_shoulders
from peakloom_plugins.processors.auto.spectra import drop_blends, fit_spectra, sum_components
from peakloom_plugins.traces.channels import find_channels
from peakloom_plugins.traces.detector import noise_floors
from peakloom_plugins.traces.ion_peaks import find_ion_peaks
from peakloom_plugins.traces.matrix import Traces, trace_ions
from peakloom_plugins.traces.scene import Scene, scene_of
from peakloom_plugins.traces.skew import remove_skew
from peakloom_plugins.traces.traits import learn_run

LEAST_SCANS = 8
SELECTED_IONS = 30  # scans of no more masses than this are not whole spectra
RESIDUAL_DOUBT = 0.03  # of the fitted signal: less than this is no evidence of another compound
SPIKE = 0.3  # of the local width: nothing that came through the column is narrower
UNMISTAKABLE_SNR = 25.0  # so strong a peak is a compound, however few its ions


def find_peaks(run: Run, settings: Settings) -> PeakList:
    acquisition = Acquisition.of(run)
    if len(acquisition.run) < LEAST_SCANS or not acquisition.groups:
        return PeakList(())
    traces = trace_ions(acquisition, find_channels(acquisition.run))
    _leave_out(traces, settings)
    traits, width_scans = learn_run(traces)
    floors = noise_floors(traces.signal, traits.detector)
    remove_skew(traces, traits.sweep, traits.detector)
    scene = scene_of(traces, width_scans, traits.detector, floors)
    selected = np.count_nonzero(traces.seen, axis=0) <= SELECTED_IONS
    min_ions = np.where(selected, 1, settings.min_ions)
    parts = deconvolve(scene, min_ions, settings.min_signal_to_noise)
    return PeakList(tuple(_peaks_of(parts, traces)), estimates=traits.estimates(traces))


def _leave_out(traces: Traces, settings: Settings) -> None:
    """What the settings exclude is as if it had not been recorded."""
    start, end = settings.start_seconds, settings.end_seconds
    traces.seen[np.isin(nominal_mass(traces.mass), nominal_mass(settings.ignored_mz))] = False
    if start is not None:
        traces.seen[:, traces.rt_seconds < start] = False
    if end is not None:
        traces.seen[:, traces.rt_seconds > end] = False
    np.multiply(traces.signal, traces.seen, out=traces.signal)


def deconvolve(scene: Scene, min_ions: Array, min_snr: float) -> Components:
    fitted = np.zeros_like(scene.excess)
    parts = _search(scene, fitted, min_ions)
    parts = _settle(scene, parts, fitted, min_ions, min_snr)
    hidden = _search(scene, fitted, min_ions)
    return _settle(scene, parts.joined(hidden), fitted, min_ions, min_snr)


def _search(scene: Scene, fitted: Array, min_ions: Array) -> Components:
    """Candidates in what `fitted` leaves unexplained."""
    rest = scene._replace(excess=scene.excess - fitted, baseline=scene.baseline + fitted)
    doubt = RESIDUAL_DOUBT * fitted
    peaks = find_ion_peaks(rest, doubt)
    parts = find_candidates(peaks, scene, np.minimum(min_ions, 2))
    variance = read_profiles(scene, parts, parts.model, fitted)
    order = np.argsort(-parts.width / scene.width_scans[parts.apex.astype(int)], kind="stable")
    return parts.take(drop_blends(parts, variance, order)).in_order()


def _settle(
    scene: Scene, parts: Components, fitted: Array, min_ions: Array, min_snr: float
) -> Components:
    """Fit spectra and profiles in turn, and drop the components that the fit does not bear out."""
    for _ in range(2):
        parts = _with_spectra(scene, parts, fitted, min_ions, min_snr).extended(fitted.shape[1])
        variance = read_profiles(scene, parts, parts.spectrum, fitted)
        parts = parts.take(drop_blends(parts, variance, np.argsort(parts.signal_to_noise())))
        parts = parts.in_order()
    return _with_spectra(scene, parts, fitted, min_ions, min_snr)


def _with_spectra(
    scene: Scene, parts: Components, fitted: Array, min_ions: Array, min_snr: float
) -> Components:
    fit_spectra(scene, parts)
    usual_width = scene.width_scans[parts.apex.astype(int)]
    parts = parts.take(
        _borne_out(scene, parts, min_ions, min_snr) & (parts.width > SPIKE * usual_width)
    )
    height = parts.spectrum.sum(axis=1, dtype=float)
    distinct = absorb_shoulders(scene, parts, height, np.argsort(height, kind="stable"))
    parts = parts.take(distinct)
    sum_components(parts, fitted)
    return parts.take(drop_dependents(parts, fitted, np.argsort(height[distinct], kind="stable")))


def _borne_out(scene: Scene, parts: Components, min_ions: Array, min_snr: float) -> Array:
    snr, ions = parts.signal_to_noise(), np.count_nonzero(parts.spectrum, axis=1)
    height = parts.spectrum.max(axis=1, initial=0)
    noise = np.sqrt(scene.floors[parts.spectrum.argmax(axis=1)] + scene.detector.shot * height)
    enough: Array = (ions >= min_ions[parts.apex.astype(int)]) | (
        height >= UNMISTAKABLE_SNR * noise
    )
    return enough & (snr >= min_snr)


def _peaks_of(parts: Components, traces: Traces) -> list[Peak]:
    peaks = []
    times, snr = traces.rt_seconds, parts.signal_to_noise()
    apex = traces.seconds_at(parts.apex)
    width = traces.seconds_at(parts.apex + parts.right) - traces.seconds_at(parts.apex - parts.left)
    for k in range(len(apex)):
        ions = np.flatnonzero(parts.spectrum[k])
        heights = parts.spectrum[k, ions]
        inside = np.flatnonzero(parts.profile[k])
        low, high = max(inside[0] - 1, 0), min(inside[-1] + 1, parts.end[k] - parts.first[k] - 1)
        start, end = times[parts.first[k] + low], times[parts.first[k] + high]
        if end <= start:
            continue
        height = float(heights.sum())
        scans = slice(parts.first[k] + low, parts.first[k] + high + 1)
        profile = even_profile(times[scans], parts.profile[k, low : high + 1] * height)
        peaks.append(
            Peak(
                rt_seconds=float(apex[k]),
                area=float(np.trapezoid(profile.intensity, dx=profile.step_seconds)),
                height=height,
                spectrum=Spectrum(traces.mass[ions], heights),
                start_seconds=float(start),
                end_seconds=float(end),
                profile=profile,
                quality={
                    "signal_to_noise": round(float(snr[k]), 1),
                    "width_seconds": round(float(width[k]), 3),
                },
            )
        )
    return peaks
