"""The default processor."""

from __future__ import annotations

from dataclasses import dataclass

from peakloom import Context, PeakList, Processor, Run, setting
from peakloom_plugins.single_signal import is_single_signal


@dataclass(frozen=True)
class Settings:
    min_signal_to_noise: float = setting(
        10.0, minimum=0, help="Least signal-to-noise ratio of a compound, over all its ions."
    )
    min_ions: int = setting(
        3, minimum=1, help="Least number of ions in a faint peak of a full-scan run."
    )
    start_seconds: float | None = setting(
        None, unit="s", minimum=0, help="Leave out what elutes earlier, such as the solvent."
    )
    end_seconds: float | None = setting(
        None, unit="s", minimum=0, help="Leave out what elutes later."
    )
    ignored_mz: tuple[float, ...] = setting(
        (), unit="m/z", minimum=0, help="Nominal masses to leave out, such as 18, 28, 32."
    )


class AutoProcessor(Processor[Settings]):
    name = "auto"
    summary = "Deconvolution that learns noise, peak width and shape from each run"
    version = "2"
    settings = Settings

    def find_peaks(self, run: Run, settings: Settings, context: Context) -> PeakList:
        if is_single_signal(run):
            from peakloom_plugins.single_signal import peaks

            span = settings.start_seconds, settings.end_seconds
            return peaks.find_peaks(run, settings.min_signal_to_noise, *span)
        from peakloom_plugins.processors.auto.method import find_peaks

        return find_peaks(run, settings, context)
