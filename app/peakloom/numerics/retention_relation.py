"""Learning, from sure matches, where a library's compounds elute in a study."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from peakloom.model.arrays import Floats

LEAST_MATCHES = 6
MATCHES_FOR_A_KNOT = 8
MOST_MATCHES = 400  # the slopes of all pairs are taken
MAD_TO_DEVIATION = 1.4826


@dataclass(frozen=True, eq=False)
class Relation:
    """The study's retention is `offset + slope * library + bend(library)`, within `scatter`."""

    offset: float
    slope: float
    scatter: float
    matches: int = 0
    knots: tuple[float, ...] = (0.0,)
    bends: tuple[float, ...] = (0.0,)

    def expected(self, library: Floats) -> Floats:
        return self.offset + self.slope * library + np.interp(library, self.knots, self.bends)


def learn_relation(library: Floats, study: Floats) -> Relation | None:
    """Siegel's repeated-median line, bent by local medians. Up to half the matches may be wrong."""
    if len(np.unique(library)) < LEAST_MATCHES:
        return None
    order = np.argsort(library, kind="stable")
    order = order[np.unique(np.linspace(0, len(order) - 1, MOST_MATCHES).astype(int))]
    x, y = library[order], study[order]
    run = x[:, None] - x
    slopes = (y[:, None] - y) / np.where(run == 0, np.nan, run)
    slope = float(np.median(np.nanmedian(slopes, axis=1)))
    offset = float(np.median(y - slope * x))
    residual = y - offset - slope * x
    parts = np.array_split(np.arange(len(x)), max(len(x) // MATCHES_FOR_A_KNOT, 1))
    knots = tuple(float(np.median(x[part])) for part in parts)
    bends = tuple(float(np.median(residual[part])) for part in parts)
    left = np.abs(residual - np.interp(x, knots, bends))
    freedom = np.sqrt(len(x) / (len(x) - len(parts) - 1))
    return Relation(
        offset, slope, float(MAD_TO_DEVIATION * np.median(left) * freedom), len(x), knots, bends
    )
