"""A finished result, with the record of how it was made."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from peakloom.model.alignment import Alignment
from peakloom.model.finding import Finding
from peakloom.model.naming import Confidence, Hit
from peakloom.model.quantitation import Quantitation
from peakloom.model.references import Calibration
from peakloom.model.statistics import Statistics
from peakloom.model.study import Study
from peakloom.model.table import Feature, FeatureTable


@dataclass(frozen=True, kw_only=True)
class Step:
    """One use of a plugin. `kind` is `importer`, `processor`, `aligner` and so on."""

    kind: str
    plugin: str
    version: str
    settings: Mapping[str, object]


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The study, alignment and table list the same samples in the same order.

    `hits` holds each feature's library matches by its number, best first. `notes` are sentences
    on what the search learned, and on edits that found no place here.
    `checks` are the doubts about the study; a clean one has none. `targets` are in the order of the
    project's target list.
    Exporters always get `statistics`; others ask for them. Exporters also get `sources`: by
    sample, the file that it was read from, if that is still there.
    """

    study: Study
    alignment: Alignment
    table: FeatureTable
    steps: tuple[Step, ...] = ()
    calibrations: tuple[Calibration, ...] = ()
    hits: Mapping[int, tuple[Hit, ...]] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    statistics: Statistics | None = None
    checks: tuple[Finding, ...] = ()
    sources: Mapping[str, Path] = field(default_factory=dict)
    targets: tuple[Quantitation, ...] = ()

    def chosen_hit(self, feature: Feature) -> Hit | None:
        """The hit whose name the feature bears, be it the search's choice or a person's."""
        hits = self.hits.get(feature.number or 0, ())
        if feature.confidence is not Confidence.GIVEN:
            return next((hit for hit in hits if hit.confidence), None)
        namesakes = [hit for hit in hits if hit.entry.name == feature.name]
        keyed = (hit for hit in namesakes if hit.entry.inchikey == feature.inchikey)
        return next(keyed, namesakes[0] if namesakes else None)
