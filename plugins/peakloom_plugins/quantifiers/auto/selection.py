"""Which rows of an alignment are compounds in their own right."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from peakloom import NO_PEAK, Peak
from peakloom_plugins.compiled import Array
from peakloom_plugins.quantifiers.auto.consensus import Consensus, interference

COMMON_SHARE = 0.25  # of the samples: a row found so often is believed, however faint
STRONG_SNR = 40.0  # and one so strong is believed, however rare
TWIN_COSINE = 0.85
TWIN_WIDTHS = 0.7
INSEPARABLE_WIDTHS = 0.15
RARE_PURITY = 0.5


def is_believable(peaks: Sequence[Peak], samples: int) -> bool:
    """Noise gives faint peaks, and seldom in one place twice."""
    if len(peaks) >= min(max(COMMON_SHARE * samples, 2), samples):
        return True
    return any(peak.quality.get("signal_to_noise", np.inf) >= STRONG_SNR for peak in peaks)


def merge_twins(rows: Consensus, members: Array) -> tuple[Array, Array]:
    """Which rows stay, and their members with those of their twins added."""
    members = members.copy()
    present = members != NO_PEAK
    support = present.sum(axis=1)
    roots = np.sqrt(rows.spectrum / rows.spectrum.sum(axis=1, keepdims=True))
    kept = np.zeros(len(members), bool)
    for row in np.lexsort((-rows.height, -support)):
        gap = np.abs(rows.rt - rows.rt[row]) / np.maximum(rows.width, rows.width[row])
        near = np.flatnonzero(kept & (gap < TWIN_WIDTHS))
        cosine = roots[near] @ roots[row]
        together = (present[near] & present[row]).sum(axis=1) / support[row]
        same = cosine > TWIN_COSINE
        same |= (gap[near] < INSEPARABLE_WIDTHS) & (cosine > 0.4)
        same |= (together < 0.3) & (cosine > 0.7)
        if same.any():
            twin = near[same][cosine[same].argmax()]
            members[twin] = np.where(members[twin] == NO_PEAK, members[row], members[twin])
        else:
            kept[row] = True
    return kept, members


def stands_alone(rows: Consensus, members: Array) -> Array:
    """False for a rare row that its neighbours' ions account for: a leftover of a poor fit."""
    support = (members != NO_PEAK).mean(axis=1)
    weighted = rows._replace(height=rows.height * np.minimum(support / COMMON_SHARE, 1))
    own, others = rows.spectrum * rows.height[:, None], interference(weighted)
    purity = (own**2 / (own + others + 1e-30)).sum(axis=1) / (own.sum(axis=1) + 1e-30)
    alone: Array = (support >= COMMON_SHARE) | (purity >= RARE_PURITY)
    return alone
