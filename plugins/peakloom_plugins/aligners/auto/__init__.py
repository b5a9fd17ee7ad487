"""The default aligner."""

from __future__ import annotations

from dataclasses import dataclass

from peakloom import Aligner, Alignment, Context, Study, setting


@dataclass(frozen=True)
class Settings:
    max_shift_seconds: float | None = setting(
        None,
        unit="s",
        minimum=0,
        help="Greatest retention shift between samples. By default, any that spectra or "
        "masses clearly show; with times alone, a tenth of the run and at least 60 s.",
    )


class AutoAligner(Aligner[Settings]):
    name = "auto"
    summary = "Retention correction and grouping against the study's consensus"
    version = "3"
    settings = Settings

    def align(self, study: Study, settings: Settings, context: Context) -> Alignment:
        from peakloom_plugins.aligners.auto.method import align

        return align(study, settings, context)
