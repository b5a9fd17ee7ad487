"""Variation, group differences and principal components of areas `[feature, sample]`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from peakloom.model.arrays import Floats
from peakloom.numerics.normalisation import quietly

MOST_COMPONENTS = 5
ROUNDING = 1e-20  # a smaller variance of logarithms is the arithmetic's, not the samples'


def variation(area: Floats) -> Floats:
    """Each feature's standard deviation over its mean; NaN with fewer than two values."""
    with quietly():
        cv: Floats = np.nanstd(area, axis=1, ddof=1) / np.nanmean(area, axis=1)
    return cv


def welch(first: Floats, second: Floats) -> tuple[Floats, Floats]:
    """Each row's difference of means, and its two-sided p by Welch's test."""
    from scipy.special import stdtr  # on use, since it is slow to import

    with quietly():
        counts = [np.isfinite(values).sum(axis=1) for values in (first, second)]
        a, b = (
            np.nanvar(x, axis=1, ddof=1) / n for x, n in zip((first, second), counts, strict=True)
        )
        difference = np.nanmean(first, axis=1) - np.nanmean(second, axis=1)
        freedom = (a + b) ** 2 / (a**2 / (counts[0] - 1) + b**2 / (counts[1] - 1))
        error = np.sqrt(np.where(a + b > ROUNDING, a + b, np.nan))
        return difference, 2 * stdtr(freedom, -np.abs(difference) / error)


def anova(groups: Sequence[Floats]) -> Floats:
    """Each row's p by one-way analysis of variance, over the groups in which it has a value."""
    from scipy.special import fdtrc

    with quietly():
        counts = np.array([np.isfinite(values).sum(axis=1) for values in groups])
        means = np.array([np.nanmean(values, axis=1) for values in groups])
        total, present = counts.sum(axis=0), (counts > 0).sum(axis=0)
        overall = np.nansum(counts * means, axis=0) / total
        between = np.nansum(counts * (means - overall) ** 2, axis=0) / (present - 1)
        spreads = np.array([np.nanvar(values, axis=1) for values in groups])
        within = np.nansum(counts * spreads, axis=0) / (total - present)
        ratio = between / np.where(within > ROUNDING, within, np.nan)
        p: Floats = fdtrc(present - 1, total - present, ratio)
    return p


def false_discovery(p: Floats) -> Floats:
    """Benjamini and Hochberg's adjusted p, over the values that are known."""
    known = np.flatnonzero(np.isfinite(p))
    order = known[np.argsort(p[known], kind="stable")]
    scaled = p[order] * len(order) / np.arange(1, len(order) + 1)
    q = np.full(len(p), np.nan)
    q[order] = np.minimum(np.minimum.accumulate(scaled[::-1])[::-1], 1)
    return q


def standardised(values: Floats) -> Floats:
    """Each row at mean 0 and unit variance; NaN throughout if it does not vary."""
    with quietly():
        spread = np.nanstd(values, axis=1, ddof=1, keepdims=True)
        centred = values - np.nanmean(values, axis=1, keepdims=True)
        scaled: Floats = centred / np.where(spread > 1e-12, spread, np.nan)
    return scaled


def principal_components(values: Floats) -> tuple[Floats, Floats, Floats] | None:
    """Scores, loadings and explained shares, with features at unit variance.

    A missing value counts as its feature's mean. Each component's largest loading is positive.
    """
    scaled = np.nan_to_num(standardised(values))
    count = min(MOST_COMPONENTS, values.shape[1] - 1, int(scaled.any(axis=1).sum()))
    if count < 2:
        return None
    loadings, singular, rows = np.linalg.svd(scaled, full_matrices=False)
    sign = np.sign(loadings[np.abs(loadings).argmax(axis=0), np.arange(len(singular))])
    explained = singular**2 / (singular**2).sum()
    return (rows.T * singular * sign)[:, :count], (loadings * sign)[:, :count], explained[:count]
