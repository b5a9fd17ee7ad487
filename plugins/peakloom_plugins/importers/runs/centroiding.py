"""Turns a profile spectrum into one point for each ion. Importing this module loads numba."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.importers.runs.profile_spacing import MAX_PROFILE_STEP

# Writers leave out stretches of zeros, which shows as a step far longer than the one beside it.
GAP_STEPS = 2.5
# Two maxima are two ions if the signal between them falls to this share of the lower one.
VALLEY_SHARE = 0.75
# No analyser's peak is so wide, so maxima this far apart are two ions however shallow the valley.
ALWAYS_RESOLVED_MZ = 0.7


def centroid(mz: Array, intensity: Array) -> tuple[Array, Array]:
    """Each ion gets the sum of its points, so that the spectrum keeps its total intensity."""
    order = np.argsort(mz, kind="stable")
    return _centroid(mz[order].astype(float), intensity[order].astype(float))


@kernel
def _centroid(mz: Array, intensity: Array) -> tuple[Array, Array]:
    """Cut the profile at gaps and valleys. The two ions beside a valley share its point."""
    centres, sums = np.empty(len(mz)), np.empty(len(mz))
    found = start = apex = valley = 0
    surplus = 0.0  # the half of the point at `start` that went to the ion before
    has_apex = False
    for point in range(len(mz)):
        last = point == len(mz) - 1 or _gap_follows(mz, point)
        height = intensity[point]
        rose = point == start or height > intensity[point - 1]
        if rose and (last or height >= intensity[point + 1]):
            if has_apex and (
                intensity[valley] <= VALLEY_SHARE * min(intensity[apex], height)
                or mz[point] - mz[apex] >= ALWAYS_RESOLVED_MZ
            ):
                centres[found] = _centre(mz, intensity, start, valley, apex)
                sums[found] = intensity[start : valley + 1].sum() - surplus - intensity[valley] / 2
                found += 1
                start, surplus, has_apex = valley, intensity[valley] / 2, False
            if not has_apex or height > intensity[apex]:
                apex, valley, has_apex = point, point, True
        if height < intensity[valley]:
            valley = point
        if last:
            centres[found] = _centre(mz, intensity, start, point, apex)
            sums[found] = intensity[start : point + 1].sum() - surplus
            found += 1
            start, surplus, has_apex = point + 1, 0.0, False
    filled = sums[:found] != 0
    return centres[:found][filled], sums[:found][filled]


@kernel
def _gap_follows(mz: Array, point: int) -> bool:
    step = mz[point + 1] - mz[point]
    before = mz[point] - mz[point - 1] if point else 0.0
    after = mz[point + 2] - mz[point + 1] if point + 2 < len(mz) else 0.0
    beside = min(before, after) if before > 0 and after > 0 else max(before, after)
    return bool(step > MAX_PROFILE_STEP or step > GAP_STEPS * beside > 0)


@kernel
def _centre(mz: Array, intensity: Array, first: int, last: int, apex: int) -> float:
    """The centre of gravity of the peak's top, which neither tails nor a baseline can pull."""
    floor = max(intensity[apex] / 4, intensity[first], intensity[last])
    moment = weight = 0.0
    for point in range(first, last + 1):
        above = max(intensity[point] - floor, 0.0)
        moment += above * (mz[point] - mz[apex])
        weight += above
    return float(mz[apex] + (moment / weight if weight > 0 else 0.0))
