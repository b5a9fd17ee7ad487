"""How much of a target each sample holds, and how labelled it is. NaN means unknown."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from peakloom.model.arrays import Floats
from peakloom.model.table import Cells
from peakloom.model.targets import Target


@dataclass(frozen=True, eq=False, kw_only=True)
class Curve:
    """The response is `coefficients` times 1, x and x², for a concentration x in the vial.

    `standards` are the names of those that it was fitted to, at `levels`, with `responses`.
    `choice` says why it has this `shape` and `weighting`, and `limits` how `lod` and `loq` arose.
    """

    batch: str | None
    shape: str
    weighting: str
    coefficients: tuple[float, float, float]
    r2: float
    lod: float | None
    loq: float | None
    limits: str
    choice: str
    standards: tuple[str, ...]
    levels: Floats
    responses: Floats

    def response_at(self, concentration: ArrayLike) -> Floats:
        return np.asarray(np.polyval(self.coefficients[::-1], np.asarray(concentration, float)))


@dataclass(frozen=True, eq=False, kw_only=True)
class Isotopologues:
    """`area`, `measured` and `corrected` are `[sample, shift]`, at the masses in `mz`.

    The last two are fractions. `corrected` is by the number of labelled atoms, and `enrichment`
    is their mean share of those that can be labelled. `total_area` is of the whole cluster.
    """

    mz: Floats
    area: Floats
    measured: Floats
    corrected: Floats
    enrichment: Floats
    total_area: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class IonTraces:
    """The raw signal around a target in one sample: `intensity[ion, scan]`, the quantifier first.

    `baseline[ion]` has levels at even steps from the peak's start to its end: two, unless it is
    curved. The area lies between the straight lines through them and the trace.
    """

    mz: tuple[float, ...]
    rt_seconds: Floats
    intensity: Floats
    baseline: Floats
    expected_seconds: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Quantitation:
    """One target in every sample of a result, in the result's order.

    `response` is the area, over the internal standard's if there is one. `in_vial` is read off the
    curve. `concentration` is that times the dilution and, in a sample with an amount, over that.
    `stated` is the sheet's concentration of a standard or check, and `accuracy` the found one's
    share of it. `qualifier_percent[sample, qualifier]` is checked against `usual_percent`.
    `signals` are `scan` or `sim`, and `reasons` say why a cell is missing or has no concentration.
    `notes` are about the whole target. `traces` are read when they are first asked for.
    """

    target: Target
    cells: Cells
    response: Floats
    in_vial: Floats
    concentration: Floats
    units: tuple[str | None, ...]
    stated: Floats
    accuracy: Floats
    qualifier_percent: Floats
    usual_percent: Floats
    flags: tuple[tuple[str, ...], ...]
    signals: tuple[str | None, ...]
    reasons: tuple[str | None, ...]
    curves: tuple[Curve, ...]
    isotopologues: Isotopologues | None
    notes: tuple[str, ...]
    traces: Sequence[IonTraces | None]
