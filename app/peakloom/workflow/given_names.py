"""Names that a person gave. They follow their compound into every later result."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from peakloom.model import Confidence, FeatureTable, Spectrum, UsageError
from peakloom.numerics import nominal_spectrum
from peakloom.store.annotations import Edit

COMMAND = "name"
ANCHOR_CELLS = 5
ANCHOR_IONS = 30
SAME_APEX_SECONDS = 1.5
SAME_COSINE = 0.7


def naming_edit(
    table: FeatureTable, result: int, number: int, name: str | None, inchikey: str | None
) -> Edit:
    rows = [row for row, feature in enumerate(table.features) if feature.number == number]
    if not rows:
        raise UsageError(f"There is no feature {number}.")
    arguments = {
        "feature": anchor_of(table, rows[0]),
        "name": (name or "").strip() or None,
        "inchikey": inchikey,
    }
    return Edit(command=COMMAND, arguments=arguments, result=result)


def anchor_of(table: FeatureTable, row: int) -> dict[str, Any]:
    """What identifies a compound whatever the numbering: its largest peaks, and its spectrum."""
    times, feature = table.cells.rt_seconds[row], table.features[row]
    largest = np.argsort(-np.nan_to_num(table.cells.area[row]), kind="stable")
    cells = [n for n in largest.tolist() if np.isfinite(times[n])][:ANCHOR_CELLS]
    return {
        "number": feature.number,
        "apexes": {table.samples[n]: float(times[n]) for n in cells},
        "ions": list(_strongest_ions(feature.spectrum).items()),
        "mz": None if feature.spectrum else feature.quant_mz,
    }


def find_row(table: FeatureTable, anchor: Mapping[str, Any], *, same_result: bool) -> int | None:
    if same_result:
        return next((n for n, f in enumerate(table.features) if f.number == anchor["number"]), None)
    shared = [name for name in anchor["apexes"] if name in table.samples]
    if not shared:
        return None
    columns = [table.samples.index(name) for name in shared]
    gaps = np.abs(table.cells.rt_seconds[:, columns] - [anchor["apexes"][name] for name in shared])
    gap = np.median(np.nan_to_num(gaps, nan=np.inf), axis=1)
    ions, fits = dict(anchor["ions"]), {}
    for row in np.flatnonzero(gap < SAME_APEX_SECONDS).tolist():
        feature = table.features[row]
        other = _strongest_ions(feature.spectrum)
        cosine = (
            sum(np.sqrt(share * other.get(mass, 0)) for mass, share in ions.items())
            if ions and other
            else 1
        )
        if (
            cosine > SAME_COSINE
            and abs((anchor["mz"] or 0) - (feature.quant_mz or 0)) * bool(anchor["mz"]) < 0.05
        ):
            fits[row] = cosine - 0.2 * gap[row] / SAME_APEX_SECONDS
    return max(fits, key=fits.__getitem__, default=None)


def _strongest_ions(spectrum: Spectrum | None) -> dict[int, float]:
    if not (spectrum and (nominal := nominal_spectrum(spectrum))):
        return {}
    best = np.argsort(-nominal.intensity, kind="stable")[:ANCHOR_IONS]
    shares = nominal.intensity[best] / nominal.intensity[best].sum()
    return dict(zip(nominal.mz[best].astype(int).tolist(), shares.round(5).tolist(), strict=True))


def with_given_names(table: FeatureTable, result: int, edits: Sequence[Edit]) -> FeatureTable:
    features = list(table.features)
    for edit in (edit for edit in edits if edit.command == COMMAND):
        row = find_row(table, edit.arguments["feature"], same_result=edit.result == result)
        if row is not None:
            features[row] = table.features[row]
            if name := edit.arguments["name"]:
                features[row] = replace(
                    features[row],
                    name=name,
                    inchikey=edit.arguments["inchikey"],
                    score=None,
                    confidence=Confidence.GIVEN,
                )
    return replace(table, features=tuple(features))
