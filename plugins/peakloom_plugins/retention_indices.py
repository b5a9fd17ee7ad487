"""Linear retention indices (van den Dool and Kratz) from a ladder of markers."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from peakloom import Context, InputError, Ladder, PeakloomError, Study, inspect

Floats = NDArray[np.floating[Any]]


def linear_indices(ladder: Ladder, seconds: Floats) -> Floats:
    """Straight lines between the markers. Past either end, the nearest line goes on."""
    times, indices = np.array([(marker.rt_seconds, marker.ri) for marker in ladder.markers]).T
    below = np.clip(np.searchsorted(times, seconds) - 1, 0, len(times) - 2)
    slopes = np.diff(indices) / np.diff(times)
    return np.asarray(indices[below] + slopes[below] * (seconds - times[below]))


def indices_of_peaks(
    study: Study, ladder_file: Path | None, plugin: str, context: Context
) -> list[Floats]:
    """Each sample's indices: by the ladder if there is one, and otherwise the peaks' own."""
    if ladder_file is None:
        indices = [peaks.values("ri") for peaks in study.peak_lists]
        for name, values in zip(study.names, indices, strict=True):
            if np.isnan(values).any():
                raise PeakloomError(
                    f"{plugin} needs retention indices, and {name} has peaks with none. "
                    f"Give a table of markers as {plugin}.ladder."
                )
        return indices
    reading = inspect(ladder_file).reading
    if reading.ladder is None:
        raise InputError(ladder_file, f"{plugin}.ladder needs a table of markers, and this is none")
    for note in (*reading.assumed, *reading.dropped):
        context.warn(f"{ladder_file}: {note}")
    times = [peaks.rt_seconds for peaks in study.peak_lists]
    first, last = (reading.ladder.markers[end].rt_seconds for end in (0, -1))
    if outside := sum(np.count_nonzero((rt < first) | (rt > last)) for rt in times):
        context.warn(
            f"{ladder_file}: the markers span {first:g} to {last:g} s. Peaks outside that range "
            f"({outside}) have extrapolated indices."
        )
    return [linear_indices(reading.ladder, rt) for rt in times]
