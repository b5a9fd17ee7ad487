"""Choosing each feature's name from its hits, and saying how far it can be trusted."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import linear_sum_assignment

from peakloom.analysis.identification.compounds import peak_of
from peakloom.analysis.identification.formulas import Formula
from peakloom.analysis.identification.probability import Belief
from peakloom.analysis.settings import SearchSettings
from peakloom.model import Confidence, Hit

SURE_COMPOUND = 0.9
SURE = 0.75  # most such names are near 1, so about 1 in 30 of them has the wrong formula
RIVAL_SHARE = 0.25  # of the name's probability
LEAST_SHOWN_PROBABILITY = 0.05  # such a hit is shown whatever its score
TIE = 1e-9
LEAST_IONS = 3  # fewer match too many compounds, unless retention agrees too


def with_belief(
    hits: Sequence[Hit], belief: Belief, formulas: Sequence[Formula | None]
) -> list[Hit]:
    """The hits with their probabilities, the likeliest first."""
    shares = zip(
        belief.compound.tolist(), belief.formula.tolist(), belief.series.tolist(), strict=True
    )
    judged = []
    for hit, formula, (own, of_formula, of_series) in zip(hits, formulas, shares, strict=True):
        sure_of = None
        if own >= SURE_COMPOUND:
            sure_of = "compound"
        elif of_formula >= SURE:
            sure_of = f"formula {formula.text}" if formula else "class: its look-alikes"
        elif formula and of_series >= SURE:
            sure_of = f"class {formula.series}"
        judged.append(
            replace(hit, probability=own, formula_probability=of_formula, sure_of=sure_of)
        )
    return sorted(judged, key=lambda hit: (-_chance(hit), -hit.score))


def choose_names(
    hits: Sequence[Sequence[Hit]], ions: Sequence[int], settings: SearchSettings
) -> list[list[Hit]]:
    """Give each peak of a compound to one feature at most, so that most names are right.

    `ions` counts each feature's. It keeps `settings.hits` of them, and always its name.
    """
    options = [
        (row, hit)
        for row, found in enumerate(hits)
        for hit in found
        if hit.score >= settings.min_score
        and _is_likely(hit, found[0], settings.min_probability)
        and (ions[row] >= LEAST_IONS or hit.retention_deviation is not None)
    ]
    columns: dict[Hashable, int] = {}
    placed = {
        (row, columns.setdefault(peak_of(hit.entry), len(columns))): hit
        for row, hit in reversed(options)
    }
    gain = np.zeros((len(hits), len(columns)))
    for (row, column), hit in placed.items():
        # Squared, so that no sure name yields to two doubtful ones. A tie goes to the first hit.
        gain[row, column] = _chance(hit) ** 2 + TIE / (1 + hits[row].index(hit))
    chosen = {
        int(row): placed[row, column]
        for row, column in zip(*linear_sum_assignment(gain, maximize=True), strict=True)
        if (row, column) in placed
    }
    named = (_judged(found, chosen.get(row)) for row, found in enumerate(hits))
    return [
        [h for n, h in enumerate(found) if n < settings.hits or h.confidence] for found in named
    ]


def _chance(hit: Hit) -> float:
    return hit.probability or 0.0


def _is_likely(hit: Hit, first: Hit, least: float) -> bool:
    """Among many isomers none is likely, yet the first of them tells the formula."""
    return _chance(hit) >= least or (
        hit is first and (hit.formula_probability or 0) >= max(SURE, least)
    )


def _judged(found: Sequence[Hit], chosen: Hit | None) -> list[Hit]:
    if chosen is None:
        return list(found)
    confidence = Confidence.LOW
    if _chance(chosen) >= SURE_COMPOUND:
        confidence = Confidence.HIGH
    elif (chosen.formula_probability or 0) >= SURE:
        confidence = Confidence.MEDIUM
    return [
        replace(hit, confidence=confidence)
        if hit is chosen
        else replace(hit, rival=_chance(hit) >= RIVAL_SHARE * _chance(chosen))
        for hit in found
    ]
