"""Learning how the retention that a library lists relates to the study's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakloom.analysis.identification.probability import retention_log_odds
from peakloom.analysis.identification.shortlist import Match, Searcher
from peakloom.analysis.retention_indices import FIEHN_FROM
from peakloom.analysis.settings import SearchSettings
from peakloom.model import Feature
from peakloom.model.arrays import Floats
from peakloom.numerics.library_index import LibraryIndex
from peakloom.numerics.retention_relation import Relation, learn_relation

SURE_SPECTRUM = 0.6  # the least that a match needs to teach us about retention
USUAL_RI_DEVIATION = 15.0  # between laboratories, on columns of one phase
LEAST_SCATTER = 0.002  # of the matches' range: a few matches may agree better than the rest will
OTHER_PHASE_SCATTER = 0.03
FIEHN_UNITS = 400  # in one unit of the alkane scale, roughly
LOOK_ALIKE_SPREAD = 0.15  # of the run: how far apart compounds of like spectra elute
LOOK_ALIKE_DEVIATIONS = (2.0, 50.0)  # so that retention always counts, and never decides alone
NOT_USED = "That retention is not used."


@dataclass(frozen=True, eq=False)
class Expectation:
    """Where each entry should elute, on the scale on which `observed` gives the features."""

    observed: Floats
    expected: Floats
    scatter: Floats
    usual_scatter: float

    def deviations(self, feature: int) -> Floats:
        deviations: Floats = (self.observed[feature] - self.expected) / self.scatter
        return deviations

    def weighed(self, match: Match) -> Match:
        if (gap := match.retention_deviation) is None:
            return match
        spread = LOOK_ALIKE_SPREAD * (np.nanmax(self.observed) - np.nanmin(self.observed))
        chance = float(np.clip(spread / self.usual_scatter, *LOOK_ALIKE_DEVIATIONS))
        isomer = retention_log_odds(gap, float(np.sqrt(chance)), chance)
        return replace(match, retention_odds=(retention_log_odds(gap, 1, chance), isomer))


def _retention(indices: Floats, times: Floats) -> tuple[Floats, bool]:
    """Indices if there are any, and otherwise times; and whether they are indices."""
    return (indices, True) if np.isfinite(indices).any() else (times, False)


def learn_retention(
    features: Sequence[Feature], searcher: Searcher, settings: SearchSettings
) -> tuple[Expectation | None, str]:
    """Also a sentence on what was learned, or why nothing was."""
    library, index = searcher.library, searcher.index
    observed, study_indexed = _retention(
        np.array([f.ri for f in features], float), np.array([f.rt_seconds for f in features], float)
    )
    listed, library_indexed = _retention(
        *(np.where(searcher.usable, x, np.nan) for x in (library.ri, library.rt_seconds))
    )
    if not np.isfinite(listed).any():
        return None, "it gives no retention."
    rows, matched = _sure_matches(features, index, np.isfinite(observed), np.isfinite(listed))
    unit = "index units" if study_indexed else "s"
    if relation := learn_relation(listed[matched], observed[rows]):
        span = float(np.ptp(observed[rows]))
        usual = max(OTHER_PHASE_SCATTER * span, 2 * USUAL_RI_DEVIATION * study_indexed)
        if relation.scatter > usual or relation.slope <= 0:
            return None, (
                f"its retention scatters by {relation.scatter:.0f} {unit} against this study's, so "
                f"it is probably from another column phase. {NOT_USED}"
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
            f"too few sure matches to relate its retention to this study's. {NOT_USED}",
        )
    expected = relation.expected(listed)
    # Laboratories differ most for late compounds, which elute where their oven programs differ.
    lateness = np.clip(expected / np.nanmedian(observed[rows] if rows else observed), 1, 2)
    scatter = relation.scatter * lateness**2
    if settings.ri_deviation and study_indexed:
        scatter = np.full(len(listed), settings.ri_deviation)
    return Expectation(observed, expected, scatter, float(np.nanmedian(scatter))), note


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
