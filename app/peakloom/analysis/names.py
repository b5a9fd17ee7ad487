"""Giving features the names of their chosen hits."""

from __future__ import annotations

from dataclasses import replace

from peakloom.analysis.identification.compounds import key_without_stereo
from peakloom.model import (
    Confidence,
    FeatureTable,
    Flag,
    Hit,
)


def with_names(table: FeatureTable, hits: dict[int, tuple[Hit, ...]]) -> FeatureTable:
    """Name each feature for its chosen hit. A person's name stays, and gains its hit's formula."""
    features = []
    for feature in table.features:
        found = hits.get(feature.number or 0, ())
        chosen = next((hit for hit in found if hit.confidence), None)
        if chosen and feature.confidence is not Confidence.GIVEN:
            entry, rivals = chosen.entry, [hit for hit in found if hit.rival]
            feature = replace(
                feature,
                name=entry.name,
                inchikey=_inchikey(chosen, rivals),
                formula=entry.formula,
                score=chosen.score,
                confidence=chosen.confidence,
                flags=feature.flags + (Flag.ISOMERS,) * bool(rivals),
            )
        elif feature.confidence is Confidence.GIVEN and feature.name:
            entries = (hit.entry for hit in found if hit.entry.name == feature.name)
            if taken := next((e for e in entries if e.inchikey == feature.inchikey), None):
                feature = replace(feature, formula=taken.formula or feature.formula)
        features.append(feature)
    return replace(table, features=tuple(features))


def _inchikey(chosen: Hit, rivals: list[Hit]) -> str | None:
    """It claims no more of a structure than the rivals share."""
    if not rivals:
        return chosen.entry.inchikey
    shared = {key_without_stereo(hit.entry) for hit in (chosen, *rivals)}
    return shared.pop() if len(shared) == 1 and chosen.probability is not None else None
