"""The aligner of GCALIGNER (Dellicour and Lecocq 2013)."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from peakloom import Aligner, Alignment, Context, Study, setting
from peakloom_plugins.aligners.gcaligner.method import align_positions, warps_from_indices
from peakloom_plugins.retention_indices import indices_of_peaks


@dataclass(frozen=True)
class Settings:
    alpha: float = setting(
        0.25, minimum=0, help="Weight of a difference in time. A greater one makes more rows."
    )
    use_indices: bool = setting(
        False, help="Align the peaks' retention indices, not their times. A ladder implies it."
    )
    ladder: Path | None = setting(None, help="A table of markers that turns times into indices.")
    align_last_peak: bool = setting(
        True, help="If false, each sample's last peak goes into one last row, as in GCALIGNER."
    )


class Gcaligner(Aligner[Settings]):
    name = "gcaligner"
    summary = "GCALIGNER: rows from times or indices alone, by the gaps to neighbouring peaks"
    settings = Settings

    def uses_indices(self, settings: Settings) -> bool:
        return settings.use_indices and settings.ladder is None

    def align(self, study: Study, settings: Settings, context: Context) -> Alignment:
        by_index = settings.use_indices or settings.ladder is not None
        if by_index:
            positions = indices_of_peaks(study, settings.ladder, self.name, context)
        else:
            positions = [peaks.rt_seconds for peaks in study.peak_lists]
        members = align_positions(
            study, positions, settings.alpha, settings.align_last_peak, context
        )
        warps = warps_from_indices(study, positions) if settings.use_indices else ()
        return Alignment(samples=study.names, members=members, warps=warps)
