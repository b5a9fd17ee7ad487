"""A feature's likeliest entries in one library, with the evidence for each."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from peakloom.analysis.identification.catalogue import Catalogue
from peakloom.analysis.identification.evidence import spectral_clues
from peakloom.analysis.identification.formulas import CLUSTER, Formula, parse_formula
from peakloom.analysis.settings import SearchSettings
from peakloom.model import LibraryEntry, Spectrum
from peakloom.model.arrays import Floats
from peakloom.numerics.library_index import LibraryIndex, Shortlister
from peakloom.numerics.similarity import Correlating

SHORTLIST = 40  # entries; enough for the right compound, its replicates and its rivals
LEAST_HIT = 0.4  # a lower score is not worth showing
MOST_PENALTY = 0.45  # of the score, for an entry that elutes far away
HALF_PENALTY_DEVIATIONS = 4.0
NO_RETENTION_FACTOR = 0.9  # an entry that cannot be checked scores below one that passes


@dataclass(frozen=True, eq=False, kw_only=True)
class Match:
    """One entry beside one feature.

    `retention_odds` are the logs of the factors by which retention favours the entry's compound,
    and an isomer of it.
    """

    entry: LibraryEntry
    library: str
    formula: Formula | None
    molecular_mass: int
    clues: Floats
    score: float
    spectral: float
    retention_deviation: float | None = None
    retention_odds: tuple[float, float] = (0.0, 0.0)


class Searcher:
    """`covered` marks the masses to compare, and `usable` the entries that may match."""

    def __init__(
        self, library: Catalogue, covered: np.ndarray, usable: np.ndarray, settings: SearchSettings
    ) -> None:
        self.library, self.usable = library, usable
        self._covered, self._settings = covered, settings
        rule = Correlating(
            min(settings.max_ions, len(covered)),
            min(settings.min_ions, len(covered)),
            settings.weights,
            settings.cutoffs,
        )
        self.index = LibraryIndex(library.spectra, covered, settings.score, rule)
        self._nist = (
            self.index
            if settings.score == "nist"
            else LibraryIndex(library.spectra, covered, "nist")
        )
        self._shortlister = Shortlister(library.spectra, covered)

    def matches(self, spectrum: Spectrum, deviations: Floats | None = None) -> list[Match]:
        """`deviations` say how far from each entry's place the feature elutes."""
        settings, factor = self._settings, self.usable * 1.0
        if deviations is not None:
            penalty = MOST_PENALTY * deviations**2 / (deviations**2 + HALF_PENALTY_DEVIATIONS**2)
            factor *= np.where(np.isnan(deviations), NO_RETENTION_FACTOR, 1 - penalty)
        query = self._shortlister.query(spectrum)
        chosen = self._shortlister.nearest(query, max(SHORTLIST, 2 * settings.hits), factor)
        if settings.score != "nist":  # a reverse search, for one, finds what a cosine would miss
            best, _ = self.index.search(spectrum, settings.hits, LEAST_HIT, factor)
            chosen = np.concatenate([chosen, best])
        if not len(chosen := np.unique(chosen)):
            return []
        entries = [self.library.entries[number] for number in chosen.tolist()]
        formulas = [parse_formula(entry.formula) for entry in entries]
        heights = self._shortlister.heights(chosen)
        end = np.flatnonzero(query + heights.sum(axis=0)).max(initial=0) + CLUSTER
        clues, masses = spectral_clues(
            query[:end],
            heights[:, :end],
            self._shortlister.starts[chosen],
            self._covered,
            formulas,
            self._nist.scores(spectrum, chosen),
        )
        spectral = self.index.scores(spectrum, chosen)
        away = np.full(len(chosen), np.nan) if deviations is None else deviations[chosen]
        return [
            Match(
                entry=entries[n],
                library=self.library.name,
                formula=formulas[n],
                molecular_mass=int(masses[n]),
                clues=clues[n],
                score=float(spectral[n] * factor[chosen[n]]),
                spectral=float(spectral[n]),
                retention_deviation=None if np.isnan(away[n]) else float(away[n]),
            )
            for n in range(len(chosen))
        ]
