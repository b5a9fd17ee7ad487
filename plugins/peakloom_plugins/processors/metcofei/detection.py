"""From the markers of a trace's wavelet transform to the apex and bounds of each peak."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.processors.metcofei.tracing import MassTraces
from peakloom_plugins.processors.metcofei.wavelet import (
    ROUNDING,
    find_branches,
    find_markers,
    transform,
)

NOISE_QUANTILE = 0.95
LEFT, APEX, RIGHT = 0, 1, 2


@kernel
def detect_peaks(
    traces: MassTraces,
    min_intensity: float,
    scales: Array,
    min_span: int,
    max_gap: int,
    min_length: int,
    marker_distance: float,
) -> tuple[Array, Array]:
    """Each peak's left bound, apex and right bound among all traces' points, and its S/N."""
    places = [(0, 0, 0) for _ in range(0)]
    ratios = [0.0 for _ in range(0)]
    for trace in range(len(traces.first_scan)):
        start = traces.offsets[trace]
        signal = traces.intensity[start : traces.offsets[trace + 1]]
        if signal.max() < min_intensity:
            continue
        coefficients = transform(
            signal, scales[: max(np.searchsorted(scales, len(signal)), min_length)]
        )
        floor = ROUNDING * signal.max()
        markers = [
            marker
            for branch in find_branches(coefficients, scales, floor, min_span, max_gap)
            for marker in find_markers(coefficients, branch, min_length, marker_distance)
        ]
        peaks, strength = _locate(signal, coefficients, scales, markers)
        finest = np.abs(coefficients[0])
        overall = _noise(finest)
        for n in range(len(peaks)):
            places.append((start + peaks[n, LEFT], start + peaks[n, APEX], start + peaks[n, RIGHT]))
            # Peaks inflate both: large ones the whole trace's, and a sharp one its own.
            own = _noise(finest[peaks[n, LEFT] : peaks[n, RIGHT] + 1])
            ratios.append(strength[n] / max(min(own, overall), floor))
    found = np.empty((len(places), 3), np.int64)
    for n, place in enumerate(places):
        found[n] = place
    return found, np.array(ratios)


@kernel
def _noise(sizes: Array) -> float:
    """Their quantile. `np.quantile` takes five seconds to compile, and `sorted` nearly as long."""
    order, place = np.argsort(sizes, kind="mergesort"), (len(sizes) - 1) * NOISE_QUANTILE
    below = int(place)
    lower, upper = sizes[order[below]], sizes[order[min(below + 1, len(sizes) - 1)]]
    return float(lower + (upper - lower) * (place - below))


@kernel
def _locate(
    signal: Array, coefficients: Array, scales: Array, markers: list[tuple[int, int]]
) -> tuple[Array, Array]:
    """Bounds are where the marker's scale falls to zero, or the valley before the next apex."""
    last = len(signal) - 1
    smooth = signal.copy()
    smooth[1:-1] = (signal[:-2] + 2 * signal[1:-1] + signal[2:]) / 4
    peaks, strength = np.empty((len(signal), 3), np.int64), np.zeros(len(signal))
    finest_first = np.array([float(level * len(signal) + scan) for level, scan in markers])
    for marker in np.argsort(finest_first, kind="mergesort"):
        level, scan = markers[marker]
        row, left, right, reach = coefficients[level], scan, scan, int(scales[level] / 2) + 1
        while left > 0 and row[left] > 0:
            left -= 1
        while right < last and row[right] > 0:
            right += 1
        low, high = max(scan - reach, left + 1), min(scan + reach, right - 1)
        apex = low + int(smooth[low : high + 1].argmax())
        on_slope = smooth[apex] < max(smooth[apex - 1], smooth[apex + 1])
        if not on_slope and not strength[apex]:
            peaks[apex], strength[apex] = (left, apex, right), row[scan]
    peaks, strength = peaks[strength > 0], strength[strength > 0]
    for n in range(len(peaks) - 1):
        first, second = peaks[n, APEX], peaks[n + 1, APEX]
        valley = first + int(smooth[first : second + 1].argmin())
        peaks[n, RIGHT] = min(peaks[n, RIGHT], valley)
        peaks[n + 1, LEFT] = max(peaks[n + 1, LEFT], valley)
    for n in range(len(peaks)):  # smoothing can move the top of a sharp, lopsided peak by a scan
        top = peaks[n, APEX]
        low, high = max(top - 1, peaks[n, LEFT]), min(top + 1, peaks[n, RIGHT])
        peaks[n, APEX] = low + signal[low : high + 1].argmax()
    return peaks, strength
