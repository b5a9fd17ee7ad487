"""Telling a profile spectrum from a list of ions by the spacing of its points."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

# The coarsest profiles, from quadrupoles, have four or five points to a mass unit.
MAX_PROFILE_STEP = 0.3
# Fewer evenly spaced points may be a list of selected ions.
MIN_PROFILE_POINTS = 12
# Neighbouring steps of a profile differ by less than this share, even with rounded masses.
STEP_TOLERANCE = 0.25


def looks_like_profile(mz: NDArray[Any]) -> bool:
    """Whether most of a spectrum's points follow each other in short, even steps."""
    if len(mz) < MIN_PROFILE_POINTS:
        return False
    steps = np.abs(mz[1:] - mz[:-1])
    short = steps[1:] <= MAX_PROFILE_STEP
    if np.count_nonzero(short) <= len(short) / 2:
        return False
    even = np.abs(steps[1:] - steps[:-1]) < STEP_TOLERANCE * steps[1:]
    return bool(np.count_nonzero(short & even) > len(short) / 2)
