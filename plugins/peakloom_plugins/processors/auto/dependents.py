"""Components with no ion of their own. An overloaded peak's spectrum drifts, which leaves many."""

from __future__ import annotations

import numpy as np

from peakloom_plugins.compiled import Array, kernel
from peakloom_plugins.processors.auto.components import Components, part_of

OWN_SHARE = 0.4  # of an ion's fitted signal at the apex
OWN_SNR = 6.0
OWN_INTENSITY = 0.01  # of the component's whole spectrum


@kernel
def drop_dependents(parts: Components, fitted: Array, order: Array) -> Array:
    """Which components dominate some ion. The others are taken out of `fitted`, in `order`."""
    kept = np.ones(len(parts.apex), np.bool_)
    for k in order:
        apex, profile = int(parts.apex[k] + 0.5), part_of(parts, k, parts.levels)
        level = profile[apex - parts.first[k]]
        evidence = own = total = 0.0
        for ion in range(len(fitted)):
            height = parts.spectrum[k, ion]
            total += height
            if height * level > OWN_SHARE * fitted[ion, apex]:
                evidence, own = evidence + (height / parts.error[k, ion]) ** 2, own + height
        kept[k] = evidence >= OWN_SNR**2 and own >= OWN_INTENSITY * total
        if not kept[k]:
            for ion in range(len(fitted)):
                for scan in range(parts.first[k], parts.end[k] if parts.spectrum[k, ion] else 0):
                    share = parts.spectrum[k, ion] * profile[scan - parts.first[k]]
                    fitted[ion, scan] = max(fitted[ion, scan] - share, 0.0)
    return kept
