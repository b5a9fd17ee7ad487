"""Matching features with library entries, and naming them by the probability of each."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

import numpy as np

from peakloom.analysis.identification import match_factors
from peakloom.analysis.identification.candidates import TERMS, Candidates, candidates_of, family
from peakloom.analysis.identification.catalogue import Catalogue
from peakloom.analysis.identification.coefficients import FROM_MATCH_FACTORS, FROM_SPECTRA
from peakloom.analysis.identification.compounds import peak_of
from peakloom.analysis.identification.elution_order import learn_order
from peakloom.analysis.identification.formulas import parse_formula
from peakloom.analysis.identification.ionisation import Ionisation
from peakloom.analysis.identification.listed_retention import learn_retention
from peakloom.analysis.identification.probability import Belief, belief, log_odds, shared_out
from peakloom.analysis.identification.shortlist import LEAST_HIT, Match, Searcher
from peakloom.analysis.identification.verdicts import (
    LEAST_IONS,
    LEAST_SHOWN_PROBABILITY,
    choose_names,
    with_belief,
)
from peakloom.analysis.settings import SearchSettings
from peakloom.model import Feature, Hit
from peakloom.model.arrays import Floats
from peakloom.numerics.library_index import LibraryIndex

TEACHING = 0.6  # the least probability of its formula with which a name teaches the order


def match_features(
    features: Sequence[Feature],
    libraries: Sequence[Catalogue],
    covered: np.ndarray,
    settings: SearchSettings,
    progress: Callable[[float, float], None],
) -> tuple[list[list[Hit]], list[str]]:
    """Each feature's hits, the likeliest first, and sentences on what was learned."""
    masses = np.arange(len(covered))
    covered = covered & (masses >= settings.min_mz) & ~np.isin(masses, settings.ignore_mz)
    covered &= masses <= (settings.max_mz or len(masses))
    matches, notes = _search(features, libraries, covered, settings, progress)
    candidates, beliefs = _weigh(features, matches)
    unplaced = any(match.retention_deviation is None for found in matches for match in found)
    if settings.use_retention and unplaced:
        if order := learn_order(_sure_names(features, candidates, beliefs)):
            pairs = zip(features, matches, strict=True)
            candidates, beliefs = _weigh(
                features, [order.weighed(f.rt_seconds, m) for f, m in pairs]
            )
            notes.append(
                f"The order of elution was learned from {order.relation.matches} sure names, "
                f"to about {order.relation.scatter:.0f} index units."
            )
        else:
            notes.append("Entries without retention were judged by their spectra alone.")
    least = min(LEAST_HIT, settings.min_score)
    hits = [_hits_of(*pair, least) for pair in zip(candidates, beliefs, strict=True)]
    named = choose_names(hits, [len(f.spectrum or ()) for f in features], settings)
    return _with_match_factors(features, named, covered), notes


def judge_reported(reported: Sequence[Sequence[Hit]], settings: SearchSettings) -> list[list[Hit]]:
    """Name features from another program's hits, by their match factors alone."""
    kept, logs = [], []
    for found in reported:
        best, terms = match_factors.terms_of(found)
        kept.append([found[n] for n in best])
        logs.append(log_odds(terms, match_factors.TERMS, FROM_MATCH_FACTORS))
    hits = []
    peaks = [[peak_of(hit.entry) for hit in found] for found in kept]
    for found, odds in zip(kept, shared_out(logs, peaks), strict=True):
        formulas = [parse_formula(hit.entry.formula) for hit in found]
        kinds = [(f.text, f.series) if f else (n, n) for n, f in enumerate(formulas)]
        hits.append(with_belief(found, _belief(odds, kinds), formulas))
    return choose_names(hits, [LEAST_IONS] * len(hits), settings)


