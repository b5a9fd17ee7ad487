"""Finding components, and fitting their spectra and profiles in turn."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array
from peakloom_plugins.processors.auto.candidates import find_candidates
from peakloom_plugins.processors.auto.components import Components
from peakloom_plugins.processors.auto.dependents import drop_dependents
from peakloom_plugins.processors.auto.profiles import read_profiles
from peakloom_plugins.processors.auto.shoulders import absorb_shoulders
from peakloom_plugins.processors.auto.spectra import (
    drop_blends,
    fit_spectra,
    occupied_blocks,
    sum_components,
)
from peakloom_plugins.traces.ion_peaks import find_ion_peaks
from peakloom_plugins.traces.scene import Scene

SPIKE = 0.3  # of the local width: nothing that came through the column is narrower
SPIKE_SCANS = 5.0  # at half height: a strong peak that is wider is no spike, whatever the rest are
UNMISTAKABLE_SNR = 25.0  # so strong a peak is a compound, however few its ions


def deconvolve(scene: Scene, min_ions: Array, min_snr: float) -> Components:
    fit = _Fit(scene, min_ions, min_snr)
    parts = fit.settled(fit.search())
    return fit.settled(parts.joined(fit.search()))


class _Fit:
    """It holds the sum of the components that were fitted last."""

    def __init__(self, scene: Scene, min_ions: Array, min_snr: float) -> None:
        self._scene, self._min_ions, self._min_snr = scene, min_ions, min_snr
        self._fitted = np.zeros(scene.excess.shape, np.float32)
        self._occupied = occupied_blocks(scene)

    def search(self) -> Components:
        """Candidates in what is still unexplained."""
        scene, fitted = self._scene, self._fitted
        parts = find_candidates(find_ion_peaks(scene, fitted), scene, np.minimum(self._min_ions, 2))
        variance = read_profiles(scene, parts, parts.model, fitted)
        order = np.argsort(-parts.width / scene.width_scans[parts.apex.astype(int)], kind="stable")
        return parts.take(drop_blends(parts, variance, order)).in_order()

    def settled(self, parts: Components) -> Components:
        """Fit spectra and profiles in turn, and drop what the fit does not bear out."""
        for _ in range(2):
            parts = self._with_spectra(parts).extended(self._scene.excess.shape[1])
            variance = read_profiles(self._scene, parts, parts.spectrum, self._fitted)
            parts = parts.take(drop_blends(parts, variance, np.argsort(parts.signal_to_noise())))
            parts = parts.in_order()
        return self._with_spectra(parts)

    def _with_spectra(self, parts: Components) -> Components:
        scene, fitted = self._scene, self._fitted
        fit_spectra(scene, self._occupied, parts)
        parts = parts.take(self._borne_out(parts))
        height = parts.spectrum.sum(axis=1, dtype=float)
        distinct = absorb_shoulders(scene, parts, height, np.argsort(height, kind="stable"))
        parts, order = parts.take(distinct), np.argsort(height[distinct], kind="stable")
        sum_components(parts, fitted)
        return parts.take(drop_dependents(parts, fitted, order))

    def _borne_out(self, parts: Components) -> Array:
        scene, ions = self._scene, np.count_nonzero(parts.spectrum, axis=1)
        height = parts.spectrum.max(axis=1, initial=0)
        noise = np.sqrt(scene.floors[parts.spectrum.argmax(axis=1)] + scene.detector.shot * height)
        strong, scan = height >= UNMISTAKABLE_SNR * noise, parts.apex.astype(int)
        enough: Array = (ions >= self._min_ions[scan]) | strong
        # Among a few faint humps, the local width may be theirs and not the column's.
        enough &= (parts.width > SPIKE * scene.width_scans[scan]) | (
            strong & (parts.width > SPIKE_SCANS)
        )
        return enough & (parts.signal_to_noise() >= self._min_snr)
