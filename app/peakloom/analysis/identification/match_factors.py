"""The terms that weigh another program's hits, which come with match factors and no spectra."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from peakloom.analysis.identification.candidates import MARGINS, margins
from peakloom.analysis.identification.compounds import group_compounds
from peakloom.analysis.identification.evidence import closeness
from peakloom.analysis.identification.formulas import parse_formula
from peakloom.model import Hit
from peakloom.model.arrays import Floats

TERMS = ("ratios", *MARGINS, "constant")


def terms_of(hits: Sequence[Hit]) -> tuple[list[int], Floats]:
    """The position of each compound's best hit, and its row of `TERMS`."""
    if not hits:
        return [], np.empty((0, len(TERMS)))
    likeness = closeness(np.array([hit.forward for hit in hits]))
    order = np.argsort(-likeness, kind="stable")
    groups = [order[group] for group in group_compounds([hits[n].entry for n in order])]
    best = [int(group[0]) for group in groups]
    formulas = [parse_formula(hits[n].entry.formula) for n in best]
    # A list may end before any rival does, so nothing is known to be further off than its end.
    ended = np.append(likeness[best], likeness.min())
    kinds = [formula.text if formula else n for n, formula in zip(best, formulas, strict=True)]
    leads = margins(ended, [*best, None])[:-1], margins(ended, [*kinds, None])[:-1]
    return best, np.column_stack([likeness[best], *leads, np.ones(len(best))])
