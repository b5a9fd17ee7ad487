"""Matching features with library entries, by spectrum and by what is learned of retention."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from peakloom.analysis.retention_indices import FIEHN_FROM
from peakloom.analysis.settings import SearchSettings
from peakloom.model import Confidence, Feature, Hit, LibraryEntry, Spectrum
from peakloom.model.arrays import Floats
from peakloom.numerics.library_index import LibraryIndex
from peakloom.numerics.retention_relation import Relation, learn_relation
from peakloom.numerics.similarity import Correlating

LEAST_HIT = 0.4  # a lower score is not worth showing
SURE_SPECTRUM = 0.6  # the least that a match needs to teach us about retention
MOST_PENALTY = 0.45  # of the score, for an entry that elutes far away
HALF_PENALTY_DEVIATIONS = 4.0
NO_RETENTION_FACTOR = 0.9  # an entry that cannot be checked ranks below one that passes
USUAL_RI_DEVIATION = 15.0  # between laboratories, on columns of one phase
LEAST_SCATTER = 0.002  # of the matches' range: a few matches may agree better than the rest will
OTHER_PHASE_SCATTER = 0.03
FIEHN_UNITS = 400  # in one unit of the alkane scale, roughly
SPECTRA_ALONE = "Names rest on the spectra alone."
_HANDEDNESS = re.compile(r"^(?:(?:DL|D|L|\([-+±]\))-)+")
LEAST_IONS = 3  # fewer match too many compounds, unless retention agrees too
RIVAL_MARGIN = 0.02
HIGH_SCORE, MEDIUM_SCORE = 0.8, 0.7


@dataclass(frozen=True)
class NamedLibrary:
    name: str
    entries: Sequence[LibraryEntry]


@dataclass(frozen=True, eq=False)
class _Expectation:
    """Where each entry should elute, on the scale on which `observed` gives the features."""

    observed: Floats
    expected: Floats
    scatter: Floats

    def deviations(self, feature: int) -> Floats:
        deviations: Floats = (self.observed[feature] - self.expected) / self.scatter
        return deviations


def match_features(
    features: Sequence[Feature],
    libraries: Sequence[NamedLibrary],
    covered: np.ndarray,
    settings: SearchSettings,
    progress: Callable[[float, float], None],
) -> tuple[list[list[Hit]], list[str]]:
    """Each feature's hits, best first, and sentences on what was learned."""
    hits: list[list[Hit]] = [[] for _ in features]
    notes, masses = [], np.arange(len(covered))
    covered = covered & (masses >= settings.min_mz) & ~np.isin(masses, settings.ignore_mz)
    covered &= masses <= (settings.max_mz or len(masses))
    rule = Correlating(
        min(settings.max_ions, len(masses)),
        min(settings.min_ions, len(masses)),
        settings.weights,
        settings.cutoffs,
    )
    for number, library in enumerate(libraries):
        spectra = [entry.spectrum for entry in library.entries]
        index = LibraryIndex(spectra, covered, settings.score, rule)
        expectation = None
        if settings.use_retention:
            expectation, note = _learn(features, library.entries, index, settings)
            notes.append(f"{library.name}: {note}")
        for row, feature in enumerate(features):
            progress(number * len(features) + row, len(libraries) * len(features))
            if feature.spectrum:
                deviations = expectation.deviations(row) if expectation else None
                hits[row] += _search(feature.spectrum, library, index, deviations, settings)
    kept = max(settings.hits, 5)  # naming needs alternatives, however few are shown
    hits = [sorted(found, key=lambda hit: -hit.score)[:kept] for found in hits]
    named = _choose_names(features, hits, settings.min_score)
    shown = [
        [h for n, h in enumerate(found) if n < settings.hits or h.confidence] for found in named
    ]
    return _with_match_factors(features, shown, covered), notes


