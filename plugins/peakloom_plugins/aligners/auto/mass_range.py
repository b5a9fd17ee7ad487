"""The masses that a sample's instrument looked at."""

from __future__ import annotations

import numpy as np

from peakloom import PeakList, nominal_mass

HEAVIEST = 32767  # nominal masses are kept in 16 bits
MASS_SLACK = 0.35  # a scan that ends this near a nominal mass has seen its ions
# Spectra pile up against the end of a scan, whereas the ions of a few compounds just run out.
EDGE_SPECTRA = 4
EDGE_MASSES = 5


def mass_range(peaks: PeakList) -> tuple[float, float]:
    """The lowest and the highest nominal mass; without limit at an end that nothing shows."""
    lowest, highest = peaks.estimates.get("lowest_mz"), peaks.estimates.get("highest_mz")
    spectra = [peak.spectrum.mz for peak in peaks if peak.spectrum]
    if lowest is None:
        lowest = _edge([mz[0] for mz in spectra], 1, 0)
    if highest is None:
        highest = _edge([mz[-1] for mz in spectra], -1, HEAVIEST)
    return float(np.ceil(lowest - MASS_SLACK)), float(np.floor(highest + MASS_SLACK))


def _edge(outermost: list[float], inwards: int, otherwise: int) -> float:
    if len(outermost) < EDGE_SPECTRA:
        return otherwise
    ends = np.sort(nominal_mass(np.array(outermost)))[::inwards]
    return float(ends[0]) if abs(ends[EDGE_SPECTRA - 1] - ends[0]) <= EDGE_MASSES else otherwise
