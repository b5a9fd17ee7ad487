"""The default quantifier."""

from __future__ import annotations

from dataclasses import dataclass

from peakloom import Alignment, Context, FeatureTable, Quantifier, Study, setting


@dataclass(frozen=True)
class Settings:
    detection_limit: float = setting(
        5.0, minimum=0, help="Signal-to-noise ratio below which a compound is absent."
    )
    keep_weak_rows: bool = setting(
        False, help="Keep rows that are faint and rare, or hardly stand clear of noise."
    )


class AutoQuantifier(Quantifier[Settings]):
    name = "auto"
    summary = "Fits every row's consensus to every sample's raw signal, neighbours included"
    version = "2"
    settings = Settings

    def quantify(
        self, study: Study, alignment: Alignment, settings: Settings, context: Context
    ) -> FeatureTable:
        from peakloom_plugins.quantifiers.auto.method import quantify

        return quantify(study, alignment, settings, context)
