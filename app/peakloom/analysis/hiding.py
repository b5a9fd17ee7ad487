"""The features that a person has chosen not to see: bleed, those of the blanks, and rare ones."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from peakloom.analysis.flags import groups_of, of_type
from peakloom.analysis.normalisation import standard_rows
from peakloom.analysis.settings import StatisticsSettings
from peakloom.model import NO_PEAK, Cells, FeatureTable, Flag, Result, SampleType, State, Statistics
from peakloom.model.table import MEASURES


def found_cells(table: FeatureTable) -> np.ndarray:
    """Where a method or a person found a peak. A backfilled value may be little but noise."""
    return np.isin(table.cells.state, (State.DETECTED, State.MANUAL))


def rows_by_kind(result: Result, settings: StatisticsSettings) -> dict[str, np.ndarray]:
    """What each choice of `hide` would hide. The internal standard, though in the blanks, stays."""
    features = result.table.features
    kinds = {
        flag.value: np.array([flag in feature.flags for feature in features], bool)
        for flag in (Flag.BLEED, Flag.BLANK)
    }
    kinds["rare"] = _rare_rows(result, settings.rare_share)
    for rows in kinds.values():
        rows[standard_rows(result.table, settings)] = False
    return kinds


def hidden_rows(result: Result, settings: StatisticsSettings) -> np.ndarray:
    hidden = np.zeros(len(result.table.features), bool)
    if settings.hide:
        for kind, rows in rows_by_kind(result, settings).items():
            hidden |= rows & (kind in settings.hide)
    return hidden


def _rare_rows(result: Result, share: float) -> np.ndarray:
    """Samples with no group count as one, and so do standards, whose compounds are all wanted."""
    samples, found = result.study.samples, found_cells(result.table)
    groups = [*groups_of(samples).values(), of_type(samples, SampleType.STANDARD, SampleType.CHECK)]
    shares = [found[:, members].mean(axis=1) for members in groups if members.any()]
    return np.max(shares, axis=0) < share if shares else np.zeros(len(found), bool)


def without_hidden(result: Result) -> tuple[Result, str | None]:
    """Less the rows that its statistics leave out, and a sentence on that if there are any."""
    found, table = result.statistics, result.table
    if found is None or found.hidden is None or not found.hidden.any():
        return result, None
    kept, cells = np.flatnonzero(~found.hidden), table.cells
    shorter = FeatureTable(
        samples=table.samples,
        features=tuple(table.features[row] for row in kept),
        cells=Cells(
            **{name: getattr(cells, name)[kept] for name in ("state", "peak", *MEASURES)},
            quality={name: values[kept] for name, values in cells.quality.items()},
        ),
        profiles=None if table.profiles is None else [table.profiles[row] for row in kept.tolist()],
    )
    members = result.alignment.members.copy()
    for column, peaks in zip(members.T, cells.peak[found.hidden].T, strict=True):
        column[np.isin(column, peaks)] = NO_PEAK
    numbers = {feature.number for feature in shorter.features}
    note = (
        f"Left out as hidden (statistics.hide): {found.hidden.sum():,} of "
        f"{len(table.features):,} features."
    )
    return replace(
        result,
        table=shorter,
        alignment=replace(result.alignment, members=members[(members != NO_PEAK).any(axis=1)]),
        hits={number: hits for number, hits in result.hits.items() if number in numbers},
        statistics=_of_rows(found, kept),
        notes=(*result.notes, note),
    ), note


def _of_rows(found: Statistics, rows: np.ndarray) -> Statistics:
    components = found.components
    return replace(
        found,
        area=found.area[rows],
        cv={group: cv[rows] for group, cv in found.cv.items()},
        qc_cv=found.qc_cv[rows],
        blank_ratio=found.blank_ratio[rows],
        components=components and replace(components, loadings=components.loadings[rows]),
        contrasts=tuple(
            replace(c, log2_fold_change=c.log2_fold_change[rows], p=c.p[rows], q=c.q[rows])
            for c in found.contrasts
        ),
        anova_p=None if found.anova_p is None else found.anova_p[rows],
        anova_q=None if found.anova_q is None else found.anova_q[rows],
        hidden=None,
    )
