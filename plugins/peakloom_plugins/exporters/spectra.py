"""The features' spectra for NIST MS Search (MSP) and AMDIS (MSL)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np

from peakloom import Context, Exporter, Feature, NoSettings, Result, Source, nominal_spectrum
from peakloom_plugins.exporters.earlier_files import begins_with
from peakloom_plugins.exporters.msp_records import one_line

PAIRS_IN_LINE = 5


class MspExporter(Exporter[NoSettings]):
    name = "msp"
    summary = "Nominal-mass spectra for NIST MS Search"

    def could_have_written(self, source: Source) -> bool:
        return begins_with(source, r"Name: .*\n(.+\n){0,3}DB#: \d+\nComments: RT=")

    def write(self, result: Result, path: Path, settings: NoSettings, context: Context) -> None:
        _write(path, (_msp_lines(feature) for feature in result.table.features))


class MslExporter(Exporter[NoSettings]):
    name = "msl"
    summary = "An AMDIS target library"

    def could_have_written(self, source: Source) -> bool:
        return begins_with(source, r"NAME:.*\n(FORM:.*\n)?CASNO:FEATURE-")

    def write(self, result: Result, path: Path, settings: NoSettings, context: Context) -> None:
        _write(path, (_msl_lines(feature) for feature in result.table.features))


def _write(path: Path, records: Iterable[list[str]]) -> None:
    """With the line ends that those Windows programs insist on."""
    with path.open("w", encoding="utf-8", errors="replace", newline="\r\n") as file:
        file.writelines("\n".join(lines) + "\n\n" for lines in records if lines)


def _ions(feature: Feature, base: int) -> list[tuple[int, int]]:
    if not (feature.spectrum and (spectrum := nominal_spectrum(feature.spectrum))):
        return []
    heights = np.round(spectrum.intensity * base / spectrum.intensity.max()).astype(int)
    return [
        (int(mz), h) for mz, h in zip(spectrum.mz, heights.tolist(), strict=True) if h and mz >= 1
    ]


def _label(feature: Feature) -> str:
    return (
        one_line(feature.name) or f"Feature {feature.number} at {feature.rt_seconds / 60:.3f} min"
    )


def _fields(fields: Mapping[str, object], gap: str) -> list[str]:
    return [
        f"{key}:{gap}{one_line(str(value))}" for key, value in fields.items() if value is not None
    ]


def _msp_lines(feature: Feature) -> list[str]:
    ions = _ions(feature, 999)
    fields = {
        "Name": _label(feature),
        "Formula": feature.formula,
        "InChIKey": feature.inchikey,
        "Retention_index": feature.ri and round(feature.ri, 1),
        "DB#": feature.number,
        "Comments": f"RT={feature.rt_seconds / 60:.4f} min",
        "Num Peaks": len(ions),
    }
    return [*_fields(fields, " "), *(f"{mz} {height}" for mz, height in ions)] if ions else []


def _msl_lines(feature: Feature) -> list[str]:
    pairs = [f"({mz:3d} {height:4d})" for mz, height in _ions(feature, 1000)]
    fields = {
        "NAME": _label(feature),
        "FORM": feature.formula,
        "CASNO": f"FEATURE-{feature.number}",  # AMDIS needs a unique one, and takes any text
        "RI": feature.ri and round(feature.ri, 1),
        "RT": f"{feature.rt_seconds / 60:.4f}",
        "COMMENT": feature.inchikey and f"InChIKey={feature.inchikey}",
        "NUM PEAKS": f" {len(pairs)}",
    }
    rows = [" ".join(pairs[n : n + PAIRS_IN_LINE]) for n in range(0, len(pairs), PAIRS_IN_LINE)]
    return [*_fields(fields, ""), *rows] if pairs else []
