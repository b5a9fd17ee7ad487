"""Giving features the names of their chosen hits."""

from __future__ import annotations

from dataclasses import replace

from peakloom.model import (
    Confidence,
    FeatureTable,
    Flag,
    Hit,
)


def with_names(table: FeatureTable, hits: dict[int, tuple[Hit, ...]]) -> FeatureTable:
    """Name each feature for its chosen hit, unless a person has named it."""
    features = []
    for feature in table.features:
        found = hits.get(feature.number or 0, ())
        chosen = next((hit for hit in found if hit.confidence), None)
        if chosen and feature.confidence is not Confidence.GIVEN:
            entry, rivals = chosen.entry, any(hit.rival for hit in found)
            feature = replace(
                feature,
                name=entry.name,
                inchikey=None if rivals else entry.inchikey,  # which would claim one structure
                formula=entry.formula,
                score=chosen.score,
                confidence=chosen.confidence,
                flags=feature.flags + (Flag.ISOMERS,) * rivals,
            )
        features.append(feature)
    return replace(table, features=tuple(features))
