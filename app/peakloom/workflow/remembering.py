"""Reading and changing the settings that a project remembers, outside a run."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from peakloom.model import ProjectError
from peakloom.store import Store
from peakloom.workflow.analysis import analyse
from peakloom.workflow.assembly import assemble
from peakloom.workflow.step_choices import StepChoices
from peakloom.workflow.steps import StatisticsSettings
from peakloom.workflow.viewing import choose_result


def opened_for_change(project: Path) -> Store:
    """Unlike a run, a change never creates the project."""
    if not project.exists():
        raise ProjectError(f"{project}: there is no such project")
    return Store(project, write=True)


def remembered_choices(project: Path) -> StepChoices:
    with Store(project) as store:
        return StepChoices.of(store)


def remember_statistics(project: Path, settings: StatisticsSettings) -> None:
    """Settings that fail on the current result are refused, so that exports keep working."""
    with opened_for_change(project) as store:
        choices = replace(StepChoices.of(store), statistics=settings)
        analyse(assemble(store, choose_result(store, None), choices), settings)
        choices.remember(store)


def use_as_standard(project: Path, feature: int) -> None:
    """Normalise by the feature of this number, before any other normalisation."""
    settings = remembered_choices(project).statistics
    others = (
        method for method in settings.normalise if method not in ("none", "internal-standard")
    )
    remember_statistics(
        project,
        replace(settings, internal_standard=str(feature), normalise=("internal-standard", *others)),
    )
