"""Section 4.2 of the paper: the quantifier ion, by separation, then shape, then intensity."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, kernel

FLAT = 2.0  # the height ratio of a trace with no peak, and the worst that counts
# Measured ratios are never equal, so without margins noise would always decide at the first step.
HEIGHT_RATIO_MARGIN = 0.05
SUM_RATIO_MARGIN = 0.1  # as a share of the smallest


@kernel
def ion_ratios(signal: Array, floor: Array, traces: Array, apex: Array, reach: Array) -> Array:
    """Equations 4 and 5 for the ions `traces[row]`, as `[height or sum, row, ion]`.

    A row's borders lie `reach` scans to either side of `apex`. A reading counts as no less than
    `floor`, the least that could be seen there: otherwise the faintest ions, whose flanks are
    lost, would seem the best. An absent ion is a flat trace. A row with no apex gets zeros.
    """
    ratios = np.zeros((2, traces.shape[0], traces.shape[1]))
    for row in range(len(traces)):
        m = apex[row]
        if m < 0:
            continue
        left, right = max(m - reach[row], 0), min(m + reach[row], signal.shape[1] - 1)
        for ion, trace in enumerate(traces[row]):
            height_ratio, sum_ratio = FLAT, right - left + 2.0
            if trace >= 0 and signal[trace, m] > floor[trace, m]:
                top, least = signal[trace, m], floor[trace, m]
                total = 1.0 * top  # both sums of equation 5 hold the apex
                for scan in range(left, right + 1):
                    total += max(signal[trace, scan], least)
                borders = max(signal[trace, left], least) + max(signal[trace, right], least)
                height_ratio = min(height_ratio, borders / top)
                sum_ratio = min(sum_ratio, total / top)
            ratios[0, row, ion], ratios[1, row, ion] = height_ratio, sum_ratio
    return ratios


def choose_ions(height_ratio: Array, sum_ratio: Array, offered: Array) -> Array:
    """Each row's choice among its `offered` ions, which are listed with the strongest first."""
    height_ratio = np.where(offered, height_ratio, np.inf)
    separate = height_ratio <= height_ratio.min(axis=1, keepdims=True) + HEIGHT_RATIO_MARGIN
    sum_ratio = np.where(separate, sum_ratio, np.inf)
    sharp = sum_ratio <= sum_ratio.min(axis=1, keepdims=True) * (1 + SUM_RATIO_MARGIN)
    chosen: Array = sharp.argmax(axis=1)
    return chosen
