"""The paper's Table 1: how many features are seen in how many of a group's replicates."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from peakloom import NO_PEAK, Study

COUNTS_TOLD = 8


def count_features(study: Study, members: NDArray[np.integer]) -> dict[str, int]:
    """`features`, then `seen_in_N` with N falling. A row counts once for each group."""
    present = members[(members != NO_PEAK).any(axis=1)] != NO_PEAK
    groups = [sample.group for sample in study.samples]
    seen: Counter[int] = Counter()
    for group in set(groups):
        seen.update(present[:, [other == group for other in groups]].sum(axis=1).tolist())
    largest = max(Counter(groups).values(), default=0)
    return {"features": len(present)} | {f"seen_in_{n}": seen[n] for n in range(largest, -1, -1)}


def describe_counts(before: Mapping[str, int], after: Mapping[str, int]) -> str:
    features, *names = before
    changes = [
        f"{name.removeprefix('seen_in_')}: {before[name]} to {after[name]}" for name in names
    ]
    if len(changes) > COUNTS_TOLD:
        changes[COUNTS_TOLD // 2 : -COUNTS_TOLD // 2] = ["..."]
    return (
        f"{before[features]} features became {after[features]}. By the number of a group's "
        f"samples that have them, {'; '.join(changes)}."
    )
