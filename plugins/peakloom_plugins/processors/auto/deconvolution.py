"""Finding components, and fitting their spectra and profiles in turn."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array
from peakloom_plugins.processors.auto.candidates import find_candidates
from peakloom_plugins.processors.auto.components import Components
from peakloom_plugins.processors.auto.dependents import drop_dependents
from peakloom_plugins.processors.auto.profiles import read_profiles
from peakloom_plugins.processors.auto.shoulders import absorb_shoulders
from peakloom_plugins.processors.auto.spectra import drop_blends, fit_spectra, sum_components
from peakloom_plugins.traces.ion_peaks import find_ion_peaks
from peakloom_plugins.traces.scene import Scene

SPIKE = 0.3  # of the local width: nothing that came through the column is narrower
UNMISTAKABLE_SNR = 25.0  # so strong a peak is a compound, however few its ions


def deconvolve(scene: Scene, min_ions: Array, min_snr: float) -> Components:
    fitted = np.zeros_like(scene.excess)
    parts = _search(scene, fitted, min_ions)
    parts = _settle(scene, parts, fitted, min_ions, min_snr)
    hidden = _search(scene, fitted, min_ions)
    return _settle(scene, parts.joined(hidden), fitted, min_ions, min_snr)


def _search(scene: Scene, fitted: Array, min_ions: Array) -> Components:
    """Candidates in what `fitted` leaves unexplained."""
    peaks = find_ion_peaks(scene, fitted)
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
