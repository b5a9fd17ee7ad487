"""A cell as a person left it. The log keeps it whole, so processing again cannot change it."""

from __future__ import annotations

from base64 import b64decode, b64encode
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from peakloom.model import Profile, State, Study
from peakloom.workflow.edits.cell import DROPS, LEVELS, SHADE, Cell
from peakloom.workflow.edits.ion_traces import read_trace, signal_key
from peakloom.workflow.edits.picture import Picture

Drawn = Mapping[str, Any]  # projects store its keys, so those never change
SAME_SIGNAL = 0.01  # by this share, two readings of one run's total signal may differ


def drawn(picture: Picture, study: Study, column: int) -> Drawn:
    profile, (start, end) = picture.profile(), picture.bounds
    heights = np.interp(
        np.clip(profile.rt_seconds, start, end), profile.rt_seconds, profile.intensity
    )
    return {
        "bounds": picture.bounds,
        "area": picture.area,
        "apex": picture.apex_seconds,
        "height": float(heights.max()),
        "times": (profile.first_seconds, profile.step_seconds),
        "counts": b64encode(profile.intensity.astype("<f4").tobytes()).decode(),
        "levels": picture.levels,
        "shade": int(picture.shade),
        "drops": picture.drops,
        "signal": signal_key(study, column),
        "total": _total(study, column, start, end),
    }


def as_cell(kept: Drawn, cell: Cell, state: State = State.MANUAL) -> Cell:
    """It holds the peaks that `cell` holds."""
    first, step = kept["times"]
    marks = zip(
        (*LEVELS, *DROPS, SHADE), (*kept["levels"], *kept["drops"], kept["shade"]), strict=True
    )
    return replace(
        cell,
        state=state,
        rt_seconds=kept["apex"],
        area=kept["area"],
        height=kept["height"],
        start_seconds=kept["bounds"][0],
        end_seconds=kept["bounds"][1],
        profile=Profile(first, step, np.frombuffer(b64decode(kept["counts"]), "<f4")),
        quality={**cell.quality, **{name: float(value) for name, value in marks}},
        raw=False,
    )


def is_of(kept: Drawn, study: Study, column: int) -> bool:
    """Whether the sample still has that run. A newer importer gives the same one another key."""
    if kept["signal"] in (None, signal_key(study, column)):
        return True
    return bool(
        abs(_total(study, column, *kept["bounds"]) - kept["total"]) <= SAME_SIGNAL * kept["total"]
    )


def _total(study: Study, column: int, start: float, end: float) -> float:
    trace = read_trace(study, column, None, start, end)
    return float(np.nansum(trace.at(np.linspace(start, end)))) if trace else 0.0
