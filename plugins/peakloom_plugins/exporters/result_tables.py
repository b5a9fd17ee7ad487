"""A result as plain tables, which the results folder, the workbook and the report share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from peakloom import Confidence, Feature, Result, State

Value = str | float | int | None
Rows = Iterator[Sequence[Value]]

FEATURE_HEADINGS = ("feature", "name", "rt_seconds", "ri", "quant_mz", "confidence", "flags")
CREDIT_KEYS = ("accession", "authors", "copyright", "license")


def describe(feature: Feature) -> list[Value]:
    return [
        feature.number,
        feature.name,
        round(feature.rt_seconds, 3),
        feature.ri and round(feature.ri, 2),
        feature.quant_mz,
        feature.confidence and feature.confidence.value,
        " ".join(feature.flags) or None,
    ]


def check_rows(result: Result) -> Rows:
    yield "sample", "check", "message"
    yield from ((finding.sample, finding.check, finding.message) for finding in result.checks)


def raw_areas(result: Result) -> np.ndarray:
    cells = result.table.cells
    return np.where(np.isin(cells.state, (State.MISSING, State.ABSENT)), np.nan, cells.area)


def final_areas(result: Result) -> np.ndarray:
    """After whatever normalisation the project has; NaN where there is no value."""
    return result.statistics.area if result.statistics else raw_areas(result)


def area_rows(result: Result, areas: np.ndarray) -> Rows:
    yield [*FEATURE_HEADINGS, *result.table.samples]
    for feature, row in zip(result.table.features, areas, strict=True):
        yield [*describe(feature), *row.tolist()]


def state_rows(result: Result) -> Rows:
    yield [*FEATURE_HEADINGS[:2], *result.table.samples]
    names = {state.value: state.name.lower() for state in State}
    for feature, row in zip(result.table.features, result.table.cells.state, strict=True):
        yield [feature.number, feature.name, *(names[state] for state in row.tolist())]


def hit_rows(result: Result) -> Rows:
    yield [
        *("feature", "rank", "name", "role", "score", "spectral", "forward", "reverse"),
        *("retention_deviation", "library_ri", "inchikey", "formula", "cas", "library"),
        *("probability", "formula_probability", "sure_of", "credit"),
    ]
    for feature in result.table.features:
        chosen, searched = result.chosen_hit(feature), feature.confidence is not Confidence.GIVEN
        for rank, hit in enumerate(result.hits.get(feature.number or 0, ()), start=1):
            entry = hit.entry
            role = "chosen" if hit is chosen else "rival" if hit.rival and searched else None
            scores = hit.score, hit.spectral, hit.forward, hit.reverse, hit.retention_deviation
            yield [
                *(feature.number, rank, entry.name, role),
                *(score and round(score, 4) for score in scores),
                *(entry.ri, entry.inchikey, entry.formula, entry.cas, hit.library),
                *(p and round(p, 4) for p in (hit.probability, hit.formula_probability)),
                hit.sure_of,
                "; ".join(x for k, x in entry.attributes.items() if k.lower() in CREDIT_KEYS)
                or None,
            ]


def statistics_rows(result: Result) -> Rows:
    columns, across = {}, {}
    if found := result.statistics:
        columns = {"blank_ratio": found.blank_ratio, "cv QC": found.qc_cv}
        columns |= {f"cv {group}": values for group, values in found.cv.items()}
        for contrast in found.contrasts:
            label = f"{contrast.group} vs {contrast.control}"
            columns[f"log2_fold_change {label}"] = contrast.log2_fold_change
            columns |= {f"p {label}": contrast.p, f"q {label}": contrast.q}
        if found.anova_p is not None and found.anova_q is not None:
            across = {"p ANOVA": found.anova_p, "q ANOVA": found.anova_q}
    yield [*FEATURE_HEADINGS, *columns, "comment", *across]
    for row, feature in enumerate(result.table.features):
        before, after = ([float(f"{x[row]:.6g}") for x in c.values()] for c in (columns, across))
        yield [*describe(feature), *before, feature.comment, *after]


def sample_rows(result: Result) -> Rows:
    samples, components = result.study.samples, result.statistics and result.statistics.components
    further = list(dict.fromkeys(name for sample in samples for name in sample.attributes))
    scores = (
        dict(zip(components.samples, components.scores.round(4).tolist(), strict=True))
        if components
        else {}
    )
    axes = (
        [f"PC{n + 1} ({share:.1%})" for n, share in enumerate(components.explained)]
        if components
        else []
    )
    counted = (State.DETECTED, State.BACKFILLED, State.MANUAL, State.ABSENT, State.MISSING)
    yield [
        "sample",
        "group",
        "type",
        "batch",
        "order",
        "amount",
        *further,
        *(s.name.lower() for s in counted),
        *axes,
    ]
    for sample, states in zip(samples, result.table.cells.state.T, strict=True):
        yield [
            *(
                sample.name,
                sample.group,
                sample.type.value,
                sample.batch,
                sample.order,
                sample.amount,
            ),
            *map(sample.attributes.get, further),
            *(int((states == state).sum()) for state in counted),
            *scores.get(sample.name, [None] * len(axes)),
        ]


def setting_rows(result: Result) -> Rows:
    yield ["kind", "name", "version", "setting", "value"]
    for step in result.steps:
        for name, value in step.settings.items() or [("", "")]:
            text = ", ".join(map(str, value)) if isinstance(value, list) else str(value)
            yield [step.kind, step.plugin, step.version, name, "none" if value is None else text]