def _search(
    features: Sequence[Feature],
    libraries: Sequence[Catalogue],
    covered: np.ndarray,
    settings: SearchSettings,
    progress: Callable[[float, float], None],
) -> tuple[list[list[Match]], list[str]]:
    matches: list[list[Match]] = [[] for _ in features]
    notes = []
    for number, library in enumerate(libraries):
        usable = _of_ionisation(library, settings.ionisation)
        if skipped := int((~usable).sum()):
            notes.append(
                f"{library.name}: skipped {skipped:,} of {len(usable):,} entries, which are not "
                f"{settings.ionisation.upper()} spectra (search.ionisation=any searches them)."
            )
        if not usable.any():
            continue
        searcher, expectation = Searcher(library, covered, usable, settings), None
        if settings.use_retention:
            expectation, note = learn_retention(features, searcher, settings)
            notes.append(f"{library.name}: {note}")
        for row, feature in enumerate(features):
            progress(number * len(features) + row, len(libraries) * len(features))
            if feature.spectrum and expectation:
                found = searcher.matches(feature.spectrum, expectation.deviations(row))
                matches[row] += map(expectation.weighed, found)
            elif feature.spectrum:
                matches[row] += searcher.matches(feature.spectrum)
    return matches, notes


def _of_ionisation(library: Catalogue, wanted: str) -> np.ndarray:
    if wanted == "any":
        return np.ones(len(library.ionisation), bool)
    return np.isin(library.ionisation, (Ionisation.UNSTATED, Ionisation[wanted.upper()]))


def _weigh(
    features: Sequence[Feature], matches: Sequence[Sequence[Match]]
) -> tuple[list[Candidates], list[Belief]]:
    candidates = [candidates_of(f.spectrum, m) for f, m in zip(features, matches, strict=True)]
    logs = []
    for found in candidates:
        retention = np.reshape([(*match.retention_odds, 0) for match in found.matches], (-1, 3))
        logs.append(log_odds(found.terms, TERMS, FROM_SPECTRA) + retention)
    peaks = [[peak_of(match.entry) for match in found.matches] for found in candidates]
    beliefs = [
        _belief(odds, [(family(m), m.formula and m.formula.series) for m in found.matches])
        for found, odds in zip(candidates, shared_out(logs, peaks), strict=True)
    ]
    return candidates, beliefs


def _belief(odds: Floats, kinds: Sequence[tuple[Hashable, Hashable]]) -> Belief:
    return belief(odds, [formula for formula, _ in kinds], [series for _, series in kinds])


def _sure_names(
    features: Sequence[Feature], candidates: Sequence[Candidates], beliefs: Sequence[Belief]
) -> list[tuple[float, Match]]:
    return [
        (feature.rt_seconds, found.matches[best])
        for feature, found, shares in zip(features, candidates, beliefs, strict=True)
        if found.matches and shares.formula[best := int(shares.compound.argmax())] >= TEACHING
    ]


def _hits_of(found: Candidates, shares: Belief, least_score: float) -> list[Hit]:
    hits = [
        Hit(
            entry=match.entry,
            library=match.library,
            score=match.score,
            spectral=match.spectral,
            forward=0.0,
            reverse=0.0,
            retention_deviation=match.retention_deviation,
        )
        for match in found.matches
    ]
    return [
        hit
        for hit in with_belief(hits, shares, [match.formula for match in found.matches])
        if hit.score > 0
        and (hit.score >= least_score or (hit.probability or 0) >= LEAST_SHOWN_PROBABILITY)
    ]


def _with_match_factors(
    features: Sequence[Feature], hits: list[list[Hit]], covered: np.ndarray
) -> list[list[Hit]]:
    spectra = [hit.entry.spectrum for found in hits for hit in found]
    indexes = [LibraryIndex(spectra, covered, score) for score in ("nist", "nist-reverse")]
    completed, start = [], 0
    for feature, found in zip(features, hits, strict=True):
        chosen = np.arange(start, start + len(found))
        start += len(found)
        factors = (
            [index.scores(feature.spectrum, chosen).tolist() for index in indexes]
            if feature.spectrum
            else [[], []]
        )
        completed.append(
            [replace(hit, forward=f, reverse=r) for hit, f, r in zip(found, *factors, strict=True)]
        )
    return completed
