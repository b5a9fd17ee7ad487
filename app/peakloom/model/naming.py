"""Library matches."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from peakloom.model.references import LibraryEntry


class Confidence(StrEnum):
    """How far a feature's name can be trusted."""

    GIVEN = "given"  # by a person
    HIGH = "high"  # the compound is sure
    MEDIUM = "medium"  # its formula is, but it may be an isomer
    LOW = "low"


@dataclass(frozen=True, eq=False, kw_only=True)
class Hit:
    """A library entry that matches a feature. Scores run from 0 to 1.

    `score` is `spectral` less a penalty for `retention_deviation`, which is in standard deviations
    from where the entry is expected. `forward` and `reverse` are NIST's match factors over 1000.
    `confidence` is set on the one hit that names the feature, if any does. `rival` marks another
    compound that fits about as well as that one.

    `probability` is that of the feature being this compound, and `formula_probability` that of its
    being this one or an isomer. `sure_of` says in words how much is sure, such as "formula C10H16".
    Hits that were stored by an earlier release have none of the three.
    """

    entry: LibraryEntry
    library: str
    score: float
    spectral: float
    forward: float
    reverse: float
    retention_deviation: float | None = None
    confidence: Confidence | None = None
    rival: bool = False
    probability: float | None = None
    formula_probability: float | None = None
    sure_of: str | None = None
