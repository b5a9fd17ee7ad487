"""The default quantifier."""

from __future__ import annotations

from dataclasses import dataclass

from peakloom import Alignment, Context, FeatureTable, Quantifier, Study, setting
from peakloom_plugins.single_signal import is_of_single_signals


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
        if is_of_single_signals(study):
            from peakloom_plugins.single_signal.table import tabulate

            limit, keep_weak = settings.detection_limit, settings.keep_weak_rows
            return tabulate(study, alignment, limit, keep_weak, context)
        from peakloom_plugins.quantifiers.auto.method import quantify

        return quantify(study, alignment, settings, context)
