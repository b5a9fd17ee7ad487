"""Groups of ion peaks with one apex and one shape, by hierarchical clustering."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.processors.metcofei.ion_peaks import IonPeaks

RIGHT_ANGLE = 90.0


@kernel
def group_peaks(peaks: IonPeaks, signal: Array, max_shift: float, max_angle: float) -> Array:
    """For each peak, the strongest peak of its group. `peaks` are in order of apex.

    The peaks around the strongest free one are clustered. Its cluster becomes a group, and the
    others stay free, since theirs may reach beyond this window.
    """
    leader = np.full(len(peaks.apex), -1)
    for seed in np.argsort(-peaks.intensity, kind="mergesort"):
        if leader[seed] >= 0:
            continue
        low = np.searchsorted(peaks.apex, peaks.apex[seed] - max_shift)
        high = np.searchsorted(peaks.apex, peaks.apex[seed] + max_shift, side="right")
        near = low + np.flatnonzero(leader[low:high] < 0)
        angles = np.zeros((len(near), len(near)))
        for i in range(len(near)):
            for j in range(i):
                angles[i, j] = angles[j, i] = shape_angle(peaks, signal, near[i], near[j])
        cluster = average_linkage(angles, max_angle)
        leader[near[cluster == cluster[np.searchsorted(near, seed)]]] = seed
    return leader


@kernel
def shape_angle(peaks: IonPeaks, signal: Array, first: int, second: int) -> float:
    """The angle in degrees between two peaks' intensities, over the scans that they share.

    Further scans would part a weak ion, whose flanks fall under the cutoff, from its strong ones.
    """
    low, high = (
        max(peaks.left[first], peaks.left[second]),
        min(peaks.right[first], peaks.right[second]),
    )
    if low >= min(peaks.apex[first], peaks.apex[second]):
        return RIGHT_ANGLE
    if high <= max(peaks.apex[first], peaks.apex[second]):
        return RIGHT_ANGLE
    product = own = other = 0.0
    for scan in range(low, high + 1):
        a = signal[peaks.point[first] + scan - peaks.left[first]]
        b = signal[peaks.point[second] + scan - peaks.left[second]]
        product, own, other = product + a * b, own + a * a, other + b * b
    return float(np.degrees(np.arccos(min(product / np.sqrt(own * other), 1.0))))


@kernel
def average_linkage(distances: Array, limit: float) -> Array:
    """Label clusters, joining the two of least mean distance while that is within `limit`.

    It follows chains of nearest neighbours, which takes quadratic time. `distances` is used up.
    """
    count = len(distances)
    label, size, chain = np.arange(count), np.ones(count), np.empty(count, np.int64)
    is_open, length = np.ones(count, np.bool_), 0
    while is_open.any():
        if not length:
            chain[0], length = is_open.argmax(), 1
        tip, before = chain[length - 1], chain[length - 2] if length > 1 else -1
        nearest, least = before, distances[tip, before] if length > 1 else np.inf
        for other in range(count):
            if is_open[other] and other != tip and distances[tip, other] < least:
                nearest, least = other, distances[tip, other]
        if least > limit:
            is_open[tip], length = False, length - 1
        elif nearest != before:
            chain[length], length = nearest, length + 1
        else:
            share = size[tip] / (size[tip] + size[before])
            for other in range(count):
                mean = share * distances[tip, other] + (1 - share) * distances[before, other]
                distances[before, other] = distances[other, before] = mean
                if label[other] == tip:
                    label[other] = before
            size[before] += size[tip]
            is_open[tip], length = False, length - 2
    return label
