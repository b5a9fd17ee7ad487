"""Library matches."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from peakloom.model.references import LibraryEntry


class Confidence(StrEnum):
    """How far a feature's name can be trusted."""

    GIVEN = "given"  # by a person
    HIGH = "high"  # spectrum and retention agree, and no other compound comes close
    MEDIUM = "medium"
    LOW = "low"


@dataclass(frozen=True, eq=False, kw_only=True)
class Hit:
    """A library entry that matches a feature. Scores run from 0 to 1.

    `score` is `spectral` less a penalty for `retention_deviation`, which is in standard deviations
    from where the entry is expected. `forward` and `reverse` are NIST's match factors over 1000.
    `confidence` is set on the one hit that names the feature, if any does. `rival` marks another
    compound that fits about as well as that one.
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
