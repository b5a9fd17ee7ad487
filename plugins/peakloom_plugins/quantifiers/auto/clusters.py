"""Isotope clusters. A label moves signal between neighbouring masses, and keeps their sum."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from peakloom import Peak, Spectrum, nominal_mass
from peakloom_plugins.compiled import Array

WIDEST_HOLE = 2  # masses that a cluster may lack, between its unlabelled and labelled ions
CLUSTER_SHARE = 0.01  # of the base peak: fainter ions would chain all clusters together
LEAST_MOVED = 0.05  # of the signal
MOST_ACROSS = 0.25  # of what moved within the clusters may also have moved between them
SURE_SPECTRUM_SNR = 100.0


def cluster_matrix(mass: Array, strength: Array) -> Array:
    """`[ion, cluster]`: 1 where an ion belongs. Faint ions join the nearest strong one's."""
    nominal = nominal_mass(mass)
    strong = np.sort(nominal[strength >= CLUSTER_SHARE * strength.max()])
    cluster = np.zeros(len(strong), int)
    cluster[1:] = (strong[1:] - strong[:-1] > WIDEST_HOLE + 1).cumsum()
    distance = np.abs(nominal[:, None] - strong)
    belongs = np.zeros((len(mass), cluster[-1] + 1))
    belongs[np.arange(len(mass)), cluster[distance.argmin(axis=1)]] = 1
    matrix: Array = belongs * (distance.min(axis=1) <= WIDEST_HOLE)[:, None]
    return matrix


def departure(height: Array, doubt: Array, expected: Array) -> Array:
    """For each of several spectra, the share of it that lies elsewhere than expected, surely."""
    total = np.maximum(height.sum(axis=-1, keepdims=True), 1e-30)
    fitted = expected * total / np.maximum(expected.sum(axis=-1, keepdims=True), 1e-30)
    moved: Array = np.maximum(np.abs(height - fitted) - doubt, 0).sum(axis=-1) / total[..., 0] / 2
    return moved


def is_relabelled(height: Array, doubt: Array, expected: Array, clusters: Array) -> Array:
    """For each of several spectra, whether it differs within the clusters and not between them."""
    within = departure(height, doubt, expected)
    across = departure(height @ clusters, np.zeros(1), expected @ clusters)
    return (within > LEAST_MOVED) & (across < MOST_ACROSS * within)


def relabelled_peaks(peaks: Sequence[Peak], consensus: Spectrum) -> list[int]:
    """The positions of those strong peaks whose spectrum is the consensus, labelled otherwise."""
    sure = {
        n: peak.spectrum
        for n, peak in enumerate(peaks)
        if peak.spectrum and peak.quality.get("signal_to_noise", np.inf) > SURE_SPECTRUM_SNR
    }
    if not sure or len(peaks) < 2:  # a lone peak is its own consensus
        return []
    spectra = [consensus, *sure.values()]
    masses = nominal_mass(np.concatenate([spectrum.mz for spectrum in spectra]))
    mass = np.arange(masses.max() + 1)
    place = masses + np.repeat(len(mass) * np.arange(len(spectra)), list(map(len, spectra)))
    intensity = np.concatenate([spectrum.intensity for spectrum in spectra])
    table = np.bincount(place, intensity, len(spectra) * len(mass)).reshape(len(spectra), -1)
    table = table / np.maximum(table.max(axis=1, keepdims=True), 1e-30)
    if departure(table[1:], np.array(CLUSTER_SHARE), table[:1]).max() <= LEAST_MOVED:
        return []
    clusters = cluster_matrix(mass, table.max(axis=0))
    differs = is_relabelled(table[1:], np.array(CLUSTER_SHARE), table[:1], clusters)
    return [n for n, relabelled in zip(sure, differs, strict=True) if relabelled]
