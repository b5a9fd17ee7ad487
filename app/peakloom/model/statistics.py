"""What is derived from a table's areas. The raw areas stay in the table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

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

    With three groups or more, `anova_p` and `anova_q` test whether any of them differ. `hidden`
    marks the features that the settings leave out of totals, tests and components, if they do.
    """

    area: Floats
    steps: tuple[str, ...]
    cv: Mapping[str, Floats]
    qc_cv: Floats
    blank_ratio: Floats
    components: PrincipalComponents | None
    contrasts: tuple[Contrast, ...]
    anova_p: Floats | None = None
    anova_q: Floats | None = None
    hidden: NDArray[np.bool_] | None = None
