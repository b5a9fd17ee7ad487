"""A peak's apex, width and borders on one ion's trace. Positions are in scans."""

from __future__ import annotations

from peakloom_plugins.compiled import Array, kernel

# A border lies at most this many half-height widths from the apex. Peaks tail more than they front.
FRONT_WIDTHS, TAIL_WIDTHS = 1.5, 2.5
VALLEY_RISE = 0.05  # of the height: a smaller rise on a peak's flank is not yet a neighbour


@kernel
def half_height_width(trace: Array, apex: int) -> float:
    """Between the points where the trace falls to half of its value at `apex`; 0 if it does not."""
    half, width = trace[apex] / 2, 0.0
    for step in (-1, 1):
        scan = apex
        while 0 <= scan < len(trace) and trace[scan] > half:
            scan += step
        if scan == apex or not 0 <= scan < len(trace):
            return 0.0
        width += abs(scan - apex) - (half - trace[scan]) / (trace[scan - step] - trace[scan])
    return width


@kernel
def border(trace: Array, noise: float, apex: int, width: float, step: int) -> int:
    """Walk from the apex, in the direction `step`, to the baseline or to a valley."""
    reach = max(round(width * (TAIL_WIDTHS if step > 0 else FRONT_WIDTHS)), 1)
    top = max(round(width / 2), 1)  # a valley so near is only a ragged top
    lowest = apex
    for distance in range(1, reach + 1):
        scan = apex + step * distance
        if not 0 <= scan < len(trace):
            break
        if distance <= top or trace[scan] < trace[lowest]:
            lowest = scan
        if trace[lowest] <= 0 or trace[scan] > trace[lowest] + noise + VALLEY_RISE * trace[apex]:
            break
    return lowest


@kernel
def summit(trace: Array, apex: int) -> float:
    """The top of the parabola through a maximum and its two neighbours."""
    before, top, after = trace[apex - 1], trace[apex], trace[apex + 1]
    bend = 2 * top - before - after
    return float(apex + (after - before) / (2 * bend)) if bend > 0 else float(apex)
