"""A stored ladder on the scale of indices that the settings ask for."""

from __future__ import annotations

from dataclasses import replace

from peakloom.analysis.retention_indices import FIEHN_FROM
from peakloom.analysis.settings import IndexSettings
from peakloom.model import (
    Calibration,
    Ladder,
    PeakloomError,
)
from peakloom.numerics.retention import FIEHN_INDICES
from peakloom.store import Store
from peakloom.store.annotations import StoredLadder
from peakloom.workflow.step_choices import StepChoices


def calibration_of(stored: StoredLadder, settings: IndexSettings) -> Calibration:
    markers, scale = stored.ladder.markers, settings.scale
    already_fiehn = markers[0].ri >= FIEHN_FROM
    if scale == "auto":
        scale = "fiehn" if already_fiehn or stored.series == "fames" else "van-den-dool"
    if scale == "fiehn" and not already_fiehn:
        known = [m for m in markers if m.ri / 100 in FIEHN_INDICES]
        if stored.series == "alkanes" or len(known) < 2:
            raise PeakloomError("Fiehn's scale needs at least two of the FAMEs from C8 to C30")
        markers = tuple(replace(m, ri=float(FIEHN_INDICES[round(m.ri / 100)])) for m in known)
    if scale == "kovats" and settings.dead_time_seconds >= markers[0].rt_seconds:
        raise PeakloomError(
            f"ri.dead_time_seconds must be less than the first marker's {markers[0].rt_seconds:g} s"
        )
    return Calibration(
        ladder=Ladder(markers),
        source=stored.source,
        scale=scale,
        dead_time_seconds=settings.dead_time_seconds,
        sample=stored.sample,
        batch=stored.batch,
    )


def calibrations_of(store: Store, choices: StepChoices) -> tuple[Calibration, ...]:
    return tuple(calibration_of(stored, choices.ri) for stored in store.annotations.ladders())
