"""A cell's picture as shapes and words, for the large plot and the small ones. It knows no Qt."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from peakloom.gui.palette import COLOURS, GREY
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.model import UsageError, Warp
from peakloom.model.arrays import Floats
from peakloom.workflow.edits.picture import Pair, Picture, Shade

AREA_COLOUR, BASELINE_COLOUR, NEIGHBOUR_COLOUR = COLOURS[0], COLOURS[1], GREY
CORE = 0.1  # of its height: above this, a peak sets the scale of its plot
MOST_DWARFED = 3  # a neighbour that is more times as tall runs off the top
HEADROOM, FOOTROOM = 1.2, 0.06  # the baseline's handles need room below
NOTABLE = 0.1  # of an area: so large a difference is put into words


@dataclass(frozen=True, eq=False, kw_only=True)
class Outline:
    """Lines and polygons as points of minutes and counts. `deficit` counts against `area`."""

    trace: Floats
    baseline: Floats
    neighbours: Floats
    area: Floats
    deficit: Floats
    heights: Pair

    @classmethod
    def of(cls, picture: Picture, warp: Warp) -> Outline:
        def points(seconds: Floats, counts: Floats) -> Floats:
            return np.column_stack([warp.correct(seconds) / SECONDS_IN_MINUTE, counts])

        def band(seconds: Floats, lower: Floats, upper: Floats) -> Floats:
            return np.vstack([points(seconds, lower), points(seconds, upper)[::-1]])

        grid, (start, end), own = picture.seconds, picture.bounds, np.nan_to_num(picture.own)
        inside = np.array([start, *grid[(grid > start) & (grid < end)], end])
        floor = picture.baseline(inside) + np.interp(inside, grid, picture.others)
        top = floor + np.interp(inside, grid, own)
        line = (picture.raw.seconds, picture.raw.counts) if picture.raw else (grid, picture.own)
        reached = np.fmax(top, picture.raw.at(inside)) if picture.raw else top
        core = reached[top - floor >= CORE * (top - floor).max()]
        highest = float(min(reached.max(), MOST_DWARFED * core.max(initial=0) or math.inf))
        lowest = min(*picture.levels, float(np.nanmin(line[1], initial=highest)))
        lowest = lowest if lowest > highest / 2 else min(lowest, 0)
        span = highest - lowest or 1
        return cls(
            trace=points(*line),
            baseline=points(np.array(picture.bounds), np.array(picture.levels)),
            neighbours=band(grid, picture.baseline(grid), picture.baseline(grid) + picture.others),
            area=band(inside, floor, np.maximum(top, floor)),
            deficit=band(inside, floor, np.minimum(top, floor)),
            heights=(lowest - FOOTROOM * span, lowest + HEADROOM * span),
        )


def attempted(
    picture: Picture,
    bounds: Pair | None = None,
    levels: Pair | None = None,
    shade: Shade | None = None,
) -> Picture | None:
    """What that change would make of it; None if it would be refused."""
    try:
        return picture.changed(bounds, levels, shade)
    except UsageError:
        return None


def with_bound(picture: Picture, side: int, seconds: float) -> Picture | None:
    """A bound cannot leave the picture, or the number would count what is not seen."""
    seconds = float(np.clip(seconds, *picture.seconds[[1, -2]]))
    return attempted(
        picture, (picture.bounds[0], seconds) if side else (seconds, picture.bounds[1])
    )


def area_text(area: float) -> str:
    return f"{area:,.0f}" if area >= 100 else f"{area:.3g}"


def remarks(picture: Picture) -> list[str]:
    """What the eye might miss."""
    if math.isnan(picture.area):
        offer = attempted(picture)
        return [f"Integrating would give {area_text(offer.area)}" if offer else "Not recorded here"]
    if np.isnan(picture.own).all():
        return ["The area came without a profile"]
    notes = ["Drop line: all on this side counts"] * any(picture.drops)
    if picture.shade is Shade.FIT:
        traced = attempted(picture, shade=Shade.TRACE)
        if traced and abs(traced.area - picture.area) > NOTABLE * picture.area:
            notes.append(f"Up to the trace: {area_text(traced.area)}")
        whole = float(np.trapezoid(np.nan_to_num(picture.own), picture.seconds))
        if not any(picture.drops) and picture.area < (1 - NOTABLE / 2) * whole:
            notes.append(f"The bounds leave out {1 - picture.area / whole:.0%} of its fit")
    return notes
