"""Section 4.3 of the paper: a missing peak is one of the quantifier ion with a like spectrum."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.quantifiers.qpmass.outlines import half_height_width

DETECTION_LIMIT = 3.0  # times the noise, by the usual convention
SPIKE = 0.5  # of the row's width: anything narrower is noise


@kernel
def find_peak(
    signal: Array,
    noise: Array,
    trace: int,
    spectrum: Array,
    in_use: Array,
    first: int,
    last: int,
    width: float,
) -> tuple[int, float]:
    """The maximum of `trace`, from scan `first` to `last`, that is most like `spectrum`.

    Returns its scan and its cosine, or -1 and 0. `spectrum` has unit length, and like `in_use`
    has an entry for each trace.
    """
    ion, best, likeness = signal[trace], -1, 0.0
    for scan in range(max(first, 1), min(last, len(ion) - 2) + 1):
        if (
            ion[scan - 1] < ion[scan] >= ion[scan + 1]
            and ion[scan] > DETECTION_LIMIT * noise[trace, scan]
            and half_height_width(ion, scan) >= SPIKE * width
        ):
            cosine = _cosine_at(signal, spectrum, in_use, scan, max(round(width / 2), 1))
            if cosine > likeness:
                best, likeness = scan, cosine
    return best, likeness


@kernel
def _cosine_at(signal: Array, spectrum: Array, in_use: Array, scan: int, flank: int) -> float:
    """The spectrum of a peak is how far each ion stands above its higher flank.

    The ions of a neighbour, which only rise or fall here, thus count for nothing.
    """
    before, after = max(scan - flank, 0), min(scan + flank, signal.shape[1] - 1)
    product, squares = 0.0, 0.0
    for trace in range(len(signal)):
        rise = signal[trace, scan] - max(signal[trace, before], signal[trace, after])
        if in_use[trace] and rise > 0:
            product += rise * spectrum[trace]
            squares += rise * rise
    return product / np.sqrt(squares) if squares > 0 else 0.0