def _search(
    spectrum: Spectrum,
    library: NamedLibrary,
    index: LibraryIndex,
    deviations: Floats | None,
    settings: SearchSettings,
) -> list[Hit]:
    factor = np.ones(len(library.entries))
    if deviations is not None:
        penalty = MOST_PENALTY * deviations**2 / (deviations**2 + HALF_PENALTY_DEVIATIONS**2)
        factor = np.where(np.isnan(deviations), NO_RETENTION_FACTOR, 1 - penalty)
    best, scores = index.search(
        spectrum, max(settings.hits, 5), min(LEAST_HIT, settings.min_score), factor
    )
    return [
        Hit(
            entry=library.entries[entry],
            library=library.name,
            score=score,
            spectral=float(score / factor[entry]),
            forward=0.0,
            reverse=0.0,
            retention_deviation=None
            if deviations is None or np.isnan(deviations[entry])
            else float(deviations[entry]),
        )
        for entry, score in zip(best.tolist(), scores.tolist(), strict=True)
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


def _retention_of(items: Sequence[Feature] | Sequence[LibraryEntry]) -> tuple[Floats, bool]:
    """Indices if any has one, and otherwise times; and whether they are indices."""
    indices = np.array([item.ri for item in items], float)
    if np.isfinite(indices).any():
        return indices, True
    return np.array([item.rt_seconds for item in items], float), False


def _learn(
    features: Sequence[Feature],
    entries: Sequence[LibraryEntry],
    index: LibraryIndex,
    settings: SearchSettings,
) -> tuple[_Expectation | None, str]:
    (observed, study_indexed), (listed, library_indexed) = (
        _retention_of(features),
        _retention_of(entries),
    )
    if not np.isfinite(listed).any():
        return None, f"it gives no retention. {SPECTRA_ALONE}"
    rows, matched = _sure_matches(features, index, np.isfinite(observed), np.isfinite(listed))
    unit = "index units" if study_indexed else "s"
    if relation := learn_relation(listed[matched], observed[rows]):
        span = float(np.ptp(observed[rows]))
        usual = max(OTHER_PHASE_SCATTER * span, 2 * USUAL_RI_DEVIATION * study_indexed)
        if relation.scatter > usual or relation.slope <= 0:
            return None, (
                f"its retention scatters by {relation.scatter:.0f} {unit} against this study's, so "
                f"it is probably from another column phase. {SPECTRA_ALONE}"
            )
        relation = replace(relation, scatter=max(relation.scatter, LEAST_SCATTER * span, 1e-6))
        note = (
            f"{relation.matches} sure matches predict retention to {relation.scatter:.1f} {unit}."
        )
        if study_indexed and library_indexed and abs(relation.slope - 1) < 0.2:
            shift = np.median(observed[rows] - listed[matched])
            note += f" This study's indices differ from its own by {shift:+.0f}."
    elif (
        study_indexed
        and library_indexed
        and _agree(listed, observed, listed[matched] - observed[rows])
    ):
        on_fiehn_scale = np.nanmedian(listed) >= FIEHN_FROM
        relation = Relation(0.0, 1.0, USUAL_RI_DEVIATION * (FIEHN_UNITS if on_fiehn_scale else 1))
        note = "too few sure matches to learn from, so its indices are taken as they are."
    else:
        return (
            None,
            f"too few sure matches to relate its retention to this study's. {SPECTRA_ALONE}",
        )
    expected = relation.expected(listed)
    # Laboratories differ most for late compounds, which elute where their oven programs differ.
    lateness = np.clip(expected / np.nanmedian(observed[rows] if rows else observed), 1, 2)
    scatter = relation.scatter * lateness**2
    if settings.ri_deviation and study_indexed:
        scatter = np.full(len(entries), settings.ri_deviation)
    return _Expectation(observed, expected, scatter), note


def _agree(listed: Floats, observed: Floats, gaps: Floats) -> bool:
    """Whether two sets of indices are on one scale, as far as a few matches can tell."""
    size = float(np.nanmedian(listed))
    same_scale = 0.1 < size / np.nanmedian(observed) < 10
    return bool(
        same_scale and (len(gaps) < 3 or np.median(np.abs(gaps)) < OTHER_PHASE_SCATTER * size)
    )


def _sure_matches(
    features: Sequence[Feature], index: LibraryIndex, placed: np.ndarray, listed: np.ndarray
) -> tuple[list[int], list[int]]:
    """The better half of the best matches by spectrum alone, with each entry once."""
    best: dict[int, tuple[float, int]] = {}
    for row, feature in enumerate(features):
        if feature.spectrum and placed[row]:
            for entry, score in zip(
                *index.search(feature.spectrum, 1, SURE_SPECTRUM, listed * 1.0), strict=True
            ):
                best[int(entry)] = max(best.get(int(entry), (0.0, row)), (score, row))
    ranked = sorted(best, key=lambda entry: -best[entry][0])[: max(len(best) // 2, 12)]
    return [best[entry][1] for entry in ranked], ranked


def _same_compound(a: LibraryEntry, b: LibraryEntry) -> bool:
    """An ordinary column does not separate enantiomers, so D and L do not tell two names apart."""
    names = {_HANDEDNESS.sub("", entry.name).casefold() for entry in (a, b)}
    return len(names) == 1 or (a.inchikey is not None and a.inchikey == b.inchikey)


def _choose_names(
    features: Sequence[Feature], hits: list[list[Hit]], least: float
) -> list[list[Hit]]:
    """Give each entry to one feature at most, so that the scores above `least` sum highest."""
    options = [
        (row, hit)
        for row, found in enumerate(hits)
        for hit in found
        if hit.score >= least
        and (len(features[row].spectrum or ()) >= LEAST_IONS or hit.retention_deviation is not None)
    ]
    columns = {key: n for n, key in enumerate(dict.fromkeys(id(hit.entry) for _, hit in options))}
    gain = np.zeros((len(hits), len(columns)))
    for row, hit in options:
        gain[row, columns[id(hit.entry)]] = (hit.score - least) ** 2 + 1e-9
    chosen = {
        int(row): next(hit for hit in hits[row] if columns.get(id(hit.entry)) == column)
        for row, column in zip(*linear_sum_assignment(gain, maximize=True), strict=True)
        if gain[row, column] > 0
    }
    taken = {id(hit.entry): hit.score for hit in chosen.values()}
    return [
        _judged(found, chosen[row], taken) if row in chosen else found
        for row, found in enumerate(hits)
    ]


def _judged(found: list[Hit], chosen: Hit, taken: dict[int, float]) -> list[Hit]:
    """An entry that fits another feature better is no rival here."""
    close = [hit for hit in found if hit.score > chosen.score - RIVAL_MARGIN]
    same = [hit for hit in close if _same_compound(hit.entry, chosen.entry)]
    rivals = [hit for hit in close if hit not in same and taken.get(id(hit.entry), 0) <= hit.score]
    key = next((hit.entry.inchikey for hit in (chosen, *same) if hit.entry.inchikey), None)
    checked = chosen.retention_deviation is not None and abs(chosen.retention_deviation) < 3
    confidence = Confidence.LOW
    if chosen.score >= HIGH_SCORE and checked and not rivals:
        confidence = Confidence.HIGH
    elif chosen.score >= (MEDIUM_SCORE if checked and not rivals else HIGH_SCORE):
        confidence = Confidence.MEDIUM
    named = replace(chosen, entry=replace(chosen.entry, inchikey=key), confidence=confidence)
    return [named if hit is chosen else replace(hit, rival=hit in rivals) for hit in found]
