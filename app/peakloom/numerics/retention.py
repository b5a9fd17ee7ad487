"""Retention indices."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from peakloom.model import Calibration
from peakloom.model.arrays import Floats

# The index of each saturated fatty acid methyl ester, by the acid's carbons (Kind et al. 2009).
FIEHN_INDICES = {
    **{8: 262320, 9: 323120, 10: 381020, 12: 487220, 14: 582620, 16: 668720, 18: 747420},
    **{20: 819620, 22: 886620, 24: 948820, 26: 1006900, 28: 1061700, 30: 1113100},
}
LEAST_ADJUSTED_SECONDS = 1e-3  # keeps the logarithm finite before the dead time


def retention_index(calibration: Calibration, rt_seconds: ArrayLike) -> Floats:
    """Interpolated between markers, in time or in its logarithm. The end segments run on."""
    times, indices = _knots(calibration)
    return _extended(_on_scale(calibration, rt_seconds), times, indices)


def retention_time(calibration: Calibration, ri: ArrayLike) -> Floats:
    """The inverse of `retention_index`."""
    times, indices = _knots(calibration)
    scaled = _extended(np.asarray(ri, float), indices, times)
    if calibration.scale == "kovats":
        scaled = np.exp(scaled) + calibration.dead_time_seconds
    return scaled


def is_outside(calibration: Calibration, rt_seconds: Floats) -> np.ndarray:
    markers = calibration.ladder.markers
    return (rt_seconds < markers[0].rt_seconds) | (rt_seconds > markers[-1].rt_seconds)


def _knots(calibration: Calibration) -> tuple[Floats, Floats]:
    markers = calibration.ladder.markers
    times = _on_scale(calibration, [marker.rt_seconds for marker in markers])
    return times, np.array([marker.ri for marker in markers], float)


def _on_scale(calibration: Calibration, rt_seconds: ArrayLike) -> Floats:
    times: Floats = np.asarray(rt_seconds, float)
    if calibration.scale == "kovats":
        times = np.log(np.maximum(times - calibration.dead_time_seconds, LEAST_ADJUSTED_SECONDS))
    return times


def _extended(x: Floats, knots: Floats, values: Floats) -> Floats:
    segment = np.clip(np.searchsorted(knots, x) - 1, 0, len(knots) - 2)
    slope = np.diff(values) / np.diff(knots)
    result: Floats = values[segment] + (x - knots[segment]) * slope[segment]
    return result
