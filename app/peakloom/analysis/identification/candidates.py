"""From a feature's matches to the compounds that it may be, and the terms that weigh each."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np

from peakloom.analysis.identification.compounds import group_compounds, skeleton
from peakloom.analysis.identification.evidence import CLUES, FAINT
from peakloom.analysis.identification.shortlist import Match
from peakloom.model import Spectrum
from peakloom.model.arrays import Floats

MARGINS = ("margin", "formula_margin")
TERMS = (
    *CLUES,
    *MARGINS,  # over the best other compound, and over the best of another formula
    "shortfall",
    "replicates",  # how well they agree with the best of them; their number is no evidence
    "ions",  # the feature's strength, by how many it shows
    "depth",  # and by how faint a one
    "constant",
)
LIKENESS = [CLUES.index("weighted"), CLUES.index("local")]
# That a small library has no close rival is no evidence for its one match. So a margin is limited,
# and is taken over a rival no worse than a general library holds for most spectra.
MOST_MARGIN, USUAL_RIVAL = 1.0, 0.8
LIKENESS_ODDS = 3.0  # roughly what a unit of likeness adds to the log odds, to set it by retention


@dataclass(frozen=True, eq=False)
class Candidates:
    """Each compound's best match, and its row of `TERMS`."""

    matches: Sequence[Match]
    terms: Floats


def family(match: Match) -> Hashable:
    """Equal for isomers. Without a formula, the apparent molecular mass has to serve."""
    return match.formula.text if match.formula else match.molecular_mass


def candidates_of(spectrum: Spectrum | None, matches: Sequence[Match]) -> Candidates:
    if not (spectrum and matches):
        return Candidates((), np.empty((0, len(TERMS))))
    clues = np.array([match.clues for match in matches])
    likeness = clues[:, LIKENESS].mean(axis=1)
    merit = LIKENESS_ODDS * likeness + [match.retention_odds[0] for match in matches]
    order = np.argsort(-merit, kind="stable")
    groups = [order[group] for group in group_compounds([matches[n].entry for n in order])]
    best = [int(group[0]) for group in groups]
    families = [family(matches[n]) for n in best]
    heights = spectrum.intensity[spectrum.intensity > 0] / spectrum.intensity.max()
    own = np.log((heights >= FAINT).sum()), -np.log(max(heights.min(), FAINT)), 1.0
    terms = np.column_stack(
        [
            clues[best],
            margins(likeness[best], [skeleton(matches[n].entry) or n for n in best]),
            margins(likeness[best], families),
            _shortfalls(likeness[best], families),
            [likeness[group].mean() - likeness[group].max() for group in groups],
            np.tile(own, (len(best), 1)),
        ]
    )
    return Candidates([matches[n] for n in best], terms)


def margins(likeness: Floats, kinds: Sequence[Hashable]) -> Floats:
    """By how much each leads the best of another kind; 0 if it does not."""
    numbers: dict[Hashable, int] = {}
    kind = np.array([numbers.setdefault(k, len(numbers)) for k in kinds])
    others = np.where(kind[:, None] != kind, likeness, 0).max(axis=1).clip(min=USUAL_RIVAL)
    lead: Floats = np.clip(likeness - others, 0, MOST_MARGIN)
    return lead


def _shortfalls(likeness: Floats, families: Sequence[Hashable]) -> Floats:
    """By how much the best of each one's formula trails the best of all."""
    tops: dict[Hashable, float] = {}
    for kind, value in zip(families, likeness.tolist(), strict=True):
        tops[kind] = max(tops.get(kind, value), value)
    shortfalls: Floats = np.array([tops[kind] for kind in families]) - max(
        likeness.max(), USUAL_RIVAL
    )
    return shortfalls
