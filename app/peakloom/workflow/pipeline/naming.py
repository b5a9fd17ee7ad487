"""What follows the table in a run: names, and the check of the statistics' settings."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from peakloom.analysis.settings import StatisticsSettings
from peakloom.analysis.statistics import analyse
from peakloom.hookspecs import Context
from peakloom.store import Store
from peakloom.workflow.libraries.search import LibraryFile, search
from peakloom.workflow.results.shown_result import shown_result, shown_with_history
from peakloom.workflow.step_choices import StepChoices


def annotate(
    store: Store,
    number: int,
    libraries: Sequence[LibraryFile],
    choices: StepChoices,
    context: Context,
) -> bool:
    """Says whether a search had to be made. Settings that fail are not remembered."""
    remembered = StepChoices.of(store)
    result, history = shown_with_history(store, number, choices)
    for entry in history:
        if entry.problem:
            context.warn(entry.warning)
    if found := search(store, number, result, libraries, choices.search, context):
        found.keep(store, number)
    replace(choices, statistics=remembered.statistics).remember(store)
    if choices.statistics != StatisticsSettings():
        analyse(shown_result(store, number, choices), choices.statistics)
    choices.remember(store)
    return found is not None
