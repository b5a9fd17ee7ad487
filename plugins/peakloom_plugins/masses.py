"""When two masses are one ion."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from peakloom import nominal_mass

SAME_ION = 2.5e-5  # accurate masses closer than this share are one ion


def group_masses(mz: NDArray[Any], accurate: bool) -> NDArray[Any]:
    """Number the ions of several spectra in rising order, giving one number to the same ion."""
    if not accurate:
        return np.unique(nominal_mass(mz), return_inverse=True)[1]
    distinct, position = np.unique(mz, return_inverse=True)
    groups, first = np.empty(len(distinct), int), -np.inf
    count = -1
    for n, mass in enumerate(distinct.tolist()):
        if mass - first > SAME_ION * mass:
            count, first = count + 1, mass
        groups[n] = count
    return groups[position]
