"""A tail, a flat top or a second hump has its compound's spectrum, and is no compound itself."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, bare_kernel, kernel
from peakloom_plugins.processors.auto.components import Components
from peakloom_plugins.traces.scene import Scene

SAME_COSINE = 0.95
DRIFTED_COSINE = 0.8  # enough on the flank of an overloaded peak, whose spectrum changes
OVERLOADED_SHARE = 0.3  # of the run's greatest reading
SLIVER_WIDTHS = 0.75
NO_VALLEY = 0.9  # of the smaller top: a shallower dip does not part two peaks
SHALLOW_VALLEY = 0.55  # nor does this one, if the smaller is far wider than an isomer would be
HUMP_WIDTHS = 1.8
LIKE_WIDTHS = 1.5  # an isomer's width is within this factor of its neighbour's, and of the usual
ISOMER_GAP_WIDTHS = 1.1
BULGE = 1.25  # times what a smooth tail would have there


@kernel
def absorb_shoulders(scene: Scene, parts: Components, height: Array, order: Array) -> Array:
    """Add each shoulder, in `order`, to the profile that it belongs to. Gives which remain."""
    kept = np.ones(len(height), np.bool_)
    for small in order:
        host, best = -1, DRIFTED_COSINE
        for k in range(len(height)):
            inside = parts.first[k] <= parts.apex[small] < parts.end[k]
            if inside and kept[k] and height[k] > height[small]:
                cosine = _cosine_where_seen(parts, small, k, height[small] / height[k])
                same = cosine > SAME_COSINE or _is_sliver(scene, parts, small, k)
                same = same and not _is_isomer(scene, parts, height, small, k)
                if same and cosine > best and _joined(parts, height, small, k):
                    host, best = k, cosine
        if host >= 0:
            kept[small] = False
            for scan in range(parts.first[host], parts.end[host]):
                share = _level(parts, small, scan) * height[small] / height[host]
                parts.levels[parts.place[host] + scan - parts.first[host]] += share
    return kept


@bare_kernel
def _is_sliver(scene: Scene, parts: Components, small: int, large: int) -> bool:
    """Whether the smaller is too narrow for a compound, or sits on what may be an overload."""
    usual = scene.width_scans[int(parts.apex[small])]
    overloaded = False
    if parts.left[large] + parts.right[large] > usual / SLIVER_WIDTHS:
        for height in parts.spectrum[large]:
            overloaded |= height > OVERLOADED_SHARE * scene.top
    return bool(overloaded or parts.left[small] + parts.right[small] < SLIVER_WIDTHS * usual)


@bare_kernel
def _is_isomer(scene: Scene, parts: Components, height: Array, small: int, large: int) -> bool:
    """Whether the smaller bulges from the flank as a peak of its own would, even with no valley."""
    usual, width = scene.width_scans[int(parts.apex[small])], parts.left[large] + parts.right[large]
    own = parts.left[small] + parts.right[small]
    alike = width < LIKE_WIDTHS * usual and SLIVER_WIDTHS * width < own < LIKE_WIDTHS * width
    if not (alike and abs(parts.apex[small] - parts.apex[large]) > ISOMER_GAP_WIDTHS * width):
        return False
    apex, reach = int(parts.apex[small] + 0.5), max(int(own / 2 + 0.5), 1)
    before, after = (
        _total(parts, height, small, large, apex - reach),
        _total(parts, height, small, large, apex + reach),
    )
    return bool(_total(parts, height, small, large, apex) > BULGE * np.sqrt(before * after))


@bare_kernel
def _total(parts: Components, height: Array, small: int, large: int, scan: int) -> float:
    return float(
        height[small] * _level(parts, small, scan) + height[large] * _level(parts, large, scan)
    )


@bare_kernel
def _cosine_where_seen(parts: Components, small: int, large: int, ratio: float) -> float:
    """The cosine of square roots, leaving out ions too faint to have been seen in the smaller."""
    cross = own = other = 1e-300
    for ion in range(parts.spectrum.shape[1]):
        seen, expected = parts.spectrum[small, ion], parts.spectrum[large, ion]
        if seen > 0 or ratio * expected > 5 * parts.error[small, ion]:
            cross, own, other = cross + np.sqrt(seen * expected), own + seen, other + expected
    return float(cross / np.sqrt(own) / np.sqrt(other))


@bare_kernel
def _joined(parts: Components, height: Array, small: int, large: int) -> bool:
    start, stop = int(parts.apex[small] + 0.5), int(parts.apex[large] + 0.5)
    top, dip = 1e-300, 1.0
    for scan in range(start, stop, 1 if stop > start else -1):
        total = _total(parts, height, small, large, scan)
        top = max(top, total)
        dip = min(dip, total / top)
    widths = (parts.left[small] + parts.right[small]) / (parts.left[large] + parts.right[large])
    return bool(dip > NO_VALLEY or (dip > SHALLOW_VALLEY and widths > HUMP_WIDTHS))


@bare_kernel
def _level(parts: Components, k: int, scan: int) -> float:
    inside = parts.first[k] <= scan < parts.end[k]
    return float(parts.levels[parts.place[k] + scan - parts.first[k]]) if inside else 0.0
