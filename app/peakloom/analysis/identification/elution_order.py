"""Learning the order of elution from the sure names, for entries that list no retention."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from peakloom.analysis.identification.probability import retention_log_odds
from peakloom.analysis.identification.shortlist import Match
from peakloom.analysis.identification.structures import Estimate, estimate_index
from peakloom.numerics.retention_relation import Relation, learn_relation

POLARITIES = (0.0, 0.25, 0.5, 1.0)  # from a methyl silicone to a wax
LEAST_NAMES = 8
BY_CHANCE = 0.001  # an order that shuffled times would show more often than this is not believed
# In index units:
LEAST_SCATTER = 40.0  # the estimates are no better, however well a few names agree
LOOK_ALIKES = 250.0  # how far apart compounds of like spectra elute
ISOMERS = 60.0
EXTRAPOLATION = 0.3  # the error for each unit beyond the sure names, where the oven may do anything


@dataclass(frozen=True)
class ElutionOrder:
    """`relation` gives the estimated index of what elutes at a time."""

    relation: Relation
    polarity: float
    first_seconds: float
    last_seconds: float

    def weighed(self, seconds: float, matches: Sequence[Match]) -> list[Match]:
        """With odds for those matches that retention has not judged yet."""
        within = min(max(seconds, self.first_seconds), self.last_seconds)
        here, nearest = self.relation.expected(np.array([seconds, within])).tolist()
        scatter = np.hypot(
            max(self.relation.scatter, LEAST_SCATTER), EXTRAPOLATION * (here - nearest)
        )
        weighed = []
        for match in matches:
            if match.retention_deviation is None and (estimate := estimate_of(match)):
                gap = estimate.plain + self.polarity * estimate.polar - here
                own = float(np.hypot(scatter, estimate.error))
                chance = float(np.hypot(own, LOOK_ALIKES))
                itself = retention_log_odds(gap, own, chance)
                isomer = retention_log_odds(gap, float(np.hypot(own, ISOMERS)), chance)
                match = replace(match, retention_odds=(itself, isomer))
            weighed.append(match)
        return weighed


def estimate_of(match: Match) -> Estimate | None:
    """None where the formula is not that of what was injected."""
    if not match.formula or match.formula.mass != match.molecular_mass:
        return None
    attributes = match.entry.attributes
    return estimate_index(match.formula, attributes.get("SMILES") or attributes.get("smiles"))


def learn_order(sure: Sequence[tuple[float, Match]]) -> ElutionOrder | None:
    """From the times and matches of sure names. None if they show no order."""
    known = [(at, e.plain, e.polar) for at, match in sure if (e := estimate_of(match))]
    if len(known) < LEAST_NAMES:
        return None
    from scipy.stats import kendalltau  # it is slow to load

    seconds, plain, polar = np.array(known).T
    orders = []
    for polarity in POLARITIES:
        indices = plain + polarity * polar
        relation = learn_relation(seconds, indices)
        if relation and relation.slope > 0 and kendalltau(seconds, indices).pvalue < BY_CHANCE:
            orders.append(ElutionOrder(relation, polarity, seconds.min(), seconds.max()))
    return min(
        orders, key=lambda order: order.relation.scatter / order.relation.slope, default=None
    )
