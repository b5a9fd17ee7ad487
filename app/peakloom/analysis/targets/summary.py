"""A few lines on how the targets were measured, for whoever does not open the tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from peakloom.model import Curve, Quantitation
from peakloom.name_lists import listed


def describe(curve: Curve) -> str:
    weighting = "unweighted" if curve.weighting == "none" else f"weighted {curve.weighting}"
    return f"{curve.shape}, {weighting}"


def summary(targets: Sequence[Quantitation]) -> Iterator[str]:
    if selected := [one.target.name for one in targets if "sim" in one.signals]:
        yield f"Measured in selected-ion (SIM) data: {listed(selected)}."
    by_curve: dict[str, dict[str, None]] = {}
    for one in targets:
        for curve in one.curves:
            by_curve.setdefault(describe(curve), {})[one.target.name] = None
    for curve_kind, names in by_curve.items():
        yield f"The curve is {curve_kind}, for {listed(list(names))}."
    flagged = {one.target.name: sum(map(bool, one.flags)) for one in targets}
    if total := sum(flagged.values()):
        names_flagged = listed([name for name, count in flagged.items() if count])
        yield f"Values with a flag: {total}, of {names_flagged}."
