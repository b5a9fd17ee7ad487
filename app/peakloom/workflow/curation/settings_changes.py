"""Reading and changing the settings that a project remembers, outside a run."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from peakloom.analysis.settings import StatisticsSettings
from peakloom.analysis.statistics import analyse
from peakloom.extensions.host_steps import ANALYSING
from peakloom.store import Store
from peakloom.workflow.curation.changes import logged
from peakloom.workflow.opening import choose_result, opened_for_change
from peakloom.workflow.results.internal_standard import choices_for
from peakloom.workflow.results.shown_result import shown_result
from peakloom.workflow.step_choices import StepChoices


def remembered_choices(project: Path, result: int | None = None) -> StepChoices:
    """As they hold for that result, or the current one."""
    with Store(project) as store:
        return choices_for(store, result) if result else StepChoices.of(store)


def remember_statistics(
    project: Path, settings: StatisticsSettings, summary: str = "Change the statistics' settings"
) -> None:
    """Settings that fail on the current result are refused, so that exports keep working."""
    with opened_for_change(project) as store, logged(store, summary, settings=ANALYSING.name):
        choices = replace(StepChoices.of(store), statistics=settings)
        analyse(shown_result(store, choose_result(store, None), choices), settings)
        choices.remember(store)


def use_as_internal_standard(project: Path, feature: int) -> None:
    """Normalise by the feature of this number, before any other normalisation."""
    settings = remembered_choices(project).statistics
    others = (
        method for method in settings.normalise if method not in ("none", "internal-standard")
    )
    remember_statistics(
        project,
        replace(settings, internal_standard=str(feature), normalise=("internal-standard", *others)),
        f"Use feature {feature} as the internal standard",
    )
