"""How alike two spectra are, at nominal masses, for a person who is judging an edit."""

from __future__ import annotations

import math

import numpy as np

from peakloom.model import Spectrum
from peakloom.model.arrays import Floats
from peakloom.numerics import nominal_mass


def cosine(first: Spectrum | None, second: Spectrum | None) -> float:
    """Of square-root intensities, so that one large ion cannot make a match. NaN if unknown."""
    return _angle(np.sqrt(_paired(first, second))) if first and second else math.nan


def correlations(first: Spectrum, second: Spectrum) -> dict[str, float]:
    """Over the masses that either has. A coefficient that is undefined is NaN."""
    pair = _paired(first, second)
    ranks = np.array(
        [sum(np.searchsorted(np.sort(x), x, s) for s in ("left", "right")) for x in pair]
    )
    centred = [x - x.sum(axis=1, keepdims=True) / max(x.shape[1], 1) for x in (pair, ranks)]
    return {
        "Cosine": _angle(np.sqrt(pair)),
        "Pearson": _angle(centred[0]),
        "Spearman": _angle(centred[1]),
    }


def _paired(first: Spectrum, second: Spectrum) -> Floats:
    size = int(nominal_mass(max(first.mz[-1], second.mz[-1]))) + 1
    pair = np.array(
        [np.bincount(nominal_mass(s.mz), np.maximum(s.intensity, 0), size) for s in (first, second)]
    )
    return np.asarray(pair[:, pair.any(axis=0)])


def _angle(pair: Floats) -> float:
    lengths = float(np.linalg.norm(pair, axis=1).prod())
    return float(pair[0] @ pair[1]) / lengths if lengths else math.nan
