"""Changing which kinds of features a project hides."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from peakloom.extensions.host_steps import ANALYSING
from peakloom.workflow.curation.changes import logged
from peakloom.workflow.opening import opened_for_change
from peakloom.workflow.step_choices import StepChoices


def remember_hiding(
    project: Path, kinds: tuple[str, ...], rare_share: float, everywhere: bool
) -> None:
    """The other settings of the statistics stay as they are, even if they no longer work."""
    summary = "Hide no features"
    if kinds:
        summary = f"Hide {', '.join(kinds)} features{'' if everywhere else ' in the window only'}"
    with opened_for_change(project) as store, logged(store, summary, settings=ANALYSING.name):
        choices = StepChoices.of(store)
        settings = replace(
            choices.statistics, hide=kinds, rare_share=rare_share, hide_everywhere=everywhere
        )
        replace(choices, statistics=settings).remember(store)
