"""Reading the curves that plots show. It takes time, so call it in the background."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from peakloom.gui.document import Document
from peakloom.gui.palette import GroupStyle
from peakloom.model import Warp
from peakloom.model.arrays import Floats
from peakloom.workflow.edits.picturing import USUAL_HALF_WIDTH_SECONDS as USUAL_HALF_WIDTH_SECONDS

MOST_OVERLAID = 60  # more curves cannot be told apart, and would make a large study slow


@dataclass(frozen=True, eq=False)
class Trace:
    """One sample's curve, on its own time."""

    sample: str
    style: GroupStyle
    warp: Warp
    rt_seconds: Floats
    intensity: Floats


def overlaid(names: Sequence[str], selected: str | None, spread: int | None = None) -> list[str]:
    """The samples to draw: all, or an even spread of them that includes the selected one."""
    if len(names) <= MOST_OVERLAID:
        return list(names)
    count = min(spread or MOST_OVERLAID, MOST_OVERLAID)
    places = {round(place) for place in np.linspace(0, len(names) - 1, count)}
    return [name for place, name in enumerate(names) if place in places or name == selected]


def read_chromatograms(document: Document, names: Sequence[str], base_peak: bool) -> list[Trace]:
    return [
        _trace(document, name, found.rt_seconds, found.base_peak if base_peak else found.total)
        for name in names
        if (found := document.project.overview(name))
    ]


def _trace(document: Document, name: str, rt_seconds: Floats, intensity: Floats) -> Trace:
    return Trace(name, document.styles[name], document.warps[name], rt_seconds, intensity)
