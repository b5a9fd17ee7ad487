"""What is derived from a table's areas. The raw areas stay in the table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from peakloom.model.arrays import Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Contrast:
    """One group against another, for each feature: Welch's test and Benjamini and Hochberg's q."""

    group: str
    control: str
    log2_fold_change: Floats
    p: Floats
    q: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class PrincipalComponents:
    """`scores[sample, component]` for `samples`, and `loadings[feature, component]`."""

    samples: tuple[str, ...]
    scores: Floats
    loadings: Floats
    explained: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class Statistics:
    """Arrays follow the table's features and samples, with NaN where a value is unknown.

    `area` has been through the `steps`, which are sentences. `cv` is each feature's coefficient of
    variation within each group, and `qc_cv` within the QC samples. `blank_ratio` is its raw area in
    the samples over that in the blanks, and infinite if no blank has it.
    """

    area: Floats
    steps: tuple[str, ...]
    cv: Mapping[str, Floats]
    qc_cv: Floats
    blank_ratio: Floats
    components: PrincipalComponents | None
    contrasts: tuple[Contrast, ...]
