"""Searching many spectra quickly, with the same answer as scoring every one.

An inverted index gives each entry's dot product with the query, which bounds its score from above.
Only entries whose bound reaches the best scores so far are scored in full.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from peakloom.kernels.compiler import kernel
from peakloom.model import Spectrum
from peakloom.numerics import similarity
from peakloom.numerics.joined_spectra import JoinedSpectra
from peakloom.numerics.masses import nominal_mass
from peakloom.numerics.similarity import (
    CORRELATIONS,
    COSINE,
    NIST,
    NIST_REVERSE,
    Array,
    Correlating,
)

FIRST_BATCH = 64
LEAST_COVERED = 0.15  # a spectrum cannot be recognised from a smaller share of its signal
ROUNDING = 1e-4  # bounds are summed in single precision
WEIGHTED = len(similarity.SCORES)  # the shortlist's kind of score, which is no user's choice
MANY_IONS = 20
USUAL_START = 50  # most scans begin by this mass
LATEST_START = 90  # those of silyl derivatives may begin above the reagent's ions


class LibraryIndex:
    """`covered[mass]` says which nominal masses the study's instrument recorded.

    Spectra are compared on those, from the entry's lowest mass up to the library's highest.
    """

    def __init__(
        self,
        spectra: Sequence[Spectrum] | JoinedSpectra,
        covered: Array,
        score: str,
        rule: Correlating | None = None,
    ) -> None:
        self._rule = rule or Correlating()
        self._kind = similarity.SCORES[score]
        self._size = len(spectra)
        joined = spectra if isinstance(spectra, JoinedSpectra) else JoinedSpectra.of(spectra)
        masses = nominal_mass(joined.mz)
        self._covered = covered & (np.arange(len(covered)) <= masses.max(initial=0))
        self._offsets, self._masses, self._heights, self._low = self._prepare(
            joined.offsets, masses, np.require(joined.intensity, float, "W")
        )

    @cached_property
    def _postings(self) -> tuple[Array, Array, Array]:
        """Made on the first search, since scoring chosen entries needs none."""
        postings: tuple[Array, Array, Array] = _invert(
            self._kind, self._offsets, self._masses, self._heights, len(self._covered)
        )
        return postings

    def _prepare(
        self, offsets: Array, masses: Array, intensity: Array
    ) -> tuple[Array, Array, Array, Array]:
        most = self._rule.max_ions if self._kind == CORRELATIONS else len(self._covered)
        whole = self._kind in (NIST, NIST_REVERSE)
        prepared: tuple[Array, Array, Array, Array] = _condense(
            offsets, masses, intensity, self._covered, most, whole
        )
        return prepared

    def _query(self, spectrum: Spectrum) -> tuple[Array, Array]:
        ends = np.array([0, len(spectrum)])
        _, ions, heights, _ = self._prepare(
            ends, nominal_mass(spectrum.mz), np.array(spectrum.intensity)
        )
        query = np.zeros(len(self._covered))
        query[ions] = heights
        return query, ions

    def scores(self, spectrum: Spectrum, chosen: Array) -> Array:
        """The score of each chosen entry."""
        return self._score(*self._query(spectrum), chosen)

    def _score(self, query: Array, ions: Array, chosen: Array) -> Array:
        entries = self._offsets, self._masses, self._heights, self._low
        scores: Array = similarity.score_entries(
            self._kind, query, ions, *entries, chosen, self._rule
        )
        return scores

    def search(
        self, spectrum: Spectrum, count: int, least: float, factor: Array | None = None
    ) -> tuple[Array, Array]:
        """The best entries that reach `least`, and their scores, each times its `factor`."""
        query, ions = self._query(spectrum)
        bound = _bounds(self._kind, query, ions, *self._postings, self._low, self._rule)
        factor = np.ones(self._size) if factor is None else factor
        bound = bound * factor
        waiting = np.flatnonzero(bound >= max(least, ROUNDING))
        best, scores, batch = np.empty(0, np.int64), np.empty(0), FIRST_BATCH
        while len(waiting):
            split = np.argpartition(-bound[waiting], min(batch, len(waiting) - 1))
            chosen, waiting = waiting[split[:batch]], waiting[split[batch:]]
            best = np.concatenate([best, chosen])
            scores = np.concatenate([scores, self._score(query, ions, chosen) * factor[chosen]])
            order = np.lexsort((best, -scores))[:count]
            best, scores, batch = best[order], scores[order], 4 * batch
            if len(best) == count:
                waiting = waiting[bound[waiting] >= scores[-1]]
        reached = (scores >= least) & (scores > 0)
        return best[reached], scores[reached]


class Shortlister:
    """Finds the entries most like a spectrum, by the cosine of root intensities times mass.

    An entry's lowest ion shows where its scan began only if it has many ions. So one of two
    heavy ions is compared with the whole spectrum, and not with a sliver of it.
    """

    def __init__(self, spectra: JoinedSpectra, covered: Array) -> None:
        self._covered = covered
        intensity = np.require(spectra.intensity, float, "W")
        self._offsets, self._masses, self._heights, low = _condense(
            spectra.offsets, nominal_mass(spectra.mz), intensity, covered, len(covered), False
        )
        latest = np.where(np.diff(spectra.offsets) >= MANY_IONS, LATEST_START, USUAL_START)
        self.starts = np.minimum(low, latest).astype(np.int32)
        self._postings = _invert(WEIGHTED, self._offsets, self._masses, self._heights, len(covered))

    def query(self, spectrum: Spectrum) -> Array:
        """Its heights by nominal mass."""
        ions = np.array([0, len(spectrum)]), nominal_mass(spectrum.mz), np.array(spectrum.intensity)
        _, masses, heights, _ = _condense(*ions, self._covered, len(self._covered), False)
        return np.bincount(masses, heights, len(self._covered)).astype(float)

    def nearest(self, query: Array, count: int, factor: Array) -> Array:
        """The entries whose cosine times `factor` is highest, and above 0."""
        ions = np.flatnonzero(query).astype(np.int32)
        cosines = _bounds(WEIGHTED, query, ions, *self._postings, self.starts, Correlating())
        cosines *= factor
        best = (
            np.argpartition(-cosines, count)[:count]
            if count < len(factor)
            else np.arange(len(factor))
        )
        found: Array = best[cosines[best] > 0]
        return found

    def heights(self, chosen: Array) -> Array:
        """A row for each chosen entry, like `query`."""
        rows = np.zeros((len(chosen), len(self._covered)))
        for row, entry in zip(rows, chosen.tolist(), strict=True):
            own = slice(self._offsets[entry], self._offsets[entry + 1])
            row[self._masses[own]] = self._heights[own]
        return rows


@kernel()
def _condense(
    offsets: Array, masses: Array, intensity: Array, covered: Array, most: int, whole: bool
) -> tuple[Array, Array, Array, Array]:
    """Spectra on the covered masses, with a base peak of 999, and each one's lowest mass."""
    ends, low = np.zeros(len(offsets), np.int64), np.zeros(len(offsets) - 1, np.int32)
    kept, heights = np.empty(len(masses), np.int32), np.empty(len(masses), np.float32)
    count = 0
    for entry in range(len(low)):
        start, top, inside, total = count, 0.0, 0.0, 0.0
        for point in range(offsets[entry], offsets[entry + 1]):
            mass = masses[point]
            total += max(intensity[point], 0.0)
            if intensity[point] > 0 and low[entry] == 0:
                low[entry] = mass
            if intensity[point] > 0 and 0 < mass < len(covered) and covered[mass]:
                if count == start or kept[count - 1] != mass:
                    kept[count], heights[count] = mass, 0
                    count += 1
                heights[count - 1] += intensity[point]
                top, inside = max(top, heights[count - 1]), inside + intensity[point]
        if inside < LEAST_COVERED * total:
            count = start
        least = np.sort(heights[start:count])[-most] if count - start > most else 0.0
        end, count = count, start
        for point in range(start, end):
            height = heights[point] * 999 / top
            height = np.floor(height + 0.5) if whole else height
            if height > 0 and heights[point] >= least:
                kept[count], heights[count] = kept[point], height
                count += 1
        ends[entry + 1] = count
    return ends, kept[:count], heights[:count], low


