"""A deuterated molecule elutes before its unlabelled form, so a cluster may be several peaks."""

from __future__ import annotations

import numpy as np

from peakloom.analysis.targets.finding.peaks import Summit, Survey

MOST_LEAD_SECONDS = 1.0  # for each deuterium; about half of that is usual
LEAST_SHIFT = 0.5  # masses


def mean_shift(found: Survey, summit: Summit) -> float:
    """How many masses above M+0 the peak lies, on average."""
    intensity = np.nan_to_num(found.excerpt.intensity)
    heights = (intensity[:, summit.scan] - np.quantile(intensity, 0.2, axis=1)).clip(0)
    return float(heights @ np.arange(len(heights)) / (heights.sum() or 1))


def other_forms(found: Survey, seconds: float, shift: float, width: float) -> list[Summit]:
    """The peaks that are heavier and a little earlier than this place, or lighter and later."""
    forms = []
    for summit in found.summits:
        lead, heavier = seconds - summit.apex, mean_shift(found, summit) - shift
        is_near = abs(lead) < MOST_LEAD_SECONDS * abs(heavier) + width / 2
        if is_near and lead * heavier > 0 and abs(heavier) > LEAST_SHIFT:
            forms.append(summit)
    return forms
