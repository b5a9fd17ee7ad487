"""FragmentAlign's alignment (sections 3-6-1 and 4 of its manual)."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from peakloom import Aligner, Alignment, Context, Need, Study, setting
from peakloom_plugins.aligners.fragmentalign.parameters import Matching
from peakloom_plugins.single_signal import require_spectra_of_all

MODES = ("tolerant", "strict")


@dataclass(frozen=True)
class Settings(Matching):
    scale: str = setting("time", choices=("time", "ri"), help="Align on times or on indices.")
    mode: str = setting(
        "tolerant", choices=MODES, help="Whether a peak must match one peak of its row, or all."
    )
    intensity_cutoff: float = setting(
        0.0, minimum=0, maximum=1, help="Peaks below this share of a sample's largest get no row."
    )
    use_standards: bool = setting(
        True, help="First correct retention by endogenous standards: peaks found in all samples."
    )
    standards_range: float = setting(10.0, minimum=0, help="`range` while finding the standards.")
    standards_mode: str = setting(
        "tolerant", choices=MODES, help="`mode` while finding the standards."
    )
    standards: Path | None = setting(
        None, help="A table of standards to use, as `fragmentalign-standards` exports it."
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.standards and not self.use_standards:
            raise ValueError("a file of standards is given, but use_standards is false")


class FragmentAlignAligner(Aligner[Settings]):
    name = "fragmentalign"
    summary = "FragmentAlign: matching of spectra, after correction by endogenous standards"
    settings = Settings
    needs = frozenset({Need.SPECTRA})

    def uses_indices(self, settings: Settings) -> bool:
        return settings.scale == "ri"

    def align(self, study: Study, settings: Settings, context: Context) -> Alignment:
        require_spectra_of_all(study, f"{self.kind} {self.name}")
        from peakloom_plugins.aligners.fragmentalign.method import align

        return align(study, settings, context)
