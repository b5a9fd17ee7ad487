"""The targets as plain tables, which the results folder, the workbook and the report share."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

from peakloom import Quantitation, Result, State, Target

Value = str | float | int | None
Rows = Iterator[Sequence[Value]]

LIST_HEADINGS = (
    *("name", "rt_seconds", "ri", "quant_mz", "qualifiers", "window_seconds"),
    *("internal_standard", "unit", "formula", "tracer_atoms"),
)


def tables_of(result: Result) -> dict[str, Callable[[Result], Rows]]:
    """Those that this result has, by the name of their file."""
    tables: dict[str, Callable[[Result], Rows]] = {}
    if result.targets:
        tables["quantities"] = quantity_rows
    if any(not math.isnan(level) for one in result.targets for level in one.stated.tolist()):
        tables["curves"] = curve_rows
    if any(one.isotopologues for one in result.targets):
        tables["isotopologues"] = isotopologue_rows
    return tables


def _figure(value: float | None, digits: int = 7) -> float | None:
    return None if value is None or not math.isfinite(value) else float(f"{value:.{digits}g}")


def _qualifiers(target: Target, percentages: Sequence[float | None]) -> str | None:
    pairs = zip(target.qualifiers, percentages, strict=False)
    words = (f"{mz:.10g}" + ("" if x is None else f":{x:g}") for (mz, _), x in pairs)
    return " ".join(words) or None


def list_rows(result: Result) -> Rows:
    yield LIST_HEADINGS
    for target in (one.target for one in result.targets):
        qualifiers = _qualifiers(target, [share for _, share in target.qualifiers])
        yield [qualifiers if h == "qualifiers" else getattr(target, h) for h in LIST_HEADINGS]


def noted_list_rows(result: Result) -> Rows:
    notes = ["notes", *(" ".join(one.notes) or None for one in result.targets)]
    yield from ([*row, note] for row, note in zip(list_rows(result), notes, strict=True))


def quantity_rows(result: Result) -> Rows:
    yield [
        *("target", "sample", "state", "rt_seconds", "area", "response", "concentration", "unit"),
        *("flags", "reason", "type", "stated", "accuracy_percent", "in_vial", "enrichment"),
        *("qualifiers", "signal", "start_seconds", "end_seconds"),
    ]
    for one in result.targets:
        cells, cluster = one.cells, one.isotopologues
        for n, sample in enumerate(result.study.samples):
            percentages = [_figure(x, 3) for x in one.qualifier_percent[n].tolist()]
            yield [
                *(one.target.name, sample.name, State(cells.state[n]).name.lower()),
                *map(_figure, (cells.rt_seconds[n], cells.area[n], one.response[n])),
                *(_figure(one.concentration[n], 6), one.units[n], " ".join(one.flags[n]) or None),
                *(one.reasons[n], sample.type.value, _figure(one.stated[n], 12)),
                *(_figure(100 * one.accuracy[n], 4), _figure(one.in_vial[n], 6)),
                _figure(cluster.enrichment[n], 5) if cluster else None,
                None if math.isnan(cells.area[n]) else _qualifiers(one.target, percentages),
                *(one.signals[n], _figure(cells.start_seconds[n]), _figure(cells.end_seconds[n])),
            ]


def concentration_rows(result: Result) -> Rows:
    """A row for each sample, with each concentration's flags, or why there is none, beside it."""
    calibrated = [one for one in result.targets if one.curves]
    columns = ((one.target.name, "unit", "flags") for one in calibrated)
    yield ["sample", "type", "group", *(heading for three in columns for heading in three)]
    for n, sample in enumerate(result.study.samples):
        values = ((_figure(o.concentration[n], 6), o.units[n], _remarks(o, n)) for o in calibrated)
        yield [
            sample.name,
            sample.type.value,
            sample.group,
            *(x for three in values for x in three),
        ]


def _remarks(one: Quantitation, sample: int) -> str | None:
    state = State(one.cells.state[sample])
    words = [state.name.lower()] * (state != State.DETECTED) + [*one.flags[sample]]
    return ": ".join(filter(None, (" ".join(words), one.reasons[sample]))) or None


def curve_rows(result: Result) -> Rows:
    yield [
        *("target", "batch", "curve", "weighting", "r2", "lod", "loq", "intercept", "slope"),
        *("quadratic", "lowest", "highest", "standards", "choice", "limit_method"),
    ]
    for one in result.targets:
        for curve in one.curves:
            yield [
                *(one.target.name, curve.batch, curve.shape, curve.weighting),
                *(_figure(curve.r2), _figure(curve.lod, 4), _figure(curve.loq, 4)),
                *(_figure(coefficient, 10) for coefficient in curve.coefficients),
                *(_figure(curve.levels.min()), _figure(curve.levels.max()), len(curve.levels)),
                *(curve.choice, curve.limits),
            ]


def isotopologue_rows(result: Result) -> Rows:
    yield [
        *("target", "sample", "shift", "mz", "area", "measured", "corrected"),
        *("enrichment", "total_area", "flags"),
    ]
    for one in result.targets:
        if (cluster := one.isotopologues) is None:
            continue
        for n, name in enumerate(result.study.names):
            whole = _figure(cluster.enrichment[n], 5), _figure(cluster.total_area[n])
            for shift, mz in enumerate(cluster.mz.tolist()):
                fractions = cluster.measured[n, shift], cluster.corrected[n, shift]
                yield [
                    *(one.target.name, name, shift, mz, _figure(cluster.area[n, shift])),
                    *(_figure(round(fraction, 6)) for fraction in fractions),
                    *(*whole, " ".join(one.flags[n]) or None),
                ]
