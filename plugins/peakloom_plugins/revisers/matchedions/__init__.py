"""The revisers of MatchedIonsFinder (Yamamoto et al. 2012)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

from peakloom import NO_PEAK, Alignment, Context, Need, Reviser, Study, setting
from peakloom_plugins.revisers.matchedions.counts import count_features, describe_counts


@dataclass(frozen=True)
class Settings:
    rt_margin_seconds: float = setting(
        18.0, unit="s", minimum=0, help="Greatest difference in revised time within one ion."
    )
    mz_margin_ppm: float = setting(
        4.0, unit="ppm", minimum=0, help="Greatest difference in m/z within one ion."
    )
    min_cosine: float = setting(
        0.8, minimum=0, maximum=1, help="Least cosine of two spectra that match."
    )
    fragment_margin_mz: float = setting(
        0.5, unit="m/z", minimum=0, help="Greatest difference between two spectra's same fragment."
    )


@dataclass(frozen=True)
class MsmsSettings(Settings):
    fragments: Path | None = setting(
        None, help="A table of feature, m/z and intensity. Left empty, the peaks' spectra serve."
    )


SettingsT = TypeVar("SettingsT", bound=Settings)


class _MatchedIons(Reviser[SettingsT]):
    needs = frozenset({Need.MASSES})
    uses_sample_sheet = True  # features are counted by group

    def revise(
        self, study: Study, alignment: Alignment, settings: SettingsT, context: Context
    ) -> Alignment:
        from peakloom_plugins.revisers.matchedions.method import revise

        members, landmarks = revise(study, alignment.members, settings, self.name, context)
        before, after = count_features(study, alignment.members), count_features(study, members)
        context.warn(f"{self.name}: {describe_counts(before, after)}")
        counts = {
            f"{name}_{moment}": float(counted.get(name, 0))
            for name in before | after
            for moment, counted in (("before", before), ("after", after))
        }
        return replace(
            alignment,
            members=members[(members != NO_PEAK).any(axis=1)],
            estimates={**alignment.estimates, "landmarks": float(landmarks), **counts},
        )


class MatchedIons(_MatchedIons[Settings]):
    name = "matchedions"
    summary = "MatchedIonsFinder: moves peaks between rows, by the drift that full rows show"
    settings = Settings


class MatchedIonsMsms(_MatchedIons[MsmsSettings]):
    name = "matchedions-msms"
    summary = "MatchedIonsFinder_MSMS: landmarks for each pair of samples, and a test of fragments"
    settings = MsmsSettings