@kernel()
def _weight(kind: int, mass: int, height: float) -> float:
    if kind == WEIGHTED:
        return float(np.sqrt(height) * mass)
    return float(
        height if kind == CORRELATIONS else np.sqrt(height * (1 if kind == COSINE else mass))
    )


@kernel()
def _surely_counted(kind: int, height: float) -> bool:
    """The match factor may pass over an ion of height 1, so a bound must not count on it."""
    return height > 1 or kind in (COSINE, CORRELATIONS, WEIGHTED)


@kernel()
def _invert(
    kind: int, offsets: Array, masses: Array, heights: Array, slots: int
) -> tuple[Array, Array, Array]:
    """For each mass, the entries that have it and its weight in each, at unit length."""
    starts = np.zeros(slots + 1, np.int64)
    for mass in masses:
        starts[mass + 1] += 1
    starts = np.cumsum(starts)
    filled = starts.copy()
    entries, weights = np.empty(len(masses), np.uint32), np.empty(len(masses), np.float32)
    for entry in range(len(offsets) - 1):
        norm = 1e-30
        for n in range(offsets[entry], offsets[entry + 1]):
            norm += _weight(kind, masses[n], heights[n]) ** 2 * _surely_counted(kind, heights[n])
        for n in range(offsets[entry], offsets[entry + 1]):
            entries[filled[masses[n]]] = entry
            weights[filled[masses[n]]] = _weight(kind, masses[n], heights[n]) / np.sqrt(norm)
            filled[masses[n]] += 1
    return starts, entries, weights


@kernel()
def _bounds(
    kind: int,
    query: Array,
    ions: Array,
    starts: Array,
    entries: Array,
    weights: Array,
    low: Array,
    rule: Correlating,
) -> Array:
    cross, shared = np.zeros(len(low), np.float32), np.zeros(len(low), np.float32)
    norm_from = np.zeros(len(query) + 1)
    for mass in ions:
        weight = np.float32(_weight(kind, mass, query[mass]))
        square = weight * weight * _surely_counted(kind, query[mass])
        norm_from[mass] = square
        owners, theirs = entries[starts[mass] : starts[mass + 1]], weights[starts[mass] :]
        for n in range(len(owners)):
            cross[owners[n]] += weight * theirs[n]
        if kind == NIST_REVERSE:
            for n in range(len(owners)):
                shared[owners[n]] += square
    for mass in range(len(query) - 1, -1, -1):
        norm_from[mass] += norm_from[mass + 1]
    bound = np.zeros(len(low))
    for entry in range(len(low)):
        if cross[entry] > 0:
            norm = shared[entry] if kind == NIST_REVERSE else norm_from[min(low[entry], len(query))]
            cosine = min(cross[entry] / np.sqrt(norm + 1e-30) + ROUNDING, 1.0)
            if kind in (COSINE, WEIGHTED):
                bound[entry] = cosine + ROUNDING
            elif kind != CORRELATIONS:
                bound[entry] = (cosine**2 + 1) / 2
            elif cosine >= rule.cutoffs[1]:
                bound[entry] = similarity.weighted(rule, 1.0, cosine, 1.0) + ROUNDING
    return bound
