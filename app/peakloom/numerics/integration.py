"""The one integrator for automatic, backfilled and manual areas."""

from __future__ import annotations

import numpy as np

from peakloom.model import Profiles
from peakloom.model.arrays import Floats


def integrate(profiles: Profiles, start_seconds: Floats, end_seconds: Floats) -> Floats:
    """Each profile's area between its own two bounds, in counts x seconds; NaN for no profile.

    Points are joined by straight lines, so the area changes smoothly as a bound moves between
    them. A profile counts as zero outside its points.
    """
    lengths = np.diff(profiles.offsets)
    owner = np.repeat(np.arange(len(profiles)), lengths)
    position = np.arange(len(owner)) - profiles.offsets[owner]
    left = np.flatnonzero(position < lengths[owner] - 1)  # the left end of every segment
    owner, position = owner[left], position[left]

    def share_before(seconds: Floats) -> Floats:
        steps = (seconds - profiles.first_seconds) / profiles.step_seconds
        return np.clip(steps[owner] - position, 0, 1)

    low = share_before(start_seconds)
    high = np.maximum(share_before(end_seconds), low)
    values = profiles.intensity.astype(float)
    middle = values[left] + (values[left + 1] - values[left]) * (low + high) / 2
    areas = np.bincount(owner, middle * (high - low), len(profiles)) * profiles.step_seconds
    return np.where(lengths > 0, areas, np.nan)
