"""Retention indices under a heading that names their scale, the same in every tab."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from peakloom.analysis.retention_indices import FIEHN_FROM
from peakloom.gui.widgets.column_model import Column
from peakloom.model import Calibration

Indices = Sequence[float | None] | np.ndarray

SCALES = {"van-den-dool": "linear", "kovats": "Kovats", "fiehn": "Fiehn"}


def index_heading(scale: str) -> str:
    return f"RI ({SCALES.get(scale, scale)})"


def index_format(scale: str) -> str:
    return ".0f" if scale == "fiehn" else ".1f"


def index_column(values: Indices, calibrations: Sequence[Calibration]) -> Column:
    """With no ladder, they are those that came with the peaks."""
    scales = {calibration.scale for calibration in calibrations} or {"imported"}
    scale = scales.pop() if len(scales) == 1 else "mixed"
    return Column(index_heading(scale), values, index_format(scale))


def library_index_column(values: Indices) -> Column:
    """A library does not state its scale, but Fiehn's is known by its size."""
    known = np.array(values, float)
    known = known[np.isfinite(known)]
    if len(known) and np.median(known) >= FIEHN_FROM:
        return Column(f"Library {index_heading('fiehn')}", values, index_format("fiehn"))
    return Column("Library RI", values, ".1f")
