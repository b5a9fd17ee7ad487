"""When two masses are one ion."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from peakloom import nominal_mass

SAME_ION = 2.5e-5  # accurate masses closer than this share are one ion, however little they scatter
TOLERATED_DEVIATIONS = 4.0


def tolerance_for(scatter: float) -> float:
    """Both are shares of the mass."""
    return max(SAME_ION, TOLERATED_DEVIATIONS * scatter)


def group_masses(mz: NDArray[Any], tolerance: float | None) -> NDArray[Any]:
    """Number the ions of several spectra in rising order, giving one number to the same ion.

    With no tolerance, masses are nominal. Accurate ones are parted where they lie furthest apart.
    """
    if tolerance is None:
        nominal = nominal_mass(mz)
        return np.unique(nominal).searchsorted(nominal)
    distinct, position = np.unique(mz, return_inverse=True)
    scale = np.log(np.maximum(distinct, 1)) / tolerance
    gap = np.diff(scale, prepend=-np.inf)
    begins = gap > 1
    starts = np.flatnonzero(begins)
    waiting = list(zip(starts.tolist(), [*starts[1:].tolist(), len(scale)], strict=True))
    while waiting:
        start, end = waiting.pop()
        if scale[end - 1] - scale[start] > 2:
            cut = start + 1 + int(gap[start + 1 : end].argmax())
            begins[cut] = True
            waiting += [(start, cut), (cut, end)]
    return np.asarray((np.cumsum(begins) - 1)[position])
