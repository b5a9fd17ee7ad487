"""A library of one's own, from a project's named features and its runs of standards."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from peakloom import (
    Confidence,
    Context,
    Exporter,
    Feature,
    Flag,
    PeakloomError,
    Result,
    Source,
    setting,
)
from peakloom_plugins.exporters.earlier_files import begins_with
from peakloom_plugins.exporters.msp_records import ion_lines, one_line
from peakloom_plugins.exporters.result_tables import raw_areas

LEVELS = tuple(confidence.value for confidence in Confidence)
ENRICHMENT = 5.0  # a standard's peak is this many times what other runs typically have
FIRST_RECORD = (
    r"Name: .*\n((Formula|InChIKey|RI): .*\n)*RetentionTime: [\d.]+( min\nNum|\nRTINMINUTES)"
)


@dataclass(frozen=True)
class LibrarySettings:
    min_confidence: str = setting("high", choices=LEVELS, help="Least confidence of a name.")
    standard_share: float = setting(
        0.1,
        minimum=0,
        maximum=1,
        help="Least size of a standard's further peaks, against its main one.",
    )


class LibraryExporter(Exporter[LibrarySettings]):
    name = "library"
    summary = "An MSP library of the named features, and of runs with a `compound` in the sheet"
    settings = LibrarySettings

    def could_have_written(self, source: Source) -> bool:
        return begins_with(source, FIRST_RECORD)

    def write(
        self, result: Result, path: Path, settings: LibrarySettings, context: Context
    ) -> None:
        trusted = LEVELS[: LEVELS.index(settings.min_confidence) + 1]
        features = result.table.features
        entries = {f.number: f for f in features if f.name and f.confidence in trusted}
        for feature in _standards(result, settings.standard_share, context):
            if feature.confidence is not Confidence.GIVEN:
                entries[feature.number] = feature
        records = [
            _record(f) for f in sorted(entries.values(), key=lambda f: f.rt_seconds) if f.spectrum
        ]
        if not records:
            raise PeakloomError(
                f"No feature has a spectrum and a name of confidence {settings.min_confidence} or "
                "better, and no sample has a `compound` in the sheet, so there is no library."
            )
        path.write_text("".join(records), "utf-8", "replace")


def _standards(result: Result, least_share: float, context: Context) -> list[Feature]:
    """In each run of one standard, the large features that the other runs lack."""
    features = result.table.features
    sheet = [{key.casefold(): x for key, x in s.attributes.items()} for s in result.study.samples]
    compounds = np.array([row.get("compound", "") for row in sheet])
    area = np.nan_to_num(raw_areas(result)) * np.array(list(map(_whole_signal, features)))[:, None]
    named = []
    for compound in sorted(set(compounds.tolist()) - {""}):
        own = compounds == compound
        size = area[:, own].mean(axis=1)
        if not own.all():
            size *= size > ENRICHMENT * np.median(area[:, ~own], axis=1)
        rows = np.flatnonzero((size > 0) & (size >= least_share * size.max(initial=0)))
        if not len(rows):
            context.warn(f"No feature stands out in the runs of {compound}.")
        key = sheet[int(own.argmax())].get("inchikey")
        for n, row in enumerate(rows.tolist(), start=1):
            if features[row].confidence is Confidence.GIVEN:
                named.append(features[row])
            else:
                name = compound if len(rows) == 1 else f"{compound} (peak {n})"
                named.append(replace(features[row], name=name, inchikey=key, formula=None))
    return named


def _whole_signal(feature: Feature) -> float:
    """What turns the area of the quantifier ion into that of the compound; 0 for bleed."""
    if not feature.spectrum or Flag.BLEED in feature.flags:
        return 0.0
    if feature.quant_mz is None:
        return 1.0
    heights = feature.spectrum.intensity
    return float(heights.sum() / heights[np.abs(feature.spectrum.mz - feature.quant_mz).argmin()])


def _record(feature: Feature) -> str:
    assert feature.spectrum is not None
    minutes = f"{feature.rt_seconds / 60:.5f}"
    fields = {
        "Name": feature.name,
        "Formula": feature.formula,
        "InChIKey": feature.inchikey,
        "RI": feature.ri and f"{feature.ri:.2f}",
        "RetentionTime": minutes,  # MS-DIAL takes a bare number only
        "RTINMINUTES": minutes,  # which leaves no doubt of the unit
        "Num Peaks": str(len(feature.spectrum)),
    }
    lines = [f"{key}: {one_line(str(value))}" for key, value in fields.items() if value]
    return "\n".join([*lines, *ion_lines(feature.spectrum)]) + "\n\n"
