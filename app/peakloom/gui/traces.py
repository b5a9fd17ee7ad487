"""Reading the curves that plots show. It takes time, so call it in the background."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peakloom.gui.document import Document
from peakloom.gui.palette import GroupStyle
from peakloom.model import Feature, FeatureTable, Warp
from peakloom.model.arrays import Floats
from peakloom.numerics.masses import BIN_BELOW, nominal_mass

MOST_OVERLAID = 60  # more curves cannot be told apart, and would make a large study slow
USUAL_HALF_WIDTH_SECONDS = 5.0  # for a row whose cells have no bounds
MARGIN = 1.4  # how many half widths of a peak are shown on either side of it


@dataclass(frozen=True, eq=False)
class Trace:
    """One sample's curve, on its own time."""

    sample: str
    style: GroupStyle
    warp: Warp
    rt_seconds: Floats
    intensity: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class RowTraces:
    """`raw` is the signal at the nominal `mass`, or the total where the row has no such ion."""

    feature: Feature
    mass: int | None
    raw: list[Trace]
    profiles: list[Trace]


def overlaid(names: Sequence[str], selected: str | None) -> list[str]:
    """The samples to draw: all, or an even spread of them that includes the selected one."""
    if len(names) <= MOST_OVERLAID:
        return list(names)
    spread = {round(place) for place in np.linspace(0, len(names) - 1, MOST_OVERLAID)}
    return [name for place, name in enumerate(names) if place in spread or name == selected]


def read_chromatograms(document: Document, names: Sequence[str], base_peak: bool) -> list[Trace]:
    return [
        _trace(document, name, found.rt_seconds, found.base_peak if base_peak else found.total)
        for name in names
        if (found := document.project.overview(name))
    ]


def read_row(document: Document, table: FeatureTable, row: int, names: Sequence[str]) -> RowTraces:
    feature = table.features[row]
    mass = None if feature.quant_mz is None else int(nominal_mass(feature.quant_mz))
    stored = None if table.profiles is None else table.profiles[row]
    columns = {name: column for column, name in enumerate(table.samples)}
    span = _corrected_span(document, table, row, [columns[name] for name in names])
    raw, profiles = [], []
    for name in names:
        start, end = document.warps[name].restore(span).tolist()
        if run := document.project.signal(name, start, end):
            if mass is None:
                signal = run.total_ion_current()
            else:
                signal = run.ion_current(mass - BIN_BELOW, mass + 1 - BIN_BELOW)
            inside = (run.rt_seconds >= start) & (run.rt_seconds <= end)
            raw.append(_trace(document, name, run.rt_seconds[inside], signal[inside]))
        if stored and (profile := stored[columns[name]]):
            profiles.append(_trace(document, name, profile.rt_seconds, profile.intensity))
    return RowTraces(feature=feature, mass=mass, raw=raw, profiles=profiles)


def _corrected_span(
    document: Document, table: FeatureTable, row: int, columns: Sequence[int]
) -> tuple[float, float]:
    """Every sample's peak with some baseline around it, even one that was aligned badly."""
    cells = table.cells
    widths = cells.end_seconds[row] - cells.start_seconds[row]
    widths = widths[widths > 0]
    half = float(np.median(widths)) / 2 if len(widths) else USUAL_HALF_WIDTH_SECONDS
    apexes = [table.features[row].rt_seconds]
    apexes += [
        float(document.warps[table.samples[column]].correct(cells.rt_seconds[row, column]))
        for column in columns
    ]
    return float(np.nanmin(apexes)) - MARGIN * half, float(np.nanmax(apexes)) + MARGIN * half


def _trace(document: Document, name: str, rt_seconds: Floats, intensity: Floats) -> Trace:
    return Trace(name, document.styles[name], document.warps[name], rt_seconds, intensity)
