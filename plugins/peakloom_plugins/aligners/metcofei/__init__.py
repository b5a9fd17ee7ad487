"""MET-COFEI's alignment of compounds."""

from __future__ import annotations

from dataclasses import dataclass

from peakloom import Aligner, Alignment, Context, Need, Study, setting
from peakloom_plugins.single_signal import require_spectra_of_all


@dataclass(frozen=True)
class Settings:
    phases: int = setting(
        1,
        minimum=0,
        maximum=2,
        help="1 matches once; 2 corrects retention and matches again; 0 aligns nothing.",
    )
    align_tolerance_mz: float = setting(
        0.08, unit="Da", minimum=0, help="Greatest m/z difference between two samples' fragments."
    )
    align_score: float = setting(
        700.0, minimum=0, maximum=1000, help="Two spectra of one compound must score above this."
    )
    window1_seconds: float = setting(
        10.0, unit="s", minimum=0, help="Greatest retention difference in the first phase."
    )
    window2_seconds: float = setting(
        5.0, unit="s", minimum=0, help="Greatest difference of corrected times in the second."
    )

    def __post_init__(self) -> None:
        if self.phases == 2 and self.window2_seconds >= self.window1_seconds:
            raise ValueError(
                f"window2_seconds ({self.window2_seconds:g}) must be below "
                f"window1_seconds ({self.window1_seconds:g})"
            )


class MetcofeiAligner(Aligner[Settings]):
    name = "metcofei"
    summary = "MET-COFEI: matching of spectra within a retention window, in one or two phases"
    settings = Settings
    needs = frozenset({Need.SPECTRA})

    def align(self, study: Study, settings: Settings, context: Context) -> Alignment:
        require_spectra_of_all(study, f"{self.kind} {self.name}")
        from peakloom_plugins.aligners.metcofei.method import align

        return align(study, settings, context)
