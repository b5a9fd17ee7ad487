"""An analysis as the tab has it, and its figures in words and as columns."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from peakloom.analysis.flags import groups_of, of_type
from peakloom.analysis.settings import StatisticsSettings
from peakloom.analysis.statistics import analyse
from peakloom.gui.widgets.column_model import Column
from peakloom.gui.wording import SECONDS_IN_MINUTE, counted, shortened
from peakloom.model import Contrast, PeakloomError, Result, SampleType, State, Statistics
from peakloom.numerics.normalisation import quietly
from peakloom.numerics.statistics import variation

SIGNIFICANT_Q = 0.05
NO_INTERNAL_STANDARD = "Choose the internal standard."
NO_GROUPS = "To compare groups, sort the samples into two or more in the Samples tab."
LOADINGS_LISTED = 2
MOST_GROUPS_SUMMED_UP = 4


@dataclass(frozen=True)
class Analysis:
    """With a `problem`, the `statistics` are those of the raw areas."""

    settings: StatisticsSettings
    statistics: Statistics
    problem: str | None = None


def analysis_of(result: Result, settings: StatisticsSettings) -> Analysis:
    if "internal-standard" in settings.normalise and not settings.internal_standard:
        problem = NO_INTERNAL_STANDARD
    else:
        try:
            return Analysis(settings, analyse(result, settings))
        except PeakloomError as error:
            problem = str(error)
    known = settings.control and settings.control in groups_of(result.study.samples)
    raw = replace(
        settings,
        normalise=(),
        subtract_blanks=False,
        correct_drift=False,
        control=settings.control if known else None,
    )
    return Analysis(settings, analyse(result, raw), problem)


def summary_of(analysis: Analysis) -> str:
    found = analysis.statistics
    if analysis.problem:
        return f"These settings are not in use, and raw areas are shown. {analysis.problem}"
    shown = slice(None) if found.hidden is None else ~found.hidden
    groups = [("the QC samples", found.qc_cv), *found.cv.items()]
    medians = [
        f"{np.nanmedian(cv[shown]):.0%} in {name}" for name, cv in groups if (cv[shown] >= 0).any()
    ]
    listing = ", ".join(medians[:MOST_GROUPS_SUMMED_UP])
    if (more := len(medians) - MOST_GROUPS_SUMMED_UP) > 0:
        listing += f", and {more} more"
    sentences = [*(found.steps or ["Raw areas."])]
    if found.hidden is not None:
        sentences.append(f"Left out as hidden: {counted(found.hidden.sum(), 'feature')}.")
    return " ".join(sentences) + (f" Median CV: {listing}." if medians else "")


def verdict_of(found: Statistics, contrast: Contrast | None) -> str:
    if contrast is None:
        return NO_GROUPS
    if not np.isfinite(contrast.p).any():
        return "A test needs two samples or more in each group."
    change = contrast.log2_fold_change[contrast.q < SIGNIFICANT_Q]
    verdict = (
        f"At q < {SIGNIFICANT_Q}, {(change > 0).sum():,} are higher and {(change < 0).sum():,} "
        f"lower in {shortened(contrast.group)}."
    )
    if found.anova_q is not None:
        differing = (found.anova_q < SIGNIFICANT_Q).sum()
        verdict += f" Across all {len(found.cv)} groups, {differing:,} differ."
    return verdict


def levels_of(result: Result, found: Statistics) -> np.ndarray:
    """The corrected areas, with 0 where a compound was looked for and not found."""
    known = (result.table.cells.state != State.MISSING) & np.isfinite(found.area).any(axis=0)
    return np.where(known, np.nan_to_num(found.area), np.nan)


def columns_of(result: Result, found: Statistics, contrast: Contrast | None) -> list[Column]:
    features, groups = result.table.features, groups_of(result.study.samples)
    columns = [
        Column("Feature", [f.number for f in features], "d"),
        Column("Name", [f.name for f in features]),
    ]
    if contrast:
        columns += [
            Column("log2 fold", contrast.log2_fold_change, ".2f"),
            Column("p", contrast.p, ".2g"),
            Column("q", contrast.q, ".2g"),
        ]
    columns.append(
        Column("Time (min)", [f.rt_seconds / SECONDS_IN_MINUTE for f in features], ".3f")
    )
    levels = levels_of(result, found)
    measured = found.area[:, of_type(result.study.samples, SampleType.SAMPLE)]
    with quietly():
        median = np.nanmedian(measured, axis=1)
        for group in (contrast.group, contrast.control) if contrast else ():
            columns.append(
                _areas(f"Mean {shortened(group)}", np.nanmean(levels[:, groups[group]], 1))
            )
    if found.anova_p is not None and found.anova_q is not None:
        columns += [
            Column("ANOVA p", found.anova_p, ".2g"),
            Column("ANOVA q", found.anova_q, ".2g"),
        ]
    loadings = found.components.loadings.T[:LOADINGS_LISTED] if found.components else ()
    return [
        *columns,
        Column("Found in", np.isfinite(measured).sum(axis=1), "d"),
        _areas("Median area", median),
        Column("CV in all", variation(measured), ".1%"),
        Column("CV in QCs", found.qc_cv, ".1%"),
        *(Column(f"CV {shortened(group)}", cv, ".1%") for group, cv in found.cv.items()),
        Column("Over blank", found.blank_ratio, ",.1f"),
        *(Column(f"PC{n} loading", values, ".3f") for n, values in enumerate(loadings, start=1)),
        Column("Flags", [", ".join(f.flags) for f in features]),
    ]


def _areas(heading: str, values: np.ndarray) -> Column:
    """Ratios to an internal standard are far below 1, and must not read as 0."""
    return Column(heading, values, ".4g" if ((values > 0) & (values < 1)).any() else ",.0f")
