"""The quantifier of QPMASS (Duan et al. 2020, J. Chromatogr. A 1620, 460999)."""

from __future__ import annotations

from dataclasses import dataclass

from peakloom import Alignment, Context, FeatureTable, Need, Quantifier, Study, setting
from peakloom_plugins.aligners.qpmass import IonSettings
from peakloom_plugins.single_signal import require_spectra_of_all


@dataclass(frozen=True)
class Settings(IonSettings):
    top_n: int = setting(
        20, minimum=1, help="The quantifier ion is one of this many strongest ions (top_n)."
    )
    backfill: bool = setting(True, help="Look for missing peaks in the raw signal (backfill).")
    sim_threshold: float = setting(
        0.4,
        minimum=0,
        maximum=1,
        help="Least cosine between a backfilled peak's spectrum and its row's (simThreshold).",
    )
    dt_range_seconds: float | None = setting(
        None,
        unit="s",
        minimum=0,
        help="How far from its expected time a missing peak may be (dtRange). By default, half "
        "of its width.",
    )
    area_tolerance: float = setting(
        0.15,
        minimum=0,
        maximum=1,
        help="A row is marked as a repeat of a like row at its time if their areas differ by no "
        "more than this share (areaTol).",
    )
    baseline_seconds: float | None = setting(
        None,
        unit="s",
        minimum=0,
        help="Signal broader than this is baseline. By default, 30 peak widths; 0 removes none.",
    )
    smoothing_seconds: float | None = setting(
        None,
        unit="s",
        minimum=0,
        help="The Savitzky-Golay window. By default, one peak width; 0 does not smooth.",
    )
    noise_threshold: float = setting(
        1.0, minimum=0, help="Signal below this many times the noise becomes zero."
    )


class QpmassQuantifier(Quantifier[Settings]):
    name = "qpmass"
    summary = "QPMASS: the area of each row's best separated ion, with backfill"
    version = "2"
    settings = Settings
    needs = frozenset({Need.SPECTRA, Need.RAW_SIGNAL})

    def quantify(
        self, study: Study, alignment: Alignment, settings: Settings, context: Context
    ) -> FeatureTable:
        require_spectra_of_all(study, f"{self.kind} {self.name}")
        from peakloom_plugins.quantifiers.qpmass.method import quantify

        return quantify(study, alignment, settings, context)
