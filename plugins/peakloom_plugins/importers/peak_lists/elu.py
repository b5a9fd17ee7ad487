"""AMDIS's ELU files: the components of one run, each extracted under up to three models."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peakloom import (
    Context,
    Importer,
    InputError,
    Kind,
    Listing,
    Peak,
    PeakList,
    Profile,
    Reading,
    Source,
    Spectrum,
    setting,
)
from peakloom_plugins.importers.msp.damage import Damage, DamageSettings
from peakloom_plugins.importers.msp.tokenizer import split_records
from peakloom_plugins.importers.peak_lists.elu_records import EluBlock, Model
from peakloom_plugins.importers.time_units import SECONDS_PER

MINUTE = SECONDS_PER["minutes"]
BASE_PEAK = 999
# An apex lies within half a scan of its own, so scan numbers give the scan rate only over a span.
SCANS_FOR_RATE = 200

_HEADER = re.compile(
    r"^[ \t]*NAME[ \t]*:[^|\n]*(?:\|[^|\n]*)*?\|SC\d", re.IGNORECASE | re.MULTILINE
)


@dataclass(frozen=True)
class EluSettings(DamageSettings):
    model: str = setting(
        "preferred",
        choices=("preferred", "first", "largest", "all"),
        help="Which of a component's models to keep: the one that AMDIS ranks best, the first in "
        "the file, the one with the most signal, or all of them as separate peaks.",
    )
    uncertain_ions: str = setting(
        "drop", choices=("drop", "keep"), help="What to do with the ions that AMDIS flags."
    )


def is_elu(source: Source) -> bool:
    return bool(_HEADER.search(source.head_text))


class EluImporter(Importer[EluSettings]):
    name = "elu"
    summary = "AMDIS ELU files of deconvoluted components, with their elution profiles"
    settings = EluSettings
    kinds = (Kind.PEAKS,)
    extensions = (".elu",)

    def recognise(self, source: Source) -> Kind | None:
        return Kind.PEAKS if is_elu(source) else None

    def read(self, source: Source, settings: EluSettings, context: Context) -> Reading:
        assumed: list[str] = []
        damage = Damage(source.path, self.name, settings.skip_damaged)
        models = list(damage.whole(map(EluBlock, split_records(source.text(assumed)))))
        if not models:
            raise InputError(source.path, "holds no whole ELU record, from 'NAME: |SC' to its ions")
        chosen = _chosen(models, settings.model)
        timing = _timing(models)
        peaks = [_peak(models[at], timing[at], settings.uncertain_ions == "keep") for at in chosen]
        dropped = damage.notes()
        if others := len(models) - len(chosen):
            dropped.append(
                f"{others:,} further models of the {len(chosen):,} components; elu.model chooses."
            )
        flagged = sum(len(models[at].all_ions) - len(models[at].certain) for at in chosen)
        if flagged and settings.uncertain_ions == "drop":
            dropped.append(f"{flagged:,} uncertain ions; elu.uncertain_ions=keep keeps them.")
        if any(timing[at] is None and len(models[at].profile) for at in chosen):
            dropped.append("Elution profiles, where the components do not tell the scan rate.")
        first = models[0]
        listing = Listing(
            records=len(models) + len(damage.skipped),
            first_rt_seconds=first.minutes * MINUTE,
            first_ri=first.number("RI") or None,
            first_ions=len(first.all_ions),
        )
        return Reading(
            peaks=[PeakList(tuple(peaks))], assumed=assumed, dropped=dropped, listing=listing
        )


def _chosen(models: Sequence[Model], rule: str) -> list[int]:
    """The positions of the models to keep. Those of one component share their scan and time."""
    if rule == "all":
        return list(range(len(models)))
    components: dict[tuple[float, float], list[int]] = {}
    for at, model in enumerate(models):
        components.setdefault((model.scan, model.minutes), []).append(at)

    def rank(at: int) -> float:
        if rule == "preferred":
            return models[at].number("OR") or np.inf  # OR0 is no rank, so it comes last
        return -(models[at].number("IS") or 0) if rule == "largest" else at

    return sorted(min(positions, key=rank) for positions in components.values())


def _timing(models: Sequence[Model]) -> list[tuple[float, float] | None]:
    """The time of each model's apex scan, and the seconds per scan there.

    The file states neither, so they come from a line through the components around it.
    """
    points = np.unique([(model.scan, model.minutes * MINUTE) for model in models], axis=0)
    scans, seconds = points.T
    timing: list[tuple[float, float] | None] = []
    for model in models:
        low, high = np.searchsorted(scans, model.scan + np.array([-1, 1]) * SCANS_FOR_RATE)
        near = slice(max(low - 1, 0), high + 1)
        x, y = scans[near] - scans[near].mean(), seconds[near]
        step = float(x @ y / (x @ x)) if x.any() else 0
        apex = model.minutes * MINUTE
        on_line = y.mean() + step * (model.scan - scans[near].mean())
        timing.append(
            (min(max(float(on_line), apex - step), apex + step), step) if step > 0 else None
        )
    return timing


def _peak(model: Model, timing: tuple[float, float] | None, keep_uncertain: bool) -> Peak:
    ions = model.all_ions if keep_uncertain else model.certain
    scale = (model.number("AM") or BASE_PEAK) / BASE_PEAK
    profile = None
    if timing and len(model.profile):
        apex, step = timing
        profile = Profile(apex + step * (model.first_scan - model.scan), step, model.profile)
    purity, area = model.number("PC"), model.number("XN")
    quality = {"purity": purity and purity / 100, "signal_to_noise": model.number("SN")}
    return Peak(
        rt_seconds=model.minutes * MINUTE,
        area=model.number("IS") if area is None else area,
        height=float(model.profile.max()) if len(model.profile) else None,
        spectrum=Spectrum(ions.mz, ions.intensity * scale) if len(ions) else None,
        ri=model.number("RI") or None,
        start_seconds=profile.first_seconds if profile else None,
        end_seconds=float(profile.rt_seconds[-1]) if profile else None,
        profile=profile,
        quality={name: value for name, value in quality.items() if value is not None},
        attributes=model.tags,
    )
