"""The unit of scan times that state none. A run has its scan rate to go by, besides its range."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from peakloom_plugins.importers.time_units import SECONDS_PER, TimeSettings, unit_from_range

# Fewer scans may be an excerpt or a selection, whose range and rate prove nothing.
MIN_SCANS = 20
# Read as minutes, the first step is a scan every 2 s, which is slow, and the second one every 6 s,
# which would miss the peaks of any GC.
MINUTES_STEP_UP_TO = 0.035
SECONDS_STEP_FROM = 0.1


def seconds_per_unit(
    times: NDArray[Any],
    settings: TimeSettings,
    importer: str,
    assumed: list[str],
    *,
    seconds_prescribed: bool = False,
) -> float:
    """Raises ValueError if the times leave it open, or contradict what the format prescribes."""
    if settings.time_unit != "auto":
        return SECONDS_PER[settings.time_unit]
    facts, unit = f"state no unit and reach {times.max():g}", unit_from_range([times.max()])
    if len(times) < MIN_SCANS:
        unit = "seconds"
    elif unit != "seconds":
        step = float(np.median(np.diff(np.sort(times))))
        facts += f" in steps of {step:.3g}"
        if unit == "minutes" and step <= MINUTES_STEP_UP_TO:
            unit = None if seconds_prescribed else "minutes"
        else:
            unit = "seconds" if seconds_prescribed or step >= SECONDS_STEP_FROM else None
    if unit is None:
        raise ValueError(
            f"its scan times {facts}, which could be minutes or seconds; set {importer}.time_unit"
        )
    if not seconds_prescribed:
        assumed.append(
            f"Scan times {facts}; they were read as {unit}, and {importer}.time_unit overrides."
        )
    return SECONDS_PER[unit]
