"""The flags of a target's value. Exports and scripts use their spellings, so those never change."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np


class Caution(StrEnum):
    AMBIGUOUS = "ambiguous"
    SHIFTED = "shifted"
    PEAK_NEARBY = "peak-nearby"
    SHAPE = "shape"
    OVERLAP = "overlap"
    UNSURE_BASELINE = "unsure-baseline"
    CUT = "cut"
    SATURATED = "saturated"
    OTHER_SIGNAL = "other-signal"
    QUALIFIER = "qualifier"
    WEAK_STANDARD = "weak-internal-standard"
    DOUBTFUL_STANDARD = "doubtful-internal-standard"
    BLANK = "dirty-blank"
    BELOW_LOD = "below-lod"
    BELOW_LOQ = "below-loq"
    BELOW_RANGE = "below-range"
    ABOVE_RANGE = "above-range"
    EXCLUDED = "excluded"
    INACCURATE = "inaccurate"
    POOR_CURVE = "poor-curve"
    FAILED_CHECK = "failed-check"
    OTHER_BATCH = "other-batch"
    INCOMPLETE_CLUSTER = "incomplete-cluster"
    INTERFERENCE = "interference"


MEANINGS = {
    Caution.AMBIGUOUS: "another peak fits the list about as well",
    Caution.SHIFTED: "the peak is not where the list or the other samples have it",
    Caution.PEAK_NEARBY: "a peak stands near the expected time, and was not taken",
    Caution.SHAPE: "the peak is much wider or narrower than usual, or mostly foot",
    Caution.OVERLAP: "a neighbour on the same ion is poorly parted from it",
    Caution.UNSURE_BASELINE: "the area hangs on a background that is steep, or cannot be seen",
    Caution.CUT: "the recording starts, pauses or ends within the peak",
    Caution.SATURATED: "the detector cut off its top",
    Caution.OTHER_SIGNAL: "it is from scans where most samples have SIM data, or the reverse",
    Caution.QUALIFIER: "a qualifier's ratio is off",
    Caution.WEAK_STANDARD: "the internal standard is absent, or under half of its usual area",
    Caution.DOUBTFUL_STANDARD: "the internal standard's peak is flagged, or over twice as large",
    Caution.BLANK: "a blank holds over a fifth of this area",
    Caution.BELOW_LOD: "below the limit of detection",
    Caution.BELOW_LOQ: "below the limit of quantification",
    Caution.BELOW_RANGE: "extrapolated below the lowest standard",
    Caution.ABOVE_RANGE: "extrapolated above the highest standard",
    Caution.EXCLUDED: "this standard was left out of the curve",
    Caution.INACCURATE: "this standard or check is far from its stated concentration",
    Caution.POOR_CURVE: "the curve misses its own standards, or rests on a saturated one",
    Caution.FAILED_CHECK: "over a third of the curve's checks are inaccurate",
    Caution.OTHER_BATCH: "its batch has no curve, so another's was used",
    Caution.INCOMPLETE_CLUSTER: "the method did not follow every mass of the cluster",
    Caution.INTERFERENCE: "the unlabelled controls seem labelled, or one mass peaks apart",
}


@dataclass(frozen=True, eq=False)
class Marks:
    """What is said of one target as its values are worked out. The first three go by sample.

    `doubts` become findings of the study, and `notes` only inform.
    """

    flags: list[list[str]]
    reasons: list[str | None]
    has_value: np.ndarray
    doubts: list[str]
    notes: list[str] = field(default_factory=list)

    def flag(self, caution: Caution, where: np.ndarray) -> None:
        for sample in np.flatnonzero(where).tolist():
            if caution not in self.flags[sample]:
                self.flags[sample].append(caution.value)

    def explain(self, where: np.ndarray, reason: str) -> None:
        for sample in np.flatnonzero(where).tolist():
            self.reasons[sample] = self.reasons[sample] or reason
