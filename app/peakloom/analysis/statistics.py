"""Quality figures and group comparisons of a result."""

from __future__ import annotations

import numpy as np

from peakloom.analysis.flags import blank_ratios, groups_of, of_type, studied
from peakloom.analysis.hiding import hidden_rows
from peakloom.analysis.normalisation import Normalisation
from peakloom.analysis.settings import StatisticsSettings
from peakloom.model import (
    Contrast,
    Flag,
    PeakloomError,
    PrincipalComponents,
    Result,
    SampleType,
    State,
    Statistics,
)
from peakloom.model.arrays import Floats
from peakloom.name_lists import listed
from peakloom.numerics import statistics
from peakloom.numerics.normalisation import quietly

ABSENT_SHARE = 0.5  # of a feature's least value stands in where it is absent
GROUPS_FOR_ANOVA = 3


def analyse(result: Result, settings: StatisticsSettings) -> Statistics:
    hidden = hidden_rows(result, settings) & settings.hide_everywhere
    samples, normalised = result.study.samples, Normalisation(result, settings, hidden)
    groups = {name: members for name, members in groups_of(samples).items() if name}
    area = normalised.area
    logs = np.where(hidden[:, None], np.nan, logarithms(result, area))
    anova_p = None
    if len(groups) >= GROUPS_FOR_ANOVA:
        anova_p = statistics.anova([logs[:, members] for members in groups.values()])
    return Statistics(
        area=area,
        steps=tuple(normalised.steps),
        cv={name: statistics.variation(area[:, members]) for name, members in groups.items()},
        qc_cv=statistics.variation(area[:, of_type(samples, SampleType.QC)]),
        blank_ratio=blank_ratios(result.table, samples),
        components=_components(result, logs),
        contrasts=_contrasts(logs, groups, settings.control),
        anova_p=anova_p,
        anova_q=None if anova_p is None else statistics.false_discovery(anova_p),
        hidden=hidden if hidden.any() else None,
    )


def logarithms(result: Result, area: Floats) -> Floats:
    """Base 2. A compound that was looked for and not found is low, which is not unknown."""
    known = result.table.cells.state != State.MISSING
    known &= np.isfinite(area).any(axis=0)  # a sample that could not be normalised stays unknown
    measured = area[:, studied(result.study.samples)]
    with quietly():
        least = np.fmin.reduce(measured, axis=1, keepdims=True, initial=np.nan)
        return np.log2(np.where(np.isnan(area) & known, ABSENT_SHARE * least, area))


def _components(result: Result, logs: Floats) -> PrincipalComponents | None:
    """Without blanks, standards and bleed, which would otherwise take the first component."""
    shown = studied(result.study.samples)
    genuine = np.array([Flag.BLEED not in f.flags for f in result.table.features], bool)
    found = statistics.principal_components(np.where(genuine[:, None], logs, np.nan)[:, shown])
    if found is None:
        return None
    names = tuple(name for name, is_in in zip(result.table.samples, shown, strict=True) if is_in)
    return PrincipalComponents(
        samples=names, scores=found[0], loadings=found[1], explained=found[2]
    )


def _contrasts(
    logs: Floats, groups: dict[str, np.ndarray], control: str | None
) -> tuple[Contrast, ...]:
    if control is not None and control not in groups:
        known = listed(list(groups)) or "none"
        raise PeakloomError(
            f"statistics.control: there is no group {control!r}. The groups: {known}."
        )
    control = control or next(iter(groups), "")
    contrasts = []
    for name, members in groups.items():
        if name != control:
            change, p = statistics.welch(logs[:, members], logs[:, groups[control]])
            q = statistics.false_discovery(p)
            contrasts.append(
                Contrast(group=name, control=control, log2_fold_change=change, p=p, q=q)
            )
    return tuple(contrasts)
