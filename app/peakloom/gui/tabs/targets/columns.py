"""The tab's two tables, and the sentences under them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from peakloom.analysis.targets.cautions import MEANINGS, Caution
from peakloom.analysis.targets.summary import describe
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.wording import SECONDS_IN_MINUTE
from peakloom.model import Quantitation, Sample, State, Target


def target_columns(targets: Sequence[Target], found: Sequence[Quantitation]) -> list[Column]:
    minutes = [t.rt_seconds and t.rt_seconds / SECONDS_IN_MINUTE for t in targets]
    columns = [
        Column("Target", [target.name for target in targets]),
        Column("min", minutes, ".2f"),
        Column("m/z", [target.quant_mz for target in targets], "g"),
    ]
    if found:
        counts = [int(np.count_nonzero(~np.isnan(one.cells.area))) for one in found]
        columns += [Column("Found", counts, "d")]
        columns += [Column("Flagged", [sum(map(bool, one.flags)) for one in found], "d")]
    return [*columns, Column("Internal standard", [t.internal_standard for t in targets])]


def value_columns(
    one: Quantitation, samples: Sequence[Sample], labels: Sequence[str]
) -> list[Column]:
    units = set(one.units) - {None}
    states = [State(state) for state in one.cells.state.tolist()]
    remarks = [
        " ".join([state.name.lower()] * (state is not State.DETECTED) + [*flags])
        for state, flags in zip(states, one.flags, strict=True)
    ]
    is_large = np.nanmax(one.cells.area, initial=0) >= 1000
    cluster = one.isotopologues
    return [
        Column("Sample", labels),
        Column(str(*units) if len(units) == 1 else "Concentration", one.concentration, "#.4g"),
        *[Column("Unit", one.units)] * (len(units) > 1),
        *([Column("Enrichment %", 100 * cluster.enrichment, ".1f")] if cluster else []),
        Column("Flags", remarks),
        Column("Accuracy %", 100 * one.accuracy, ".1f"),
        Column("Area", one.cells.area, ",.0f" if is_large else ".4g"),
        Column("Type", [sample.type.value for sample in samples]),
        *(
            Column(f"{mz:g} %", percent, ".1f")
            for (mz, _), percent in zip(
                one.target.qualifiers, one.qualifier_percent.T, strict=False
            )
        ),
    ]


def about_target(one: Quantitation) -> str:
    lines = []
    for curve in one.curves:
        line = f"Curve{f' of batch {curve.batch}' * bool(curve.batch)}: {describe(curve)}"
        limits = f" LOD {curve.lod:.3g}, LOQ {curve.loq:.3g}." if curve.lod and curve.loq else ""
        lines.append(f"{line} ({curve.choice}).{limits}")
    return " ".join([*lines, *one.notes])


def about_value(one: Quantitation, sample: int) -> str:
    """Why it has no value, and what its flags mean."""
    parts = [one.reasons[sample], *(MEANINGS[Caution(flag)] for flag in one.flags[sample])]
    if Caution.QUALIFIER in one.flags[sample]:
        ratios = zip(
            one.target.qualifiers, one.qualifier_percent[sample], one.usual_percent, strict=True
        )
        parts += [
            f"m/z {mz:g} is at {x:.0f}%, against {usual:.0f}%" for (mz, _), x, usual in ratios
        ]
    text = "; ".join(filter(None, parts))
    return f"{text[:1].upper()}{text[1:]}." if text else ""
