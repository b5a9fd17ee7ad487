"""What a chemist reads from a spectrum beside a library entry's, as numbers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.ndimage import gaussian_filter1d

from peakloom.analysis.identification.formulas import CLUSTER, Formula
from peakloom.model.arrays import Floats, Integers

CLUES = (
    "weighted",  # the cosine of root intensities times mass, once the instruments' tilt is undone
    "local",  # a cosine in which each cluster of ions counts about alike
    "roots",  # the plain cosine of root intensities
    "purity",  # how much of the feature the entry's ions explain
    "completeness",  # how much of the entry the feature shows, of what it is strong enough to show
    "ratios",  # NIST's match factor, which compares neighbouring ions
    "shared_ions",
    "unseen",  # the feature's signal below the entry's scan
    "molecular_ion",  # both have it
    "isotope_gap",  # its isotopes depart from the formula's
    "too_heavy",  # the feature's signal above it
)
BEST_LIKENESS = 0.01  # no two measurements agree better, so a closer match says no more
FAINT = 0.003  # of the base peak: libraries differ in whether they list such ions
LISTED_FROM = 0.01  # of the base peak: every library lists such ions
HEAVIEST_SHARE = 0.01  # the least height of the ion that stands in for an unknown molecular ion
DERIVATIVE_SHARE = 0.1  # with more weight above its formula's mass, an entry is a derivative's
ISOTOPES_BELOW = 2  # the heaviest ion may be an isotope of one this much lighter
ISOTOPE_ERROR = 0.05  # of the cluster's largest ion
PART_LEAD = (
    1.5  # any sliver matches well, so a part's closeness counts only so far above the whole's
)
NEARBY = 14  # masses: clusters of ions lie a CH2 apart
MOST_TILT = 2.0  # the log of the most by which instruments differ in an ion's height
TINY = 1e-12


def closeness(similarity: Floats) -> Floats:
    """0.9 to 0.99 is as large a step as 0 to 0.9."""
    close: Floats = -np.log(np.maximum(1 - similarity, 0) + BEST_LIKENESS)
    return close


def spectral_clues(
    query: Floats,
    entries: Floats,
    starts: Integers,
    covered: np.ndarray,
    formulas: Sequence[Formula | None],
    match_factors: Floats,
) -> tuple[Floats, Integers]:
    """A row of `CLUES` for each entry, and the mass that was taken for its molecular ion.

    The spectra are heights by nominal mass. `starts` are the masses at which the entries' scans
    began, and `covered` marks those that the study recorded.
    """
    masses = np.arange(len(query))
    seen = query * (masses >= starts[:, None])
    unseen = 1 - seen.sum(axis=1) / (query.sum() + TINY)
    top = seen.max(axis=1, keepdims=True) + TINY
    seen, entries = seen / top, entries / (entries.max(axis=1, keepdims=True) + TINY)
    floor = np.maximum(query[query > 0].min(initial=np.inf) / top, FAINT).clip(max=1)
    shared = (seen > 0) & (entries > 0)
    molecular, stated = _molecular_masses(entries, entries * masses**2, formulas)
    ion = _molecular_ion(seen, entries, floor[:, 0], covered, molecular, stated)
    # An ion that the other spectrum is too faint to show is no disagreement.
    their_floor = np.where(entries > 0, entries, 1).min(axis=1, keepdims=True)
    seen = np.where(shared, seen, np.maximum(seen - their_floor.clip(max=LISTED_FROM), 0))
    entries = np.where(shared, entries, np.maximum(entries - floor, 0))
    own, theirs = np.sqrt(seen) * masses, np.sqrt(entries * _tilt(seen, entries)) * masses
    weighted = closeness(_cosine(own, theirs))
    clues = (
        weighted,
        closeness(_cosine(np.sqrt(_levelled(seen) * masses), np.sqrt(_levelled(entries) * masses))),
        closeness(_cosine(np.sqrt(seen), np.sqrt(entries))),
        closeness(_cosine(own * (entries > 0), own)),
        np.minimum(closeness(_cosine(own * (entries > 0), theirs)), weighted + PART_LEAD),
        np.minimum(closeness(match_factors), weighted),
        np.log1p((shared & (entries >= FAINT)).sum(axis=1)),
        unseen,
        *ion,
    )
    return np.column_stack(clues), molecular


def _cosine(a: Floats, b: Floats) -> Floats:
    cosine: Floats = (a * b).sum(axis=1) / np.sqrt((a * a).sum(axis=1) * (b * b).sum(axis=1) + TINY)
    return cosine


def _tilt(seen: Floats, entries: Floats) -> Floats:
    """The smooth factor by which one instrument favours heavy ions more than the other."""
    weights = (seen * entries) ** 0.25
    weights /= weights.sum(axis=1, keepdims=True) + TINY
    masses = np.arange(seen.shape[1])
    away = masses - (weights @ masses)[:, None]
    ratio = np.log((seen + FAINT) / (entries + FAINT))
    slope = (weights * away * ratio).sum(axis=1) / ((weights * away**2).sum(axis=1) + NEARBY**2)
    tilt: Floats = np.exp(np.clip(slope[:, None] * away, -MOST_TILT, MOST_TILT))
    return tilt


def _levelled(heights: Floats) -> Floats:
    levelled: Floats = heights / (gaussian_filter1d(heights, NEARBY, mode="constant") + FAINT)
    return levelled


def _molecular_masses(
    entries: Floats, weights: Floats, formulas: Sequence[Formula | None]
) -> tuple[Integers, list[Formula | None]]:
    """By the formula, where that fits the entry's own spectrum; else its heaviest clear ion.

    Libraries of derivatives often give the formula of the compound before derivatisation.
    """
    masses: list[int] = []
    stated: list[Formula | None] = []
    for heights, weight, formula in zip(entries, weights, formulas, strict=True):
        if formula and weight[formula.mass + CLUSTER :].sum() <= DERIVATIVE_SHARE * weight.sum():
            masses.append(formula.mass)
            stated.append(formula)
        else:
            last = int(np.flatnonzero(heights >= HEAVIEST_SHARE).max(initial=0))
            first = max(last - ISOTOPES_BELOW, 0)
            masses.append(first + int(heights[first : last + 1].argmax()))
            stated.append(None)
    return np.array(masses, np.int64), stated


def _molecular_ion(
    seen: Floats,
    entries: Floats,
    floor: Floats,
    covered: np.ndarray,
    molecular: Integers,
    formulas: Sequence[Formula | None],
) -> tuple[Floats, Floats, Floats]:
    masses = np.arange(seen.shape[1])
    cluster = molecular[:, None] + np.arange(CLUSTER)
    inside = np.minimum(cluster, len(masses) - 1)
    recorded = (cluster == inside) & covered[inside]
    own, theirs = (np.take_along_axis(x, inside, axis=1) * recorded for x in (seen, entries))
    both = np.log1p(np.minimum(own[:, 0], theirs[:, 0]) / FAINT)

    patterns = np.array([f.isotopes if f else np.zeros(CLUSTER) for f in formulas])
    main = patterns.argmax(axis=1)[:, None]
    height = np.take_along_axis(own, main, axis=1)
    departure = np.abs(own - height * patterns) * (recorded & (patterns > FAINT))
    isotope_gap = np.log1p(departure.max(axis=1) / (ISOTOPE_ERROR * height[:, 0] + floor))

    reach = np.where(patterns > FAINT, np.arange(CLUSTER), 0).max(axis=1).clip(min=ISOTOPES_BELOW)
    above = masses > (molecular + reach)[:, None]
    excess = np.maximum(seen - entries, 0) * above * masses
    too_heavy = np.log1p(excess.sum(axis=1) / (FAINT * (seen * masses).sum(axis=1) + TINY))
    return both, isotope_gap, too_heavy
