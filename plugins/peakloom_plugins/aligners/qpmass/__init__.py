"""The aligner of QPMASS (Duan et al. 2020, J. Chromatogr. A 1620, 460999)."""

from __future__ import annotations

from dataclasses import dataclass

from peakloom import MAX_MZ, Aligner, Alignment, Context, Need, Study, setting
from peakloom_plugins.single_signal import require_spectra_of_all

# At the cutoff, time alone then leaves a score of 0.88, and the paper's gap asks for 0.84. Any
# narrower, and D would part identical spectra that the cutoff is meant to allow.
TOLERANCE_IN_CUTOFFS = 2.0


@dataclass(frozen=True)
class IonSettings:
    """Which ions count, for the aligner and the quantifier alike."""

    mz_min: int = setting(50, minimum=0, maximum=MAX_MZ, help="Lowest mass in use (mZMin).")
    mz_max: int = setting(700, minimum=0, maximum=MAX_MZ, help="Highest mass in use (mZMax).")
    mz_threshold: float = setting(
        0.01,
        minimum=0,
        maximum=1,
        help="Ions below this share of a spectrum's strongest are not used (mzthreshold).",
    )

    def __post_init__(self) -> None:
        if self.mz_min > self.mz_max:
            raise ValueError(f"mz_min, {self.mz_min}, is above mz_max, {self.mz_max}")


@dataclass(frozen=True)
class Settings(IonSettings):
    gap: float = setting(
        0.08,
        minimum=0,
        maximum=1,
        help="Cost of an unmatched peak (G). A match needs a score above 1 - 2 x gap.",
    )
    cutoff_seconds: float = setting(
        6.0, unit="s", minimum=0.001, help="Peaks further apart do not match (cutoff)."
    )
    rt_tolerance_seconds: float | None = setting(
        None,
        unit="s",
        minimum=0.001,
        help="How slowly a score falls with time apart (D). By default, twice the cutoff.",
    )
    peak_threshold: float = setting(
        0.15,
        minimum=0,
        maximum=1,
        help="A subset drops rows found in less than this share of its samples (peakThreshold).",
    )
    subset_by: str = setting(
        "similarity",
        choices=("similarity", "group"),
        help="Form the subsets by clustering, or from the sample sheet's groups.",
    )
    subsets: int | None = setting(
        None,
        minimum=1,
        help="How many subsets clustering forms (slaveCounts). By default, one for 20 samples.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.subsets and self.subset_by == "group":
            raise ValueError("with subset_by=group the sheet decides the subsets: omit subsets")

    @property
    def tolerance(self) -> float:
        return self.rt_tolerance_seconds or TOLERANCE_IN_CUTOFFS * self.cutoff_seconds


class QpmassAligner(Aligner[Settings]):
    name = "qpmass"
    summary = "QPMASS: dynamic programming within subsets of like samples, then between them"
    settings = Settings
    needs = frozenset({Need.SPECTRA})
    uses_sample_sheet = True

    def align(self, study: Study, settings: Settings, context: Context) -> Alignment:
        require_spectra_of_all(study, f"{self.kind} {self.name}")
        from peakloom_plugins.aligners.qpmass.method import align

        return align(study, settings, context)
