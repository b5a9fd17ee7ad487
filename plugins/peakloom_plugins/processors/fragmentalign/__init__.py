"""FragmentAlign's deconvolution (section 3-3-1 of its manual)."""

from __future__ import annotations

from dataclasses import dataclass

from peakloom import Context, PeakList, Processor, Run, setting
from peakloom_plugins.single_signal import require_spectra


@dataclass(frozen=True)
class Settings:
    threshold_ratio: float = setting(
        1e-4, minimum=0, maximum=1, help="Ions below this share of the run's strongest are dropped."
    )
    smoothing_points: int = setting(
        9, unit="scans", minimum=1, maximum=999, help="Width of the mean filter, an odd number."
    )

    def __post_init__(self) -> None:
        if self.smoothing_points % 2 == 0:
            raise ValueError("smoothing_points must be odd: a scan and as many on either side")


class FragmentAlignProcessor(Processor[Settings]):
    name = "fragmentalign"
    summary = "FragmentAlign: smoothed mass peaks, grouped where their tops are a scan apart"
    version = "2"
    settings = Settings

    def find_peaks(self, run: Run, settings: Settings, context: Context) -> PeakList:
        require_spectra(run, self.name)
        from peakloom_plugins.processors.fragmentalign.method import find_peaks

        return find_peaks(run, settings)
